package sonde.inference.posterior;

import java.util.Arrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneMatrix;
import sonde.inference.prior.Basis;
import sonde.inference.prior.LengthExpansion;

/**
 * The lower-triangular L with L Lᵀ the prior covariance of the inputs, for each lane's hyperparameters: the Cholesky
 * factor of Σ(q), and then the scales of the trend and scalars.
 */
public final class PriorFactor {
    private final Posterior posterior;
    private final Basis basis;
    private final int lanes;
    private final LaneMatrix factor;
    private final double[] packed;

    public PriorFactor(Posterior posterior, KernelPath path, int lanes) {
        this.posterior = posterior;
        this.basis = posterior.basis();
        this.lanes = lanes;
        this.factor = new LaneMatrix(path, posterior.inputs(), lanes);
        this.packed = new double[basis.isStandard() ? 0 : LengthExpansion.packedSize(posterior.modes())];
        double[] scales = posterior.inputScales();
        for (int row = 0; row < scales.length; row++) {
            Arrays.fill(factor.values(), factor.at(row, row), factor.at(row, row) + lanes, scales[row]);
        }
    }

    /** The factor at the variance and lengths in a block of draws. The next call overwrites it; nothing else may. */
    public LaneMatrix at(double[] draws) {
        if (!basis.isStandard()) {
            for (int c = 0; c < lanes; c++) {
                basis.covariance().evaluate(posterior.lengthsOf(draws, lanes, c), packed);
                unpack(draws, c, factor);
            }
            factor.factor(basis.modes());
        }
        return factor;
    }

    /** The rows of a draw that hold the inferred lengths. */
    public int[] lengthRows() {
        return posterior.lengths().stream()
                .mapToInt(Posterior.Slot::row)
                .filter(row -> row >= 0)
                .toArray();
    }

    /** Fills the lower triangle of the rows of ξ with the derivative of Σ with respect to one of the {@link #lengthRows}. */
    public void differentiate(double[] draws, int row, LaneMatrix into) {
        int which =
                posterior.lengths().stream().map(Posterior.Slot::row).toList().indexOf(row);
        for (int c = 0; c < lanes; c++) {
            basis.covariance().differentiate(posterior.lengthsOf(draws, lanes, c), which, packed);
            unpack(draws, c, into);
        }
    }

    private void unpack(double[] draws, int lane, LaneMatrix into) {
        double[] values = into.values();
        double relative = posterior.variance().of(draws, lanes, lane) / basis.meanVariance();
        for (int i = 0, from = 0; i < basis.modes(); i++) {
            for (int j = 0, to = into.at(i, 0) + lane; j <= i; j++, to += lanes) {
                values[to] = relative * packed[from++];
            }
        }
    }
}
