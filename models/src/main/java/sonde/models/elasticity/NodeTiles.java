package sonde.models.elasticity;

import sonde.inference.lanes.MultiplyAdd;

/**
 * Arithmetic on 2 × 2 tiles, for a few fields at once. Entry e of tile t for field c is at {@code (4t + e) * width + c}, and
 * a vector's unknowns are laid out likewise. This class takes one field, and {@link VectorNodeTiles} a vector of them.
 */
class NodeTiles {
    int width() {
        return 1;
    }

    /** Adds four entries, times a cell's modulus. */
    void add(double[] factor, int tile, double[] entries, int from, double[] moduli, int cell) {
        for (int entry = 0; entry < 4; entry++) {
            factor[4 * tile + entry] += moduli[cell] * entries[from + entry];
        }
    }

    /** Takes from a tile the sum of A Bᵀ over two runs of tiles. */
    void subtract(double[] factor, int tile, int first, int second, int count) {
        for (int entry = 0; entry < 4; entry++) {
            double sum = 0;
            for (int k = 0, a = 4 * first + (entry & 2), b = 4 * second + 2 * (entry & 1);
                    k < count;
                    k++, a += 4, b += 4) {
                sum += MultiplyAdd.of(factor[a + 1], factor[b + 1], factor[a] * factor[b]);
            }
            factor[4 * tile + entry] -= sum;
        }
    }

    /** Multiplies a tile by the transpose of a lower-triangular one. */
    void scale(double[] factor, int tile, int pivot) {
        for (int at = 4 * tile, by = 4 * pivot; at < 4 * tile + 4; at += 2) {
            factor[at + 1] = factor[at] * factor[by + 2] + factor[at + 1] * factor[by + 3];
            factor[at] *= factor[by];
        }
    }

    /** Takes from one node's unknowns a tile, or its transpose, times another's. */
    void eliminate(double[] factor, int tile, boolean transposed, double[] x, int from, int to) {
        int at = 4 * tile;
        x[2 * to] -= factor[at] * x[2 * from] + factor[at + (transposed ? 2 : 1)] * x[2 * from + 1];
        x[2 * to + 1] -= factor[at + (transposed ? 1 : 2)] * x[2 * from] + factor[at + 3] * x[2 * from + 1];
    }
}
