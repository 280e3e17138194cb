"""Compares a run's events.csv with other locations of the same events.

Usage: score_events.py RUN FILE, where FILE is a table of true x, y and z, a HypoDD phase file (.pha), or hypoDD.reloc.
"""

import csv
import math
import statistics
import sys
from pathlib import Path

KM_PER_DEGREE = 111.19


def places(path):
    """Each event's x, y and z, or its longitude, latitude and depth."""
    lines = path.read_text(encoding="utf-8").splitlines()
    if path.suffix == ".csv":
        return {row["event"]: [float(row[axis]) for axis in "xyz"] for row in csv.DictReader(lines)}
    rows = [line.split() for line in lines]
    if path.suffix == ".pha":
        return {row[14]: [float(row[k]) for k in (8, 7, 9)] for row in rows if row[:1] == ["#"]}
    return {row[0]: [float(row[k]) for k in (2, 1, 3)] for row in rows if row}


def report(label, errors):
    across = statistics.median(math.hypot(east, north) for east, north, _ in errors)
    down = statistics.median(abs(error[2]) for error in errors)
    print(f"{label}: median distance {across:.3f} across and {down:.3f} in depth")


def main(run, other):
    with (run / "events.csv").open(encoding="utf-8") as file:
        ours = {row["event"]: row for row in csv.DictReader(file)}
    theirs = {name: place for name, place in places(other).items() if name in ours}
    latitude = math.radians(statistics.mean(place[1] for place in theirs.values()))
    units = [1, 1, 1] if other.suffix == ".csv" else [KM_PER_DEGREE * math.cos(latitude), KM_PER_DEGREE, 1]
    errors = [
        [(float(ours[name][axis]) - place[k]) * units[k] for k, axis in enumerate("xyz")]
        for name, place in theirs.items()
    ]
    shift = [statistics.mean(error[k] for error in errors) for k in range(3)]
    print(f"{len(errors)} events; mean shift " + ", ".join(f"{value:.3f}" for value in shift))
    report("As they are", errors)
    report("Less the mean shift", [[error[k] - shift[k] for k in range(3)] for error in errors])
    for k, axis in enumerate("xyz"):
        inside = [
            float(ours[name][f"{axis}_q05"]) <= place[k] <= float(ours[name][f"{axis}_q95"])
            for name, place in theirs.items()
        ]
        sd = statistics.median(float(row[f"{axis}_sd"]) for row in ours.values()) * units[k]
        print(f"{axis}: {statistics.mean(inside):.1%} in the 5-95% interval; median sd {sd:.3f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
