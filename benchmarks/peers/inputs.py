"""The arrays from which the peers build Sonde's posterior, under the names in inversion.stan."""

import csv
import re
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

Arrays = dict[str, Any]

DIFFUSION, TRAVELTIME = 1, 2

# Stan needs every name, also those of the model that is not in use.
UNUSED: Arrays = {
    **dict.fromkeys("points places times spacing slabs paths".split(), 0),
    **dict.fromkeys(
        "z_real z_imaginary interpolation of_real of_imaginary cell_of thickness top bottom across".split(),
        [],
    ),
    "ends": [0, 0],
}


def columns(file: Path) -> dict[str, np.ndarray]:
    with file.open(encoding="utf-8") as lines:
        rows = list(csv.DictReader(lines))
    return {name: np.array([float(row[name]) for row in rows]) for name in rows[0]}


def numbers(prior: str | float) -> list[float]:
    """A distribution's two arguments; a fixed value twice."""
    return [float(n) for n in re.findall(r"-?[\d.]+", prior)] if isinstance(prior, str) else [prior, prior]


def of_case(folder: Path, exported: Arrays) -> Arrays:
    """Takes what PeerInputs printed for a run of the case."""
    problem = tomllib.loads((folder / "problem.toml").read_text(encoding="utf-8"))
    data = columns(folder / problem["data"]["file"])
    observed = data["value" if "value" in data else "time"]
    prior, modes = problem["prior"], problem["field"]["modes"]
    packed = np.array(exported["terms"]) / exported["mean_variance"]
    panels = len(exported["edges"]) - 1
    square = np.zeros((len(packed), modes, modes))
    below, beside = np.tril_indices(modes)
    square[:, below, beside] = square[:, beside, below] = packed
    shapes = np.reshape(exported["shapes"], (-1, modes))
    model = (diffusion if problem["model"]["kind"] == "diffusion" else traveltime)(problem, data)
    return {
        **UNUSED,
        **model,
        "modes": modes,
        "cells": len(shapes),
        "rows": len(observed),
        "panels": panels,
        "degrees": len(packed) // panels,
        "trends": int(isinstance(prior["mean"], str)),
        "shapes": shapes,
        "edges": np.array(exported["edges"]),
        "expansion": square.reshape(panels, -1, modes * modes).transpose(0, 2, 1),
        "variance_prior": numbers(prior["variance"]),
        "length_range": numbers(prior["length"]),
        "length_is_log": int(prior["length"].startswith("log")),
        "mean_range": numbers(prior["mean"]),
        "noise_scale": float(np.std(observed)) / 4,
        "observed": observed,
    }


def diffusion(problem: Arrays, data: dict[str, np.ndarray]) -> Arrays:
    """The mesh and the hyperbolic contour of Sonde's own solver, for a rod that starts at zero."""
    axis = problem["field"]["x"]
    spacing = (axis["to"] - axis["from"]) / axis["cells"]
    places, place_of = np.unique(data["x"], return_inverse=True)
    times, time_of = np.unique(data["t"], return_inverse=True)
    narrow, wide = np.pi - 2, 4 - np.pi
    end = np.arccosh((narrow * times[-1] / times[0] + wide) / (wide * np.sin(1)))
    count = int(np.ceil(-np.log(1e-5) * end / (np.pi * narrow)))
    angle = 1j * np.linspace(0, end, count + 1) - 1
    z = np.pi * wide * count / (end * times[-1]) * (1 + np.sin(angle))
    weights = end / count / np.pi * np.cos(angle) / (1 + np.sin(angle)) * np.exp(np.outer(times, z))
    weights[:, 0] /= 2
    distances = np.arange(axis["cells"] + 1)[:, None] - (places - axis["from"]) / spacing
    return {
        "kind": DIFFUSION,
        "output": place_of * len(times) + time_of + 1,
        "points": len(z),
        "places": len(places),
        "times": len(times),
        "spacing": spacing,
        "ends": [problem["model"]["left"], problem["model"]["right"]],
        "z_real": z.real,
        "z_imaginary": z.imag,
        "interpolation": np.maximum(1 - np.abs(distances), 0),
        "of_real": weights.real,
        "of_imaginary": -weights.imag,
    }


def traveltime(problem: Arrays, data: dict[str, np.ndarray]) -> Arrays:
    """Slabs cut at the sensors, and the distinct paths. Boundaries count from 0, at the top of the first slab."""
    axis = problem["field"]["z"]
    width = (axis["to"] - axis["from"]) / axis["cells"]
    depths = np.round((np.sort([data["source_z"], data["receiver_z"]], axis=0) - axis["from"]) / width, 9)
    boundaries = np.union1d(np.arange(axis["cells"] + 1), depths)
    ends = np.column_stack([*np.searchsorted(boundaries, depths), np.abs(data["receiver_x"] - data["source_x"])])
    paths, path_of = np.unique(ends, axis=0, return_inverse=True)
    return {
        "kind": TRAVELTIME,
        "output": path_of + 1,
        "slabs": len(boundaries) - 1,
        "paths": len(paths),
        "cell_of": boundaries[:-1].astype(int) + 1,
        "thickness": np.diff(boundaries) * width,
        "top": paths[:, 0].astype(int),
        "bottom": paths[:, 1].astype(int),
        "across": paths[:, 2],
    }
