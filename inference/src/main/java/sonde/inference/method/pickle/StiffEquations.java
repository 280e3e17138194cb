package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.linalg.Cholesky;

/**
 * The inverse of I + GᵀG over only those rows of G that constrain the prior much. By Woodbury's identity it is I − Gᵀ(I +
 * GGᵀ)⁻¹G, and GGᵀ takes only the sparse Jacobian and the covariances between cells. So it is cheap enough for a sample to
 * have its own, which it needs: the stiff directions turn with the field, and the mode's soon fit no longer.
 */
final class StiffEquations {
    /** An equation is stiff if its residual varies under the prior by this many times the residual variance. */
    private static final double STIFF = 6;

    private static final int MAX_EQUATIONS = 1600;
    private final Jacobian jacobian;
    private final Space.Covariances covariances;
    private final Cholesky factor;
    private final int[] rows;

    /** Takes over a factor's storage. */
    StiffEquations(Jacobian jacobian, Space.Covariances covariances, Cholesky factor) {
        this.jacobian = jacobian;
        this.covariances = covariances;
        this.factor = factor;
        double[] variances = IntStream.range(0, jacobian.stencils().length)
                .mapToDouble(this::variance)
                .toArray();
        int[] stiff = IntStream.range(0, variances.length)
                .filter(row -> variances[row] > STIFF)
                .toArray();
        this.rows = stiff.length <= MAX_EQUATIONS
                ? stiff
                : Arrays.stream(stiff)
                        .boxed()
                        .sorted(Comparator.comparingDouble(row -> -variances[row]))
                        .limit(MAX_EQUATIONS)
                        .mapToInt(row -> row)
                        .sorted()
                        .toArray();
    }

    private double variance(int equation) {
        int[] stencil = jacobian.stencils()[equation];
        int start = jacobian.starts()[equation];
        double sum = 0;
        for (int i = 0; i < stencil.length; i++) {
            double[] field = covariances.field()[stencil[i]];
            double[] state = covariances.state()[stencil[i]];
            for (int j = 0; j < stencil.length; j++) {
                sum += jacobian.byLatent()[start + i] * jacobian.byLatent()[start + j] * field[stencil[j]]
                        + jacobian.byState()[start + i] * jacobian.byState()[start + j] * state[stencil[j]];
            }
        }
        return sum;
    }

    /** False if rounding or overflow has spoilt the matrix. */
    boolean factorise() {
        int cells = jacobian.stencils().length;
        double[] field = new double[cells];
        double[] state = new double[cells];
        double[] row = new double[rows.length];
        // The rows come in order, and each is needed only against the cells of those up to it.
        int[] reach = Arrays.stream(rows)
                .map(equation ->
                        Arrays.stream(jacobian.stencils()[equation]).max().orElse(-1) + 1)
                .toArray();
        for (int k = 1; k < reach.length; k++) {
            reach[k] = Math.max(reach[k], reach[k - 1]);
        }
        List<Slot> slots = IntStream.range(
                        0,
                        Arrays.stream(rows)
                                .map(equation -> jacobian.stencils()[equation].length)
                                .max()
                                .orElse(0))
                .mapToObj(this::slot)
                .toList();
        return factor.factorise(rows.length, k -> {
            combine(rows[k], jacobian.byLatent(), covariances.field(), field, reach[k]);
            combine(rows[k], jacobian.byState(), covariances.state(), state, reach[k]);
            Arrays.fill(row, 0, k + 1, 0);
            slots.forEach(slot -> slot.gather(field, state, k + 1, row));
            row[k] += 1;
            return row;
        });
    }

    /** The covariance of one residual with the leading cells. */
    private void combine(int equation, double[] derivatives, double[][] covariance, double[] sum, int count) {
        Arrays.fill(sum, 0, count, 0);
        int at = jacobian.starts()[equation];
        for (int cell : jacobian.stencils()[equation]) {
            double weight = derivatives[at++];
            double[] term = covariance[cell];
            for (int i = 0; i < count; i++) {
                sum[i] += weight * term[i];
            }
        }
    }

    /** The entries at one place in the stiff rows' stencils, and zero where a stencil is shorter: long loops are much faster. */
    private record Slot(int[] cells, double[] byLatent, double[] byState) {
        void gather(double[] field, double[] state, int count, double[] row) {
            for (int k = 0; k < count; k++) {
                row[k] += byLatent[k] * field[cells[k]] + byState[k] * state[cells[k]];
            }
        }
    }

    private Slot slot(int place) {
        Slot slot = new Slot(new int[rows.length], new double[rows.length], new double[rows.length]);
        for (int k = 0; k < rows.length; k++) {
            if (place < jacobian.stencils()[rows[k]].length) {
                slot.cells()[k] = jacobian.stencils()[rows[k]][place];
                slot.byLatent()[k] = jacobian.byLatent()[jacobian.starts()[rows[k]] + place];
                slot.byState()[k] = jacobian.byState()[jacobian.starts()[rows[k]] + place];
            }
        }
        return slot;
    }

    /** Given what a vector does to the cells, the array by cell whose pull-back is to be taken from that vector. */
    double[] correction(double[] change) {
        double[] moved = new double[rows.length];
        Arrays.setAll(moved, k -> jacobian.times(rows[k], change));
        double[] multipliers = factor.solve(moved);
        double[] byCell = new double[change.length];
        for (int k = 0; k < rows.length; k++) {
            jacobian.addGradient(rows[k], multipliers[k], byCell);
        }
        return byCell;
    }
}
