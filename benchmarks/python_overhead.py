"""What it costs to call a Python function, beside the same trivial model built in."""

import os
import statistics
import tempfile

import numpy as np

import sonde

# The sizes of the diffusion example.
CELLS, ROWS = 190, 234
REPEATS = 3
CELL_OF_ROW = np.arange(ROWS) % CELLS
PROBLEM = {
    "model": {"kind": "linear", "matrix": np.eye(CELLS)[CELL_OF_ROW]},
    "data": {"value": np.sin(CELL_OF_ROW / 30) + 0.1 * np.random.default_rng(1).normal(size=ROWS)},
    "field": {"x": {"from": 0, "to": 1, "cells": CELLS}, "modes": 8, "transform": "none"},
    "prior": {"mean": 0, "sd": 1, "length": 0.3},
    "noise": {"sd": 0.1},
    "sampler": {"method": "transport", "temperatures": 1},
    "stop": {"steps": 10_000},
}
MODELS = {
    "Built in": None,
    "In batches": sonde.Model(lambda fields: fields[:, CELL_OF_ROW], batch=True),
    "One field a call": sonde.Model(lambda field: field[CELL_OF_ROW]),
}


def microseconds_a_solve(model: sonde.Model | None) -> tuple[float, float]:
    """Of the clock, and of the processor in Python and Java together, over a whole run from start to exit."""
    with tempfile.TemporaryDirectory() as folder:
        before = os.times()
        run = sonde.run(PROBLEM, model=model, out=folder, threads=2, progress=False)
        *processor, clock = (1e6 * (end - start) for start, end in zip(before, os.times()))
        solves = run.summary["evaluations"]["model"]
    return clock / solves, sum(processor) / solves


if __name__ == "__main__":
    rounds = [{name: microseconds_a_solve(model) for name, model in MODELS.items()} for _ in range(REPEATS)]
    print("| Model | Clock, µs a solve | Processor, µs a solve |\n|---|---|---|")
    for name in MODELS:
        clock, processor = (statistics.median(times) for times in zip(*(figures[name] for figures in rounds)))
        print(f"| {name} | {clock:.0f} | {processor:.0f} |")
