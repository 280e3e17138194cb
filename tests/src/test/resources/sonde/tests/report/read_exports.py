"""Opens a run's exports in other people's readers, and prints what they find as JSON.

Usage: read_exports.py arviz FOLDER | stan-csv FOLDER | vtk FILE
"""

import glob
import json
import os
import sys


def diagnostics(data):
    import arviz as az

    figures = {
        "ess_bulk": az.ess(data, method="bulk"),
        "ess_tail": az.ess(data, method="tail", prob=(0.05, 0.95)),
        "rhat": az.rhat(data),
    }
    return {
        figure: {name: values[name].values.ravel().tolist() for name in values.data_vars}
        for figure, values in figures.items()
    }


def read_arviz(folder):
    import arviz as az

    data = az.from_zarr(folder)
    field = data.posterior_field["field"]
    return diagnostics(data) | {
        "field_dims": list(field.dims),
        "field_units": field.attrs["units"],
        "groups": data.constant_data["group"].values.tolist(),
        "observed": data.observed_data["value"].values.tolist(),
        "predictive_dims": list(data.posterior_predictive["value"].dims),
        "lp_shape": list(data.sample_stats["lp"].shape),
    }


def read_stan_csv(folder):
    import arviz as az
    import cmdstanpy

    files = sorted(glob.glob(os.path.join(folder, "chain-*.csv")))
    fit = cmdstanpy.from_csv(files)
    return diagnostics(az.from_cmdstan(files)) | {
        "folder_shape": list(cmdstanpy.from_csv(folder).draws().shape),
        "xi_shape": list(fit.stan_variable("xi").shape),
        "last_lp": fit.draws()[:, -1, 0].tolist(),
    }


def read_vtk(file):
    import meshio

    mesh = meshio.read(file)
    return {
        "type": mesh.cells[0].type,
        "centres": mesh.points[mesh.cells[0].data].mean(axis=1).tolist(),
        "q50": mesh.cell_data["q50"][0].ravel().tolist(),
    }


reader = {"arviz": read_arviz, "stan-csv": read_stan_csv, "vtk": read_vtk}[sys.argv[1]]
print(json.dumps(reader(sys.argv[2])))
