"""Turns a problem and its tables, on the disk or in memory, into the command line's arguments."""

import datetime
import json
import os
import re
import tempfile
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sonde._errors import InputError, SondeError
from sonde._model import DEFAULT_COST, Model
from sonde._table import is_frame, write_matrix, write_table

StrPath = str | os.PathLike[str]
Problem = StrPath | Mapping[str, Any]
Overrides = Mapping[str, Any]


class Inputs:
    """The inputs of one command. What is in memory is written to a temporary folder, of which a run keeps copies."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names: dict[str, str] = {}
        self.problem_text = ""

    def problem(self, problem: Problem, data: Any, model: Model | None, overrides: Overrides | None) -> list[str]:
        """The arguments that name a problem. One that is a dict is left in `problem_text`, for standard input."""
        if isinstance(problem, Mapping):
            self.problem_text = self._document(problem)
        elif not isinstance(problem, str | os.PathLike):
            raise InputError(f"a problem is a path or a dict, not a {type(problem).__name__}")
        changes = flatten(overrides or {})
        if model is not None:
            changes = _with_model(model, _stated_model(problem), changes)
        return [
            "-" if isinstance(problem, Mapping) else argument(problem),
            *([] if data is None else ["--data", self.table(data, "data")]),
            *(f"--set={assignment}" for assignment in self.assignments(changes)),
        ]

    def assignments(self, changes: Overrides) -> list[str]:
        return [f"{key}={self._value(value, key)}" for key, value in changes.items()]

    def table(self, table: Any, name: str) -> str:
        """The path of a table. A plain array is the column `value`."""
        if isinstance(table, str | os.PathLike):
            return argument(table)
        if not isinstance(table, Mapping) and not is_frame(table) and np.ndim(table) > 0:
            table = {"value": table}
        path = self._path(name)
        write_table(table, path, name)
        return str(path)

    def reword(self, message: str) -> str:
        """Names the user's own objects in place of the files that they were written to."""
        for path, name in self._names.items():
            message = re.sub(f"({re.escape(path)}):(\\d+)", lambda at: f"{at[1]}, {_row(int(at[2]))}", message)
            message = message.replace(path, name)
        return re.sub(r"^standard input(:\d+)?: ", "", message)

    def _path(self, name: str) -> Path:
        path = self._folder / str(len(self._names)) / (re.sub(r"[^\w.-]", "_", name, flags=re.ASCII) + ".csv")
        path.parent.mkdir()
        self._names[str(path)] = name
        return path

    def _document(self, problem: Mapping[str, Any]) -> str:
        sections = {key: value for key, value in problem.items() if _is_section(key, value)}
        lines = self._pairs({key: value for key, value in problem.items() if key not in sections}, "")
        for key, section in sections.items():
            lines += ["", f"[{_key(key)}]", *self._pairs(section, f"{key}.")]
        return "\n".join(lines).lstrip() + "\n"

    def _pairs(self, table: Mapping[str, Any], prefix: str) -> list[str]:
        return [
            f"{_key(key)} = {self._value(value, f'{prefix}{key}')}" for key, value in table.items() if value is not None
        ]

    def _value(self, value: Any, key: str) -> str:
        """A value in TOML."""
        if not key.startswith("model.config"):
            if key.rpartition(".")[2] == "data" and not _is_section("data", value):
                value = {"file": self.table(value, key)}
            elif _is_table(value):
                value = self.table(value, key)
            elif isinstance(value, np.ndarray) and value.ndim == 2:
                path = self._path(key)
                write_matrix(value, path)
                value = path
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            return "{ " + ", ".join(self._pairs(value, f"{key}.")) + " }"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(self._value(item, key) for item in value) + "]"
        if isinstance(value, str | os.PathLike):
            return _string(os.fspath(value))
        if isinstance(value, bool | int | float):
            return repr(value).lower()
        if isinstance(value, datetime.timedelta):
            return f'"{value.total_seconds():f}s"'
        raise InputError(f"{key} is a {type(value).__name__}; give a number, a string, a list, a dict or a table")


@contextmanager
def temporary_inputs() -> Iterator[Inputs]:
    with tempfile.TemporaryDirectory(prefix="sonde-") as folder:
        inputs = Inputs(Path(folder))
        try:
            yield inputs
        except SondeError as error:
            error.args = (inputs.reword(str(error)),)
            raise


def argument(path: StrPath) -> str:
    """A path that cannot be taken for an option."""
    text = os.path.expanduser(path)
    return os.path.join(os.curdir, text) if text.startswith("-") else text


def flatten(overrides: Overrides) -> dict[str, Any]:
    """Dotted keys, so that `{"stop": {"ess": 1}}` changes one key and leaves the rest of its section."""
    flat: dict[str, Any] = {}
    for key, value in overrides.items():
        if "." not in key and _is_section(key, value):
            flat.update({f"{key}.{_key(inner)}": item for inner, item in value.items()})
        else:
            flat[key] = value
    return flat


def _with_model(model: Model, stated: Mapping[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Puts a function in place of the problem's model. The keys of another kind of model are dropped with it."""
    keeps = str(stated.get("kind", "python")).strip().lower() == "python"
    given = {f"model.{key}" for key in stated if keeps} | set(changes)
    first: dict[str, Any] = {"model.kind": "python"} if keeps else {"model": {"kind": "python"}}
    if "model.cost" not in given:
        first["model.cost"] = DEFAULT_COST
    if not given & {"model.retries", "model.on_failure"}:
        first["model.retries"] = 0
    last = {"model.copies": model.processes, "model.gradients": model.gradient is not None}
    return first | changes | last | ({} if model.cost is None else {"model.cost": model.cost})


def _stated_model(problem: Problem) -> Mapping[str, Any]:
    if not isinstance(problem, Mapping):
        path = Path(argument(problem))
        path = path / "problem.toml" if path.is_dir() else path
        try:
            content = path.read_bytes()
            encoding = "utf-16" if content.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig"
            text = content.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a\r\n")
            problem = tomllib.loads(re.sub(r"\r\n?", "\n", text))
        except OSError:
            return {}  # The engine reads it next, and says what is wrong.
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{path}: this is not valid TOML: {error}") from None
    model = problem.get("model")
    return model if isinstance(model, Mapping) else {}


def _is_section(key: str, value: object) -> bool:
    """A dict at the top of a problem is a section, but for the columns of the data."""
    return isinstance(value, Mapping) and not (key == "data" and any(map(_is_column, value.values())))


def _is_table(value: object) -> bool:
    """A dict is a table if it holds columns, and nothing else but numbers that stand for every row."""
    if not isinstance(value, Mapping):
        return is_frame(value)
    others = [item for item in value.values() if not _is_column(item)]
    return len(others) < len(value) and all(isinstance(item, int | float) for item in others)


def _is_column(value: object) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1


def _row(line: int) -> str:
    return "header" if line < 2 else f"row {line - 2} (from 0)"


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _string(str(key))


def _string(text: str) -> str:
    """In ASCII, since Java reads its arguments in the locale's encoding."""
    escaped = json.dumps(text, ensure_ascii=False)
    return re.sub(r"[^ -~]", lambda found: f"\\U{ord(found[0]):08X}", escaped)
