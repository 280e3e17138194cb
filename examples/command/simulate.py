"""Sonde runs this for each field, in a folder that holds field.txt and data.csv."""

from rod import Rod

with open("field.txt") as field:
    diffusivity = [float(line) for line in field]
with open("predictions.txt", "w") as out:
    print(*Rod("data.csv", len(diffusivity)).predict(diffusivity), sep="\n", file=out)
