package sonde.inference.posterior;

import java.util.Arrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneMatrix;
import sonde.inference.prior.Basis;
import sonde.inference.prior.LengthExpansion;

/**
 * The lower-triangular L with L Lᵀ the prior covariance of the inputs, for each lane's hyperparameters: the Cholesky
 * factor of Σ(q), and then the scales of the mean and scalars.
 */
public final class PriorFactor {
    private final Posterior posterior;
    private final int lanes;
    private final LaneMatrix factor;
    private final double[] packed;

    public PriorFactor(Posterior posterior, KernelPath path, int lanes) {
        this.posterior = posterior;
        this.lanes = lanes;
        this.factor = new LaneMatrix(path, posterior.inputs(), lanes);
        this.packed = new double[LengthExpansion.packedSize(posterior.modes())];
        double[] scales = posterior.inputScales();
        for (int row = posterior.modes(); row < scales.length; row++) {
            Arrays.fill(factor.values(), factor.at(row, row), factor.at(row, row) + lanes, scales[row]);
        }
    }

    /** The factor at the variance and length in a block of draws. The next call overwrites it. */
    public LaneMatrix at(double[] draws) {
        Basis basis = posterior.basis();
        double[] values = factor.values();
        for (int c = 0; c < lanes; c++) {
            basis.covariance().evaluate(posterior.length().of(draws, lanes, c), packed);
            double relative = posterior.variance().of(draws, lanes, c) / basis.meanVariance();
            for (int i = 0, from = 0; i < basis.modes(); i++) {
                for (int j = 0, to = factor.at(i, 0) + c; j <= i; j++, to += lanes) {
                    values[to] = relative * packed[from++];
                }
            }
        }
        factor.factor(basis.modes());
        return factor;
    }
}
