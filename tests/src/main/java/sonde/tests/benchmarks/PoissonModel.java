package sonde.tests.benchmarks;

import java.util.Arrays;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelContext;
import sonde.inference.lanes.Blocks;

/**
 * The model of Aristoff and Bangerth, "A benchmark for the Bayesian inversion of coefficients in partial differential equations":
 * bilinear elements on 32 × 32 squares, a coefficient on 8 × 8, and a source of 10. The data have the columns x and y.
 */
public final class PoissonModel implements ForwardModel {
    private static final int SIDE = 32;
    private final double[] x;
    private final double[] y;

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

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        for (int c = 0; c < lanes; c++) {
            double[] u = new double[(SIDE - 1) * (SIDE - 1)];
            Arrays.fill(u, 10.0 / SIDE / SIDE);
            stiffness(Blocks.lane(fields.values(), lanes, c, 0, 64)).factor().solve(u);
            for (int k = 0; k < x.length; k++) {
                double sum = 0;
                for (int corner = 0; corner < 4; corner++) {
                    int node = node((int) (x[k] * SIDE), (int) (y[k] * SIDE), corner);
                    sum += node < 0
                            ? 0
                            : u[node]
                                    * Math.abs(1 - corner % 2 - x[k] * SIDE % 1)
                                    * Math.abs((corner < 2 ? 1 : 0) - y[k] * SIDE % 1);
                }
                predictions[k * lanes + c] = sum;
            }
        }
    }

    private static Banded stiffness(double[] coefficients) {
        Banded matrix = new Banded((SIDE - 1) * (SIDE - 1), SIDE);
        for (int square = 0; square < SIDE * SIDE; square++) {
            int column = square % SIDE;
            int row = square / SIDE;
            for (int pair = 0; pair < 16; pair++) {
                int i = node(column, row, pair / 4);
                int j = node(column, row, pair % 4);
                if (i >= 0 && j >= 0) {
                    matrix.add(
                            i,
                            j,
                            coefficients[column / 4 + 8 * (row / 4)]
                                    / 6
                                    * (i == j ? 4 : pair / 4 + pair % 4 == 3 ? -2 : -1));
                }
            }
        }
        return matrix;
    }
}
