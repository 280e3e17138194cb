"""The same simulator for mode = "pipes": a line in for each field, and a line back."""

import sys

from rod import Rod

rod = None
for line in sys.stdin:
    diffusivity = [float(word) for word in line.split()]
    rod = rod or Rod("data.csv", len(diffusivity))
    print(*rod.predict(diffusivity), flush=True)
