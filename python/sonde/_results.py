"""The results of a run, whether it is in a folder here or with a daemon."""

import html
import io
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

import numpy as np

from sonde._errors import InputError, SondeError
from sonde._table import Floats, Table, read_table

if TYPE_CHECKING:
    import xarray

# The columns of a table of draws that are not unknowns.
COUNTERS = ("epoch", "step", "chain", "draw")
VECTOR_DIMENSIONS = {"xi": "mode", "eta": "state_mode"}


class Results(ABC):
    _draws: tuple[object, dict[str, Floats]] | None = None

    @property
    @abstractmethod
    def summary(self) -> dict[str, Any]:
        """`summary.json`, as it stands."""

    @abstractmethod
    def _text(self, name: str) -> str:
        """The content of `field.csv` or `report.html`."""

    @abstractmethod
    def _draws_csv(self) -> str:
        """Every stored draw."""

    @property
    def converged(self) -> bool:
        return self.summary.get("converged") is True

    @property
    def warnings(self) -> list[dict[str, str]]:
        """Each has a `code` and a `message`."""
        return list(self.summary.get("warnings", []))

    @property
    def field(self) -> Table:
        """The posterior of each cell: its centre, `mean`, `sd`, `q05`, `q50`, `q95` and more."""
        names = self.summary.get("fields") or []
        if len(names) > 1:
            raise InputError(f"the run has the fields {', '.join(names)}; read one as run.table('field-{names[0]}')")
        return read_table(io.StringIO(self._text(f"field-{names[0]}.csv" if names else "field.csv"), newline=""))

    @property
    def forecasts(self) -> dict[str, dict[str, Any]]:
        """Each forecast's row of `forecasts.csv`, by its name."""
        return dict(self.summary.get("forecasts", {}))

    @property
    def report(self) -> str:
        """The report, in HTML."""
        return self._text("report.html")

    def draws(self, name: str) -> Floats:
        """A parameter's draws, by chain and draw. Those of `xi`, the field's coordinates, have a third axis."""
        draws = self._all_draws()
        if name not in draws:
            raise InputError(f"the run has no draws of '{name}'; it has {', '.join(draws)}")
        return draws[name].copy()

    def _all_draws(self) -> dict[str, Floats]:
        summary = self.summary
        state = [summary.get(key) for key in ("epoch", "steps", "draws")]
        if self._draws is None or self._draws[0] != state:
            self._draws = state, _by_chain(read_table(io.StringIO(self._draws_csv(), newline="")))
        return self._draws[1]

    def to_xarray(self) -> "xarray.Dataset":
        """The field's statistics along the axes of its grid, or by `cell` on a mesh."""
        import xarray

        field = self.field
        centres = {axis: field.pop(axis) for axis in "zyx" if axis in field}
        axes = {axis: np.unique(values) for axis, values in centres.items()}
        shape = [len(values) for values in axes.values()]
        if np.prod(shape, dtype=float) == len(field["cell"]):
            grid = np.meshgrid(*axes.values(), indexing="ij")
            if all(np.array_equal(along.ravel(), values) for along, values in zip(grid, centres.values())):
                return xarray.Dataset({key: (list(axes), value.reshape(shape)) for key, value in field.items()}, axes)
        coordinates = {"cell": field.pop("cell").astype(int), **centres}
        return xarray.Dataset(
            {key: ("cell", value) for key, value in field.items()},
            {key: ("cell", value) for key, value in coordinates.items()},
        )

    def to_arviz(self) -> Any:
        """The draws as ArviZ's `posterior` group: a DataTree from ArviZ 1, and InferenceData before it."""
        import arviz
        import xarray

        variables = {
            name: (["chain", "draw", VECTOR_DIMENSIONS.get(name, f"{name}_index")][: values.ndim], values.copy())
            for name, values in self._all_draws().items()
        }
        posterior = xarray.Dataset(variables, attrs={"inference_library": "sonde"})
        posterior = posterior.assign_coords({name: np.arange(1, size + 1) for name, size in posterior.sizes.items()})
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData(posterior=posterior)
        return xarray.DataTree.from_dict({"posterior": posterior})

    def _repr_html_(self) -> str | None:
        """A frame keeps the report's styles and script apart from the notebook's."""
        try:
            page = html.escape(self.report)
        except SondeError:
            return None
        return f'<iframe sandbox="allow-scripts" style="width:100%;height:720px;border:0" srcdoc="{page}"></iframe>'


def _by_chain(table: Table) -> dict[str, Floats]:
    """Gathers `xi.1`, `xi.2` and so on into one array. The rows of each chain are in order, however they are mixed."""
    if len(table["chain"]) == 0:
        raise SondeError("the run has no draws yet")
    order = np.argsort(table["chain"], kind="stable").reshape(len(np.unique(table["chain"])), -1)
    scalars: dict[str, Floats] = {}
    vectors: dict[str, list[Floats]] = {}
    for name, column in table.items():
        stem, _, index = name.rpartition(".")
        if index.isdigit() and stem.startswith(tuple(VECTOR_DIMENSIONS)):
            vectors.setdefault(stem, []).append(column[order])
        elif name not in COUNTERS:
            scalars[name] = column[order]
    return scalars | {name: np.stack(columns, axis=-1) for name, columns in vectors.items()}
