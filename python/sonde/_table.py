"""Tables as NumPy arrays, to and from CSV."""

import csv
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sonde._errors import InputError

if TYPE_CHECKING:
    import pandas

Floats = NDArray[np.float64]


class Table(dict[str, NDArray[Any]]):
    """An array for each column. A column of numbers is of floats, with NaN where a value is missing."""

    def to_pandas(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self)


def read_table(lines: Iterable[str]) -> Table:
    """Reads CSV as Sonde writes it."""
    reader = csv.reader(lines)
    names = next(reader)
    columns = list(zip(*reader, strict=True)) or [()] * len(names)
    return Table((name, _parse(cells)) for name, cells in zip(names, columns, strict=True))


def _parse(cells: tuple[str, ...]) -> NDArray[Any]:
    # Python alone would take a label such as 1_2 for a number.
    if "_" not in "".join(cells):
        try:
            return np.array([cell or "nan" for cell in cells], dtype=float)
        except ValueError:
            pass
    return np.array(cells, dtype=str)


def is_frame(value: object) -> bool:
    """Whether this is a DataFrame, of pandas or of a library like it, or a structured array."""
    return hasattr(value, "columns") or (isinstance(value, np.ndarray) and value.dtype.names is not None)


def write_table(table: Any, path: Path, name: str) -> None:
    """Writes a DataFrame, a structured array or a mapping of columns, in which a lone value stands for every row."""
    if isinstance(table, Mapping):
        keys = list(table)
    elif is_frame(table):
        keys = list(table.dtype.names if isinstance(table, np.ndarray) else table.columns)
    else:
        raise InputError(f"{name}: give a path, a dict of arrays or a DataFrame, not a {type(table).__name__}")
    columns = {str(key): _column(table[key], f"{name}: the column '{key}'") for key in keys}
    lengths = {key: len(cells) for key, cells in columns.items() if isinstance(cells, list)}
    if len(set(lengths.values())) != 1:
        found = ", ".join(f"{key} has {length}" for key, length in lengths.items()) or "there are none"
        raise InputError(f"{name}: the columns must be arrays of one length, and {found}")
    rows = max(lengths.values())
    with path.open("w", encoding="utf-8", newline="") as file:
        # Quotes keep a label that starts with # from being taken for a comment.
        writer = csv.writer(file, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*(cells if key in lengths else [cells] * rows for key, cells in columns.items())))


def write_matrix(matrix: NDArray[Any], path: Path) -> None:
    np.savetxt(path, matrix, fmt="%.17e", delimiter=",")


def _column(values: Any, name: str) -> object:
    array = np.asanyarray(values)
    if array.ndim > 1:
        raise InputError(f"{name} has the shape {array.shape}; give one value for each row")
    if array.dtype.kind in "mM":
        array = array.astype(str)
    return [_cell(value) for value in array.tolist()] if array.ndim else _cell(array.tolist())


def _cell(value: object) -> object:
    if isinstance(value, np.generic):
        value = value.item()
    if value is None:
        return math.nan
    if isinstance(value, bytes):
        return value.decode()
    return int(value) if isinstance(value, bool) else value if isinstance(value, int | float) else str(value)
