"""What can be done with a problem."""

import io
import itertools
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sonde import _engine
from sonde._model import ModelLike, as_model
from sonde._problem import Overrides, Problem, StrPath, argument, temporary_inputs
from sonde._run import Run
from sonde._table import Table, read_table


def run(
    problem: Problem,
    data: Any = None,
    model: ModelLike | None = None,
    out: StrPath | None = None,
    *,
    overrides: Overrides | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: bool = True,
) -> Run:
    """Inverts a problem. A run that stops at a limit is returned too, so look at `converged`.

    Args:
        problem: A problem file, its folder, or a dict with the same keys.
        data: In place of the problem's data: a path, a dict of arrays or a DataFrame.
        model: In place of the problem's model: a function from the field to the predictions, or a `Model`.
        out: A new or empty folder. The default is named after the problem.
        overrides: In place of the problem's keys, as in `{"stop.ess": 4000}`.
        seed: In place of `sampler.seed`.
        threads: The engine's threads. The draws do not depend on them.
        progress: Whether to show progress and the result. Warnings are always shown.
    """
    function = as_model(model)
    folder = _free_folder(problem) if out is None else Path(out).expanduser()
    with temporary_inputs() as inputs:
        arguments = ["run", *inputs.problem(problem, data, function, overrides), "--out", argument(folder)]
        # The function may change the working folder.
        folder = folder.absolute()
        _engine.sample([*arguments, *_seed(seed)], folder, inputs, function, threads, progress)
    return Run(folder, function)


def check(
    problem: Problem,
    data: Any = None,
    model: ModelLike | None = None,
    *,
    overrides: Overrides | None = None,
    solve: bool = False,
) -> dict[str, Any]:
    """Validates a problem, and says what was understood. With `solve`, it also times the model."""
    function = as_model(model)
    with temporary_inputs() as inputs:
        arguments = ["check", *inputs.problem(problem, data, function, overrides), "--json"]
        report: dict[str, Any] = json.loads(_engine.call(arguments + ["--solve"] * solve, inputs, function))
    return report


def simulate(
    problem: Problem,
    field: Any,
    data: Any = None,
    model: ModelLike | None = None,
    *,
    noise: float | None = None,
    seed: int | None = None,
    overrides: Overrides | None = None,
) -> Table:
    """The data with a `predicted` column, for a table of each cell's coordinates and `value`."""
    function = as_model(model)
    with temporary_inputs() as inputs:
        arguments = ["simulate", *inputs.problem(problem, data, function, overrides), *_seed(seed)]
        arguments += ["--field", inputs.table(field, "field")] + ([] if noise is None else [f"--noise={noise}"])
        return read_table(io.StringIO(_engine.call(arguments, inputs, function), newline=""))


def _seed(seed: int | None) -> list[str]:
    return [] if seed is None else [f"--seed={seed}"]


def _free_folder(problem: Problem) -> Path:
    """The folder that the command line would choose."""
    path = Path("problem" if isinstance(problem, Mapping) else str(problem)).resolve()
    name = path.name.removesuffix(".toml")
    if name == "problem":
        name = path.parent.name or name
    folders = (Path(f"{name}{f'-{number}' if number > 1 else ''}.run") for number in itertools.count(1))
    return next(folder for folder in folders if not folder.exists())
