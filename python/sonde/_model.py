"""A Python function as the forward model."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from sonde._errors import InputError
from sonde._table import Floats

# From this many seconds a solve, the engine stores each answer and fits a surrogate.
SLOW_COST = 0.005
DEFAULT_COST = 0.001


@dataclass(frozen=True)
class Model:
    """A function from a field to its predictions, with what else Sonde should know of it.

    Attributes:
        function: Takes the property in each cell, and the problem's `[parameters]` by name. Gives a prediction for each
            row of the data, or NaN if the field has no solution. A model of several fields takes a dict of them by
            name, and its gradient gives such a dict.
        gradient: Takes the field, a weight for each row, and the parameters. Gives the derivative of the weighted sum
            of the predictions by each cell; with parameters, a pair of that and a dict of the derivatives by them.
        batch: Both functions take many fields at once, one in each row, and every result has a row for each.
        cost: Roughly the seconds that a solve takes. From 0.005, solves are stored and a surrogate is fitted.
            By default the function itself is sampled.
        processes: How many processes call the function. With one it is called in this thread.
    """

    function: Callable[..., Any]
    _: KW_ONLY
    gradient: Callable[..., Any] | None = None
    batch: bool = False
    cost: float | None = None
    processes: int = 1

    def __post_init__(self) -> None:
        if not callable(self.function) or not (self.gradient is None or callable(self.gradient)):
            raise InputError("a model and its gradient are functions; a built-in model is named in the problem")
        if not isinstance(self.batch, bool | np.bool_):
            raise InputError("batch is True or False, and says whether the function itself takes many fields at once")
        if not isinstance(self.processes, int | np.integer) or self.processes < 1:
            raise InputError(f"processes must be a whole number from 1, not {self.processes!r}")


ModelLike = Model | Callable[..., Any]


def as_model(model: ModelLike | None) -> Model | None:
    return model if model is None or isinstance(model, Model) else Model(model)


# The number of cells in each named field, in order.
Sizes = Mapping[str, int]


def _fields(cells: Floats, sizes: Sizes) -> Floats | dict[str, Floats]:
    """A copy of the cells, as the function takes them."""
    if len(sizes) < 2:
        return cells.copy()
    parts = np.split(cells, np.cumsum(list(sizes.values()))[:-1], axis=-1)
    return {name: part.copy() for name, part in zip(sizes, parts)}


def _by_cell(result: Any, shape: tuple[int, ...], cells: int, sizes: Sizes) -> Floats:
    """A gradient, with the cells of its fields end to end."""
    if len(sizes) < 2:
        return _checked(result, (*shape, cells), "the gradient", "cell")
    if not _has_keys(result, list(sizes)):
        raise InputError(f"with several fields, the gradient must give a dict of those by {', '.join(sizes)}")
    parts = [_checked(result[name], (*shape, size), f"the gradient by {name}", "cell") for name, size in sizes.items()]
    return np.concatenate(parts, axis=-1)


def solve(model: Model, inputs: Floats, names: Sequence[str], sizes: Sizes, outputs: int) -> Floats:
    """The predictions for each row of the inputs, which holds the cells and then the named parameters."""
    cells = inputs.shape[1] - len(names)
    what = "the model's predictions", "row of the data"
    if model.batch:
        result = model.function(_fields(inputs[:, :cells], sizes), **dict(zip(names, inputs[:, cells:].T.copy())))
        return _checked(result, (len(inputs), outputs), *what)
    predictions = np.empty((len(inputs), outputs))
    for row, values in zip(predictions, inputs):
        result = model.function(_fields(values[:cells], sizes), **dict(zip(names, values[cells:].tolist())))
        row[:] = np.nan if isinstance(result, float) and math.isnan(result) else _checked(result, (outputs,), *what)
    return predictions


def differentiate(model: Model, inputs: Floats, names: Sequence[str], sizes: Sizes, weights: Floats) -> Floats:
    """The derivatives of each row's weighted sum of predictions, laid out as the inputs are."""
    if model.gradient is None:
        raise InputError("this run began with a gradient; give it again, as sonde.Model(function, gradient=...)")
    cells = inputs.shape[1] - len(names)
    derivatives = np.empty(inputs.shape)
    parts = [(derivatives, inputs, weights)] if model.batch else zip(derivatives, inputs, weights)
    for out, values, weight in parts:
        parameters = dict(zip(names, values[..., cells:].T.copy()))
        result = model.gradient(_fields(values[..., :cells], sizes), weight.copy(), **parameters)
        if names:
            if not (isinstance(result, tuple) and len(result) == 2 and _has_keys(result[1], names)):
                raise InputError(
                    "with parameters, the gradient must give a pair: the derivatives by the cells, "
                    f"and a dict of those by {', '.join(names)}"
                )
            result, by_name = result
            for at, name in enumerate(names, cells):
                out[..., at] = _checked(by_name[name], out.shape[:-1], f"the derivative by {name}", "field")
        out[..., :cells] = _by_cell(result, out.shape[:-1], cells, sizes)
    return derivatives


def _has_keys(value: object, names: Sequence[str]) -> bool:
    return isinstance(value, Mapping) and set(value) == set(names)


def _checked(result: Any, shape: tuple[int, ...], what: str, each: str) -> Floats:
    """A result as floats. Further axes are flattened, but nothing is broadcast, and a batch is never transposed."""
    array = np.asarray(result)
    if array.dtype.kind not in "fiub":
        found = "None; does the function lack a return?" if result is None else f"of the type {array.dtype}"
        raise InputError(f"{what} must be real numbers, not {found}")
    if array.size != math.prod(shape) or (len(shape) > 1 and array.shape[:1] != shape[:1]):
        raise InputError(f"{what} must have the shape {shape}, with a value for each {each}, not {array.shape}")
    if isinstance(result, np.ma.MaskedArray):
        array = np.where(np.ma.getmaskarray(result), np.nan, array)
    return array.astype(np.float64, copy=False).reshape(shape)
