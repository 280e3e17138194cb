"""A linear problem with a Gaussian prior, whose posterior has a closed form."""

import numpy as np

CELLS, ROWS, NOISE, LENGTH = 6, 9, 0.3, 2.0
SHIFT_SD = 0.5
_random = np.random.default_rng(7)
MATRIX = _random.normal(size=(ROWS, CELLS))
DATA = {"value": MATRIX @ np.sin(np.arange(CELLS)) + NOISE * _random.normal(size=ROWS)}
PROBLEM = {
    "field": {"x": {"from": 0, "to": CELLS, "cells": CELLS}, "modes": CELLS, "transform": "none"},
    "prior": {"kernel": "exponential", "mean": 0, "sd": 1, "length": LENGTH},
    "noise": {"sd": NOISE},
}
WITH_SHIFT = PROBLEM | {"parameters": {"shift": f"normal(0, {SHIFT_SD})"}}
BUILT_IN = PROBLEM | {"model": {"kind": "linear", "matrix": MATRIX}}
SHORT = {"sampler.chains": 4, "sampler.warmup": 75, "sampler.temperatures": 1, "stop.steps": 100}


def predict(field):
    return MATRIX @ field


def assert_closed_form(run, shifted=False):
    """Each mean and sd is within 4.5 of its standard errors at the run's least ESS."""
    cells = np.arange(CELLS)
    covariance, matrix = np.exp(-abs(cells[:, None] - cells) / LENGTH), MATRIX
    means, sds = run.field["mean"], run.field["sd"]
    if shifted:
        covariance = np.pad(covariance, (0, 1))
        covariance[-1, -1] = SHIFT_SD**2
        matrix = np.column_stack([MATRIX, np.ones(ROWS)])
        shift = run.summary["parameters"]["shift"]
        means, sds = np.append(means, shift["mean"]), np.append(sds, shift["sd"])
    posterior = np.linalg.inv(np.linalg.inv(covariance) + matrix.T @ matrix / NOISE**2)
    mean, sd = posterior @ matrix.T @ DATA["value"] / NOISE**2, np.sqrt(np.diag(posterior))
    assert run.converged
    assert not run.summary["approximate"]
    ess = min(run.summary["min_ess"], run.summary["min_ess_tail"])
    assert np.abs((means - mean) / sd).max() < 4.5 / np.sqrt(ess)
    assert np.abs(sds / sd - 1).max() < 4.5 / np.sqrt(2 * ess)
