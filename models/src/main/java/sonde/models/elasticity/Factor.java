package sonde.models.elasticity;

import java.util.Arrays;
import java.util.List;

/** The Cholesky factors of the stiffness of a few fields, for the forward and the adjoint solves. Diagonal tiles are held inverted. */
final class Factor {
    private final Assembly assembly;
    private final List<Dissection.Panel> panels;
    private final NodeTiles tiles;
    private final int width;
    private final double[] values;

    Factor(Assembly assembly, NodeTiles tiles) {
        this.assembly = assembly;
        this.panels = assembly.dissection.panels();
        this.tiles = tiles;
        this.width = tiles.width();
        this.values = new double[4 * assembly.dissection.tiles() * width];
    }

    /** A field whose stiffness is not positive definite gets NaN. */
    void factorise(double[] moduli) {
        Arrays.fill(values, 0);
        for (int k = 0; k < assembly.places.length; k++) {
            tiles.add(values, assembly.places[k], assembly.entries, 4 * k, moduli, k / Assembly.TILES);
        }
        int next = 0;
        for (Dissection.Panel panel : panels) {
            finish(panel);
            next = update(panel, next);
        }
    }

    private void finish(Dissection.Panel panel) {
        for (int i = 0; i < panel.nodes().length; i++) {
            for (int j = 0; j <= i && j < panel.own(); j++) {
                if (j > 0) {
                    tiles.subtract(values, panel.tile(i, j), panel.tile(i, 0), panel.tile(j, 0), j);
                }
                if (j < i) {
                    tiles.scale(values, panel.tile(i, j), panel.tile(j, j));
                } else {
                    invertRoot(panel.tile(j, j));
                }
            }
        }
    }

    private int update(Dissection.Panel panel, int firstTarget) {
        int[] targets = assembly.dissection.targets();
        int next = firstTarget;
        for (int i = panel.own(); i < panel.nodes().length; i++) {
            for (int j = panel.own(); j <= i; j++) {
                tiles.subtract(values, targets[next++], panel.tile(i, 0), panel.tile(j, 0), panel.own());
            }
        }
        return next;
    }

    private void invertRoot(int tile) {
        for (int at = 4 * tile * width, end = at + width; at < end; at++) {
            double upper = 1 / Math.sqrt(values[at]);
            double cross = values[at + 2 * width] * upper;
            double lower = 1 / Math.sqrt(values[at + 3 * width] - cross * cross);
            values[at] = upper;
            values[at + 2 * width] = -cross * upper * lower;
            values[at + 3 * width] = lower;
        }
    }

    /** Replaces forces by displacements. */
    void solve(double[] x) {
        for (Dissection.Panel panel : panels) {
            forward(panel, x);
        }
        for (int k = panels.size() - 1; k >= 0; k--) {
            backward(panels.get(k), x);
        }
    }

    private void forward(Dissection.Panel panel, double[] x) {
        int[] nodes = panel.nodes();
        for (int i = 0; i < nodes.length; i++) {
            for (int j = 0; j < i && j < panel.own(); j++) {
                tiles.eliminate(values, panel.tile(i, j), false, x, nodes[j], nodes[i]);
            }
            for (int c = 0, by = 4 * panel.tile(i, i) * width, at = 2 * nodes[i] * width;
                    i < panel.own() && c < width;
                    c++, by++, at++) {
                x[at + width] = values[by + 2 * width] * x[at] + values[by + 3 * width] * x[at + width];
                x[at] *= values[by];
            }
        }
    }

    private void backward(Dissection.Panel panel, double[] x) {
        int[] nodes = panel.nodes();
        for (int i = nodes.length - 1; i >= 0; i--) {
            for (int c = 0, by = 4 * panel.tile(i, i) * width, at = 2 * nodes[i] * width;
                    i < panel.own() && c < width;
                    c++, by++, at++) {
                x[at] = values[by] * x[at] + values[by + 2 * width] * x[at + width];
                x[at + width] *= values[by + 3 * width];
            }
            for (int j = 0; j < i && j < panel.own(); j++) {
                tiles.eliminate(values, panel.tile(i, j), true, x, nodes[i], nodes[j]);
            }
        }
    }
}
