"""Whether a posterior agrees with a case's reference, within Monte Carlo error."""

import json
from pathlib import Path

import numpy as np
from inputs import columns

LEVELS = np.array([0.05, 0.5, 0.95])


def share(folder: Path, ess: float, quantiles: dict[str, np.ndarray], mean: np.ndarray, sd: np.ndarray) -> float:
    """The worst difference over its allowance: 4.5 standard errors, and a little for another discretisation."""
    reference = json.loads((folder / "reference.json").read_text(encoding="utf-8"))
    field = columns(folder / "reference.csv")
    error = 4.5 * np.sqrt(1 / ess + 1 / reference["min_ess"])
    shares = [
        (mean - field["latent_mean"]) / field["latent_sd"] / (error + 0.1),
        (sd / field["latent_sd"] - 1) / (error + 0.04),
    ]
    for name, percentiles in reference["percentiles_1_to_99"].items():
        found = np.interp(quantiles[name], percentiles, np.arange(1, 100) / 100, left=0, right=1)
        shares.append((found - LEVELS) / (error + 0.04) / np.sqrt(LEVELS * (1 - LEVELS)))
    return float(np.abs(np.concatenate(shares)).max())
