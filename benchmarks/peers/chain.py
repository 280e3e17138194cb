"""What one chain of a peer is asked for, and what it gives."""

from dataclasses import dataclass

import numpy as np

WARM_UP = 400


@dataclass(frozen=True)
class Form:
    centred: bool
    dense: bool

    def __str__(self) -> str:
        return f"{'centred' if self.centred else 'non-centred'}, {'dense' if self.dense else 'diagonal'}"


@dataclass(frozen=True)
class Task:
    form: Form
    seed: int
    patience: float  # seconds, after which a warm-up is given up
    seconds: float  # of sampling


@dataclass
class Chain:
    draws: dict[str, np.ndarray]  # xi, variance, length, noise, and trend with no column where the mean is fixed
    gradients: np.ndarray  # for each draw
    diverged: np.ndarray
    compiling: float  # seconds
    warming_up: float
    sampling: float
