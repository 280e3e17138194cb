"""An aquifer's conductivity from twelve heads, through FloPy and MODFLOW 6. `mf6` must be on the PATH."""

import tempfile
from pathlib import Path

import flopy
import pandas as pd

import sonde

wells = pd.read_csv(Path(__file__).with_name("heads.csv"))  # synthetic, with noise of sd 0.05 m
simulation = flopy.mf6.MFSimulation(verbosity_level=0, use_pandas=False)  # without pandas, FloPy writes faster
flopy.mf6.ModflowTdis(simulation)
flopy.mf6.ModflowIms(simulation, outer_dvclose=1e-8, inner_dvclose=1e-9)
aquifer = flopy.mf6.ModflowGwf(simulation)
flopy.mf6.ModflowGwfdis(aquifer, nrow=10, ncol=20, delr=50, delc=50, top=0, botm=-20)
flopy.mf6.ModflowGwfic(aquifer, strt=10)
flopy.mf6.ModflowGwfchd(aquifer, stress_period_data=[((0, r, c), h) for r in range(10) for c, h in [(0, 12), (19, 10)]])
flopy.mf6.ModflowGwfwel(aquifer, stress_period_data=[((0, 4, 11), -300)])
flopy.mf6.ModflowGwfoc(aquifer, head_filerecord="model.hds", saverecord=[("HEAD", "ALL")])
flow = flopy.mf6.ModflowGwfnpf(aquifer)


def heads(conductivity):
    flow.k = conductivity.reshape(1, 10, 20)[:, ::-1]  # MODFLOW's first row is the northernmost
    with tempfile.TemporaryDirectory() as folder:
        simulation.set_sim_path(folder)
        simulation.write_simulation(silent=True)
        if not simulation.run_simulation(silent=True)[0]:
            raise RuntimeError("MODFLOW failed")
        with flopy.utils.HeadFile(Path(folder, "model.hds")) as file:
            return file.get_data()[0, 9 - wells.y // 50, wells.x // 50]


grid = {"x": {"from": 0, "to": 1000, "cells": 20}, "y": {"from": 0, "to": 500, "cells": 10}}
prior = {"median": 10, "sd": 0.5, "length": 500}  # in m/day, of its logarithm, and in m
problem = {"field": grid | {"modes": 4, "tail_modes": 20}, "prior": prior, "noise": {"sd": 0.05}}
if __name__ == "__main__":
    run = sonde.run(problem, wells, sonde.Model(heads, cost=0.05, processes=2), out="modflow.run")
