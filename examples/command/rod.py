"""Diffusion along a rod of unit length that starts at 0, with its ends held at -1 and 1.

It is solved in the Laplace domain, where each cell is exact, and inverted on a hyperbola
(Weideman and Trefethen, 2007).
"""

import cmath
import csv
import math

LEFT, RIGHT = -1.0, 1.0
POINTS, ANGLE = 12, 1.0


class Rod:
    def __init__(self, data_file, cells):
        with open(data_file, newline="") as data:
            rows = [(float(row["x"]), float(row["t"])) for row in csv.DictReader(data)]
        # Nodes at the cells' edges and at the sensors, in units of cells.
        nodes = sorted(set(range(cells + 1)) | {round(x * cells, 4) for x, _ in rows})
        self.spans = [(int(a), (b - a) / cells) for a, b in zip(nodes, nodes[1:])]
        times = {t for _, t in rows}
        self.points, weights = contour(min(times), max(times))
        terms = {t: [w * cmath.exp(s * t) for s, w in zip(self.points, weights)] for t in times}
        self.rows = [(nodes.index(round(x * cells, 4)), terms[t]) for x, t in rows]

    def predict(self, diffusivity):
        """The value at each row of the data."""
        by_node = list(zip(*(self.transform(diffusivity, s) for s in self.points)))
        return [sum(u * w for u, w in zip(by_node[node], terms)).real for node, terms in self.rows]

    def transform(self, diffusivity, s):
        """The Laplace transform at every node, by a tridiagonal solve."""
        root = cmath.sqrt(s)
        sweep = []  # u[i] = ratio * u[i + 1] + offset
        stiffness = load = None
        for cell, width in self.spans:
            speed = math.sqrt(diffusivity[cell])
            decay = cmath.exp(-root * width / speed)
            scale = root * speed / (1 - decay * decay)
            own, across = scale * (1 + decay * decay), 2 * scale * decay
            if stiffness is None:
                ratio, offset = 0, LEFT / s
            else:
                ratio, offset = across / (stiffness + own), load / (stiffness + own)
            sweep.append((ratio, offset))
            stiffness, load = own - across * ratio, across * offset
        values = [RIGHT / s]
        for ratio, offset in reversed(sweep):
            values.append(ratio * values[-1] + offset)
        return values[::-1]


def contour(first, last):
    """Points and weights on the upper half of a contour that serves all times from first to last."""
    gap = 4 * ANGLE - math.pi
    reach = math.acosh(((math.pi - 2 * ANGLE) * last / first + gap) / (gap * math.sin(ANGLE)))
    step, size = reach / POINTS, math.pi * gap * POINTS / (reach * last)
    angles = [1j * step * (k + 0.5) - ANGLE for k in range(POINTS)]
    return [size * (1 + cmath.sin(a)) for a in angles], [step * size / math.pi * cmath.cos(a) for a in angles]
