"""A pumping test in MODFLOW 6. It reads Sonde's two fields, and gives the drawdown for each row of data.csv.

The aquifer is confined, and rivers hold its head along the west and east edges. The units are metres and days.
The first argument is MODFLOW's program.
"""

import bisect
import csv
import subprocess
import sys
from pathlib import Path

THICKNESS = 20
WELL = (300, 300)
RATE = 800
DAYS = 30


def table(name: str) -> list[dict[str, str]]:
    with open(name, newline="") as file:
        return list(csv.DictReader(file))


class Field:
    """The values on a grid that starts at the origin, with x varying fastest."""

    def __init__(self, name: str) -> None:
        cells = table(f"cells-{name}.csv")
        self.xs, self.ys = (sorted({float(cell[axis]) for cell in cells}) for axis in "xy")
        self.values = Path(f"field-{name}.txt").read_text().split()

    def place(self, x: float, y: float) -> tuple[int, int]:
        """The row and the column that hold a point, from 0. MODFLOW calls the first row north, which is only a name."""
        return int(y / (2 * self.ys[0])), int(x / (2 * self.xs[0]))

    def at(self, x: float, y: float) -> str:
        row, column = self.place(x, y)
        return self.values[row * len(self.xs) + column]


def write(name: str, **blocks: str) -> None:
    """A MODFLOW input file. The keyword period_1 makes the block PERIOD 1."""
    parts = (f"BEGIN {key.replace('_', ' ')}\n{text}\nEND {key.partition('_')[0]}\n" for key, text in blocks.items())
    Path(name).write_text("".join(parts))


def cell(grid: Field, x: float, y: float) -> str:
    row, column = grid.place(x, y)
    return f"1 {row + 1} {column + 1}"


def write_model(conductivity: Field, storage: Field, places: list[tuple[float, float]]) -> None:
    xs, ys = conductivity.xs, conductivity.ys
    rivers = [f"{cell(conductivity, x, y)} 0" for x in (xs[0], xs[-1]) for y in ys]
    coefficients = "\n".join(storage.at(x, y) for y in ys for x in xs)
    packages = "\n".join(f"{kind}6 aquifer.{kind}" for kind in ("dis", "ic", "npf", "sto", "chd", "wel", "obs"))
    write(
        "mfsim.nam",
        timing="TDIS6 test.tdis",
        models="GWF6 aquifer.nam aquifer",
        exchanges="",
        solutiongroup_1="IMS6 test.ims aquifer",
    )
    write("test.tdis", dimensions="NPER 1", perioddata=f"{DAYS} 30 1.35")
    write(
        "test.ims",
        nonlinear="OUTER_DVCLOSE 1e-7\nOUTER_MAXIMUM 20",
        linear="INNER_DVCLOSE 1e-8\nINNER_RCLOSE 1e-6\nINNER_MAXIMUM 200\nLINEAR_ACCELERATION CG",
    )
    write("aquifer.nam", packages=packages)
    sizes = {"DELR": 2 * xs[0], "DELC": 2 * ys[0], "TOP": 0, "BOTM": -THICKNESS}
    write(
        "aquifer.dis",
        options="NOGRB",
        dimensions=f"NLAY 1\nNROW {len(ys)}\nNCOL {len(xs)}",
        griddata="\n".join(f"{name}\nCONSTANT {size}" for name, size in sizes.items()),
    )
    write("aquifer.ic", griddata="STRT\nCONSTANT 0")
    write("aquifer.npf", griddata="ICELLTYPE\nCONSTANT 0\nK\nINTERNAL\n" + "\n".join(conductivity.values))
    write(
        "aquifer.sto",
        options="STORAGECOEFFICIENT",
        griddata=f"ICONVERT\nCONSTANT 0\nSS\nINTERNAL\n{coefficients}",
        period_1="TRANSIENT",
    )
    write("aquifer.chd", dimensions=f"MAXBOUND {len(rivers)}", period_1="\n".join(rivers))
    write("aquifer.wel", dimensions="MAXBOUND 1", period_1=f"{cell(conductivity, *WELL)} {-RATE}")
    heads = "\n".join(f"P{k} HEAD {cell(conductivity, *place)}" for k, place in enumerate(places))
    write("aquifer.obs", options="DIGITS 15", **{"continuous_FILEOUT_heads.csv": heads})


def main() -> None:
    rows = [((float(row["x"]), float(row["y"])), float(row["time"])) for row in table("data.csv")]
    places = sorted({place for place, _ in rows})
    write_model(Field("conductivity"), Field("storage"), places)
    subprocess.run([sys.argv[1]], check=True)
    steps = table("heads.csv")
    times = [0.0] + [float(step["time"]) for step in steps]
    with open("predictions.txt", "w") as out:
        for place, time in rows:
            heads = [0.0] + [float(step[f"P{places.index(place)}"]) for step in steps]
            k = bisect.bisect_left(times, time, 1, len(times) - 1)
            share = (time - times[k - 1]) / (times[k] - times[k - 1])
            print(-((1 - share) * heads[k - 1] + share * heads[k]), file=out)


if __name__ == "__main__":
    main()
