"""The examples, each against an independent posterior."""

import os
import runpy
import sys
from pathlib import Path

import numpy as np
from conftest import CHECKOUT, require

import sonde


def run_example(name):
    return runpy.run_path(CHECKOUT / "examples/python" / name, run_name="__main__")


def test_diffusion_in_numpy_agrees_with_the_reference():
    run = run_example("diffusion.py")["run"]
    reference = np.genfromtxt(CHECKOUT / "examples/diffusion-sin/reference.csv", delimiter=",", names=True)
    assert run.converged
    error = 4.5 / np.sqrt(min(run.summary["min_ess"], run.summary["min_ess_tail"]))
    assert np.abs((run.field["latent_mean"] - reference["latent_mean"]) / reference["latent_sd"]).max() < error
    assert np.abs(run.field["latent_sd"] / reference["latent_sd"] - 1).max() < error


def finite_volume_heads(conductivity):
    """The MODFLOW example's equations, solved directly."""
    k, cells = conductivity.ravel(), np.arange(200).reshape(10, 20)
    matrix, inflow = np.zeros((200, 200)), np.zeros(200)
    for a, b in (cells[:, :-1].ravel(), cells[:, 1:].ravel()), (cells[:-1].ravel(), cells[1:].ravel()):
        matrix[a, b] = matrix[b, a] = -20 * 2 / (1 / k[a] + 1 / k[b])
    matrix -= np.diag(matrix.sum(axis=1))
    inflow[cells[5, 11]] = -300
    for side, head in (cells[:, 0], 12), (cells[:, -1], 10):
        matrix[side], inflow[side] = np.eye(200)[side], head
    return np.linalg.solve(matrix, inflow).reshape(10, 20)[[1, 5, 8]][:, [3, 7, 12, 16]].ravel()


def test_modflow_on_a_surrogate_agrees_with_exact_sampling_of_its_equations(monkeypatch):
    require("flopy")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    example = run_example("modflow.py")
    assert len((CHECKOUT / "examples/python/modflow.py").read_text().splitlines()) < 40
    run = example["run"]
    exact = sonde.run(example["problem"], example["wells"], finite_volume_heads, overrides={"sampler.chains": 8})
    assert run.converged
    assert run.summary["surrogate"]["trusted"]
    assert exact.converged
    error = 4.5 * np.sqrt(1 / run.summary["min_ess"] + 1 / exact.summary["min_ess"])
    assert np.abs((run.field["latent_mean"] - exact.field["latent_mean"]) / exact.field["latent_sd"]).max() < error
    assert np.abs(run.field["latent_sd"] / exact.field["latent_sd"] - 1).max() < error


def test_the_manuals_first_example_converges_without_warnings():
    names = {}
    exec((CHECKOUT / "docs/python.md").read_text().split("```python\n")[1].split("```")[0], names)
    assert names["run"].converged
    assert names["run"].warnings == []
