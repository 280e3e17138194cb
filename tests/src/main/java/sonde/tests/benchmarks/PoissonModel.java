package sonde.tests.benchmarks;

import java.util.Arrays;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelContext;
import sonde.inference.lanes.Blocks;

/**
 * The model of Aristoff and Bangerth, "A benchmark for the Bayesian inversion of coefficients in partial differential equations":
 * bilinear elements on 32 × 32 squares, a coefficient on 8 × 8, and a source of 10. The data have the columns x and y.
 */
public final class PoissonModel implements ForwardModel, Differentiable {
    private static final int SIDE = 32;
    private final double[] x;
    private final double[] y;

    /** By lane, of the last block solved. */
    private Solution[] solutions = new Solution[0];

    private record Solution(Banded factor, double[] nodes) {}

    public PoissonModel(ModelContext context) {
        this.x = context.column("x");
        this.y = context.column("y");
    }

    @Override
    public int outputs() {
        return x.length;
    }

    /** The unknown at one corner of a square; -1 on the boundary. */
    private static int node(int column, int row, int corner) {
        int i = column + corner % 2;
        int j = row + corner / 2;
        return i % SIDE == 0 || j % SIDE == 0 ? -1 : i - 1 + (SIDE - 1) * (j - 1);
    }

    /** The unknown at one corner of the square that holds a datum. */
    private int nodeAt(int datum, int corner) {
        return node((int) (x[datum] * SIDE), (int) (y[datum] * SIDE), corner);
    }

    private double weightAt(int datum, int corner) {
        return Math.abs(1 - corner % 2 - x[datum] * SIDE % 1) * Math.abs((corner < 2 ? 1 : 0) - y[datum] * SIDE % 1);
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        solutions = new Solution[lanes];
        for (int c = 0; c < lanes; c++) {
            double[] u = new double[(SIDE - 1) * (SIDE - 1)];
            Arrays.fill(u, 10.0 / SIDE / SIDE);
            Banded factor =
                    stiffness(Blocks.lane(fields.values(), lanes, c, 0, 64)).factor();
            solutions[c] = new Solution(factor, factor.solve(u));
            for (int k = 0; k < x.length; k++) {
                double sum = 0;
                for (int corner = 0; corner < 4; corner++) {
                    sum += nodeAt(k, corner) < 0 ? 0 : u[nodeAt(k, corner)] * weightAt(k, corner);
                }
                predictions[k * lanes + c] = sum;
            }
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int c = 0; c < lanes; c++) {
            double[] u = solutions[c].nodes();
            double[] adjoint = new double[u.length];
            for (int at = 0; at < 4 * x.length; at++) {
                if (nodeAt(at / 4, at % 4) >= 0) {
                    adjoint[nodeAt(at / 4, at % 4)] += weights[at / 4 * lanes + c] * weightAt(at / 4, at % 4);
                }
            }
            solutions[c].factor().solve(adjoint);
            double[] byCell = new double[64];
            forEachEntry((cell, i, j, value) -> byCell[cell] -= value * adjoint[i] * u[j]);
            Blocks.set(gradient.values(), lanes, c, byCell);
        }
    }

    /** Takes a part of an entry of the stiffness matrix, for a unit coefficient in one cell. */
    private interface Entries {
        void accept(int cell, int i, int j, double value);
    }

    private static void forEachEntry(Entries entries) {
        for (int square = 0; square < SIDE * SIDE; square++) {
            int column = square % SIDE;
            int row = square / SIDE;
            for (int pair = 0; pair < 16; pair++) {
                int i = node(column, row, pair / 4);
                int j = node(column, row, pair % 4);
                if (i >= 0 && j >= 0) {
                    entries.accept(
                            column / 4 + 8 * (row / 4), i, j, (i == j ? 4 : pair / 4 + pair % 4 == 3 ? -2 : -1) / 6.0);
                }
            }
        }
    }

    private static Banded stiffness(double[] coefficients) {
        Banded matrix = new Banded((SIDE - 1) * (SIDE - 1), SIDE);
        forEachEntry((cell, i, j, value) -> matrix.add(i, j, coefficients[cell] * value));
        return matrix;
    }
}
