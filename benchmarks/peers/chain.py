"""What one chain of a peer gives."""

from dataclasses import dataclass

import numpy as np

WARM_UP = 400


@dataclass
class Chain:
    draws: dict[str, np.ndarray]  # xi, variance, length, noise, and trend with no column where the mean is fixed
    gradients: np.ndarray  # for each draw
    compiling: float  # seconds
    warming_up: float
    sampling: float
