"""Guards a run against being resumed with another function.

The engine repeats a stored solve of a slow model itself. It stores none of a cheap one, so the first is kept here.
"""

import json
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from sonde._errors import SondeError
from sonde._model import Model, Sizes, solve
from sonde._table import Floats

FILE = "first-solve.npz"


def keep(
    folder: Path, inputs: Floats, names: Sequence[str], sizes: Sizes, predictions: Floats, tolerance: float
) -> bool:
    """Keeps the first of these fields that has a solution, unless the run has one. Says whether it now has."""
    if (folder / FILE).exists():
        return True
    solved = np.flatnonzero(np.isfinite(predictions).all(axis=1))[:1]
    if len(solved) == 0:
        return False
    draft = folder / f".{os.getpid()}.{FILE}"
    with draft.open("wb") as file:
        np.savez(
            file,
            inputs=inputs[solved],
            names=names,
            sizes=json.dumps(dict(sizes)),
            predictions=predictions[solved],
            tolerance=tolerance,
        )
        file.flush()
        os.fsync(file.fileno())
    draft.replace(folder / FILE)
    return True


def require_unchanged(folder: Path, model: Model, tolerance: float | None = None) -> None:
    if not (folder / FILE).exists():
        return
    with np.load(folder / FILE) as kept:
        before = kept["predictions"][0]
        now = solve(model, kept["inputs"], kept["names"].tolist(), json.loads(str(kept["sizes"])), len(before))[0]
        allowed = (kept["tolerance"] if tolerance is None else tolerance) * np.abs(before).max()
    for row in np.flatnonzero(~(np.abs(now - before) <= allowed))[:1]:
        raise SondeError(
            f"the model has changed since the run began: for a field that it solved then, prediction {row + 1} was "
            f"{before[row]} and is now {now[row]}. Put it back as it was, or start a new run; "
            "if this is only its rounding, raise model.replay_tolerance"
        )
