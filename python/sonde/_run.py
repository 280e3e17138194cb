"""A run's folder."""

import io
import json
from pathlib import Path
from typing import Any, Self

import numpy as np

from sonde import _engine, _replay
from sonde._errors import InputError, SondeError
from sonde._model import Model, ModelLike, as_model
from sonde._problem import Overrides, StrPath, argument, flatten, temporary_inputs
from sonde._results import Results
from sonde._table import Floats, Table, read_table


class Run(Results):
    """A run in a folder, from `sonde.run` or `sonde.open`. Each result is read when it is asked for."""

    def __init__(self, path: StrPath, model: ModelLike | None = None) -> None:
        self.path = Path(path).expanduser().absolute()
        self._model = as_model(model)
        if not (self.path / "store").is_dir():
            raise InputError(f"{path}: this is not a run's folder")

    def __repr__(self) -> str:
        return f"sonde.open({str(self.path)!r})"

    @property
    def summary(self) -> dict[str, Any]:
        file = self.path / "summary.json"
        summary: dict[str, Any] = json.loads(file.read_bytes()) if file.exists() else {}
        # After a kill the file still says that the run is running. The store knows better.
        if summary.get("status", "running") == "running":
            summary = json.loads(_engine.call(["status", str(self.path), "--json"]))
        return summary

    @property
    def predictions(self) -> Table:
        """The data, with `predicted`, its bands and `residual`."""
        return self.table("predictions")

    def table(self, name: str) -> Table:
        """Any of the run's tables, such as `state`."""
        return read_table(io.StringIO(self._text(name.removesuffix(".csv") + ".csv"), newline=""))

    def fields(self, count: int = 100, name: str | None = None) -> Floats:
        """Realisations of the property from the posterior, one in each row. Name the field if there are several."""
        picked = [] if name is None else [f"--field={name}"]
        text = _engine.call(["export", str(self.path), "--format=fields", f"--draws={count}", *picked])
        table = read_table(io.StringIO(text, newline=""))
        return np.array([column for name, column in table.items() if name.startswith("draw.")])

    def resume(
        self,
        model: ModelLike | None = None,
        *,
        overrides: Overrides | None = None,
        threads: int | None = None,
        progress: bool = True,
    ) -> Self:
        """Continues the run, or extends it with overrides such as `{"stop.ess": 4000}`.

        A run of a Python function needs that function again, unless this object already has it.
        """
        changes = flatten(overrides or {})
        function = self._same_model(model, changes.get("model.replay_tolerance"))
        if function is not None:
            changes["model.copies"] = function.processes
        with temporary_inputs() as inputs:
            arguments = ["resume", str(self.path), *(f"--set={change}" for change in inputs.assignments(changes))]
            _engine.sample(arguments, self.path, inputs, function, threads, progress)
        self._model = function
        return self

    def predict(self, data: Any, model: ModelLike | None = None) -> Table:
        """Posterior predictions at new places. A run of a Python function needs a `model` that predicts those rows."""
        with temporary_inputs() as inputs:
            arguments = ["predict", str(self.path), "--data", inputs.table(data, "data")]
            return read_table(io.StringIO(_engine.call(arguments, inputs, as_model(model)), newline=""))

    def export(self, format: str, to: StrPath, *, draws: int | None = None, model: ModelLike | None = None) -> Path:
        """Writes `csv`, `stan-csv`, `fields`, `arviz` or `vtk`, as `sonde export` does."""
        arguments = ["export", str(self.path), f"--format={format}", "--to", argument(to)]
        _engine.call(arguments + ([] if draws is None else [f"--draws={draws}"]), model=self._same_model(model))
        return Path(to).expanduser()

    def _same_model(self, model: ModelLike | None, tolerance: float | None = None) -> Model | None:
        function = as_model(model) or self._model
        if function is not None:
            _replay.require_unchanged(self.path, function, tolerance)
        return function

    def _text(self, name: str) -> str:
        try:
            return (self.path / name).read_bytes().decode()
        except FileNotFoundError:
            status = self.summary["status"]
            raise SondeError(f"{self.path} has no {name}; the run's status is {status}") from None

    def _draws_csv(self) -> str:
        return _engine.call(["export", str(self.path)])


def open(path: StrPath, model: ModelLike | None = None) -> Run:
    """Opens a run's folder, whatever made it. Reading its results needs no model."""
    return Run(path, model)
