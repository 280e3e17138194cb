"""Times Sonde's two section solvers beside scikit-fmm and SimPEG, each on one core, and prints a table for each."""

import argparse
import json
import os
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["MKL_NUM_THREADS"] = "1"

import numpy as np  # noqa: E402


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return min(seconds)


def sonde(java: list[str], kind: str, box: list[float], field: np.ndarray, header: str, rows: list) -> dict:
    """The box is the field's left, right and bottom."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        np.savetxt(folder / "data.csv", rows, delimiter=",", header=header, comments="")
        np.savetxt(folder / "field.txt", field.ravel())
        (folder / "problem.toml").write_text(
            f'model.kind = "{kind}"\ndata.file = "data.csv"\n'
            f"field.x = {{ from = {box[0]}, to = {box[1]}, cells = {field.shape[1]} }}\n"
            f"field.z = {{ from = 0, to = {box[2]}, cells = {field.shape[0]} }}\n"
        )
        printed = subprocess.run([*java, folder, folder / "field.txt"], stdout=subprocess.PIPE, check=True)
    return json.loads(printed.stdout)


def show(*cells: object) -> None:
    print("|", " | ".join(f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def traveltime(java: list[str]) -> None:
    """15 shots and 48 geophones over a slanted gradient, whose times are known."""
    import skfmm

    def velocity(x: np.ndarray, z: np.ndarray) -> np.ndarray:
        return 800 + 5 * x + 100 * z

    shots, geophones = np.arange(1, 58, 4), np.arange(5, 53)
    source, receiver = np.meshgrid(shots, geophones, indexing="ij")
    slope = np.hypot(5, 100)
    exact = (
        np.arccosh(1 + (slope * (source - receiver)) ** 2 / (2 * velocity(source, 0) * velocity(receiver, 0))) / slope
    )

    def error(times: np.ndarray) -> float:
        return 1e3 * float(np.sqrt(np.mean((np.ravel(times) - exact.ravel()) ** 2)))

    show("Solver", "Cells", "rms error, ms", "Solve, ms", "With its gradient, ms", "Jacobian, ms")
    field = velocity(*np.meshgrid(np.arange(58) + 0.5, (np.arange(36) + 0.5) * 2 / 3))
    picks = [(a, 0, b, 0) for a in shots for b in geophones]
    ours = sonde(java, "traveltime", [0, 58, 24], field, "source_x,source_z,receiver_x,receiver_z", picks)
    show("Sonde", "58 × 36", error(ours["predictions"]), *(1e3 * ours[key] for key in ("solve", "both", "jacobian")))
    for fine in (1, 2, 4):
        x, z = np.meshgrid(np.linspace(0, 58, 58 * fine + 1), np.linspace(0, 24, 36 * fine + 1))
        speeds = velocity(x, z)
        # Marching starts from a small circle, which is more accurate than from one node.
        radius = 1.5 / fine
        starts = [np.hypot(x - shot, z) - radius for shot in shots]

        def march(fine: int = fine, starts: list = starts, speeds: np.ndarray = speeds) -> list:
            return [
                skfmm.travel_time(start, speeds, dx=(2 / 3 / fine, 1 / fine))[0, geophones * fine] for start in starts
            ]

        outside = np.sign(np.abs(source - receiver) - radius)
        times = outside * np.array(march()) + radius / velocity(source, 0)
        show("scikit-fmm", f"{58 * fine} × {36 * fine}", error(times), 1e3 * least_seconds(march, 5), "none", "none")


def simpeg_simulation(readings: list, fine: int, solver: str):
    """On the field's cells, each cut so many times both ways, and padded."""
    import discretize
    import pymatsolver
    from simpeg import maps
    from simpeg.electromagnetics.static import resistivity as dc

    size, count = 1 / fine, int(np.log(250 * fine) / np.log(1.4))
    mesh = discretize.TensorMesh(
        [[(size, count, -1.4), (size, 66 * fine), (size, count, 1.4)], [(size, count, -1.4), (size, 12 * fine)]]
    )
    mesh.origin = (-2 - mesh.h[0][:count].sum(), -mesh.h[1].sum())
    by_source: dict[tuple, list] = {}
    for a, b, m, n in readings:
        by_source.setdefault((a, b), []).append((m, n))
    sources = [
        dc.sources.Dipole(
            [dc.receivers.Dipole(*(np.c_[ends, np.zeros(len(ends))] for ends in zip(*pairs)))], [a, 0], [b, 0]
        )
        for (a, b), pairs in by_source.items()
    ]
    return dc.Simulation2DNodal(
        mesh,
        survey=dc.Survey(sources),
        rhoMap=maps.IdentityMap(mesh),
        solver=getattr(pymatsolver, solver),
        miniaturize=True,
    )


def resistivity(java: list[str]) -> None:
    """32 electrodes, with dipole–dipole and Wenner readings, over a lens and a dipping base."""
    readings = [(k + 2, k, k + 2 + n, k + 4 + n) for k in range(0, 64, 2) for n in range(2, 14, 2) if k + n + 4 < 64]
    readings += [(k, k + 3 * a, k + a, k + 2 * a) for k in range(0, 64, 2) for a in range(2, 22, 2) if k + 3 * a < 64]
    # SimPEG gives its predictions source by source.
    readings.sort()
    a, b, m, n = np.array(readings, dtype=float).T
    half_space = (1 / abs(a - m) - 1 / abs(a - n) - 1 / abs(b - m) + 1 / abs(b - n)) / (2 * np.pi)
    x, z = np.meshgrid(np.arange(66) - 1.5, np.arange(12) + 0.5)
    field = 100 * np.exp(
        -2 * np.exp(-(((x - 20) / 8) ** 2) - ((z - 3) / 2) ** 2) + 2 * (z > 9 - x / 12) + 0.4 * np.sin(x / 3)
    )
    header, rows = "a_x,b_x,m_x,n_x,a_z,b_z,m_z,n_z", [(*four, 0, 0, 0, 0) for four in readings]

    def worst(resistances: np.ndarray, others: np.ndarray) -> str:
        return f"{np.max(np.abs(np.array(resistances) / others - 1)):.2%}"

    show("Solver", "Worst error on a half-space", "Worst difference from Sonde", "With its gradient, ms", "Ratio")
    ours = sonde(java, "resistivity", [-2, 64, 12], field, header, rows)
    uniform = sonde(java, "resistivity", [-2, 64, 12], np.ones_like(field), header, rows)
    show("Sonde", worst(uniform["predictions"], half_space), "", 1e3 * ours["both"], 1)
    for fine, solver in ((1, "Pardiso"), (1, "Mumps"), (1, "SolverLU"), (2, "Pardiso"), (4, "Pardiso")):
        simulation = simpeg_simulation(readings, fine, solver)
        centres = simulation.mesh.cell_centers
        model = field[np.clip(-centres[:, 1], 0, 11).astype(int), np.clip(centres[:, 0] + 2, 0, 65).astype(int)]
        flat = simulation.dpred(np.ones_like(model))
        predicted: list[np.ndarray] = []

        def solve(simulation=simulation, model: np.ndarray = model, predicted: list = predicted) -> None:
            simulation.model = 2 * model
            fields = simulation.fields(model)
            predicted.append(simulation.dpred(model, f=fields))
            simulation.Jtvec(model, predicted[-1], f=fields)

        seconds = least_seconds(solve, 2)
        name = f"SimPEG with {solver}, on cells of {1 / fine:g} m"
        show(
            name,
            worst(flat, half_space),
            worst(predicted[-1], ours["predictions"]),
            1e3 * seconds,
            round(seconds / ours["both"]),
        )
    solve, jacobian = (1e3 * ours[key] for key in ("solve", "jacobian"))
    print(f"{len(readings)} readings. Sonde's solve alone takes {solve:.2g} ms, and its Jacobian {jacobian:.2g} ms.")


def main() -> None:
    parts = {"traveltime": traveltime, "resistivity": resistivity}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=list(parts))
    parser.add_argument("--exporter", nargs=argparse.REMAINDER, required=True, help="the command that runs SolverTimes")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    for name, part in parts.items():
        if arguments.part in (None, name):
            part(arguments.exporter)


if __name__ == "__main__":
    main()
