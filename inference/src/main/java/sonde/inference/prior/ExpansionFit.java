package sonde.inference.prior;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.SamplingFailure;
import sonde.inference.distribution.Distribution;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.posterior.ModeCovariance;

/** Fits a {@link LengthExpansion}, halving each panel until its error is below the jitter. */
final class ExpansionFit {
    private static final int TERMS = 16;
    private static final double FIRST_WIDTH = 0.6;
    private static final int MAX_FIRST_PANELS = 16;
    private static final double NARROWEST = 1e-3;
    /** The prior mass left outside the expansion at each end of an unbounded prior. */
    private static final double TAIL = 1e-9;

    private static final double JITTER = 1e-11;

    private final KernelMatrices matrices;
    private final CovarianceKernel kernel;
    private final Spectrum pairs;
    private final double[] jitters;
    private final List<Double> edges = new ArrayList<>();
    private final List<double[]> terms = new ArrayList<>();

    ExpansionFit(KernelMatrices matrices, CovarianceKernel kernel, Spectrum pairs) {
        this.matrices = matrices;
        this.kernel = kernel;
        this.pairs = pairs;
        // Dividing by a small eigenvalue magnifies rounding, so its mode needs more. The field gains almost nothing.
        double rounding = 16 * pairs.values().length * Math.ulp(1.0);
        this.jitters = Arrays.stream(pairs.values())
                .map(share -> JITTER + rounding / share)
                .toArray();
    }

    LengthExpansion over(Distribution length) {
        if (!length.inferred()) {
            double log = StrictMath.log(length.median());
            return new LengthExpansion(new double[] {log, log}, new double[][] {exact(length.median())});
        }
        // Beyond these lengths every kernel is the identity, or a constant, to rounding.
        double shortest = matrices.nearest() / 50;
        double longest = matrices.nearest() * matrices.cells() * 1e16;
        double low = length.quantile(length.quantile(0) > 0 ? 0 : TAIL);
        double high = length.quantile(Double.isFinite(length.quantile(1)) ? 1 : 1 - TAIL);
        double from = StrictMath.log(Math.min(Math.max(low, shortest), longest));
        double to = Math.max(StrictMath.log(Math.min(high, longest)), from + NARROWEST);
        int panels = (int) Math.min(Math.ceil((to - from) / FIRST_WIDTH), MAX_FIRST_PANELS);
        edges.add(from);
        for (int panel = 1; panel <= panels; panel++) {
            cover(edges.get(edges.size() - 1), from + (to - from) * panel / panels);
        }
        return new LengthExpansion(edges.stream().mapToDouble(edge -> edge).toArray(), terms.toArray(double[][]::new));
    }

    private void cover(double from, double to) {
        double[][] series = new double[TERMS][ModeCovariance.packedSize(jitters.length)];
        for (int node = 0; node < TERMS; node++) {
            double angle = Math.PI * (node + 0.5) / TERMS;
            double[] value = exact(StrictMath.exp((from + to + (to - from) * StrictMath.cos(angle)) / 2));
            for (int degree = 0; degree < TERMS; degree++) {
                double weight = (degree == 0 ? 1.0 : 2.0) / TERMS * StrictMath.cos(degree * angle);
                Dense.addMultiple(series[degree], weight, value);
            }
        }
        // The terms fall geometrically, so the last two bound all that follow.
        if (inJitters(series[TERMS - 1]) + inJitters(series[TERMS - 2]) < 1) {
            edges.add(to);
            terms.addAll(List.of(series));
        } else if (to - from > NARROWEST) {
            cover(from, (from + to) / 2);
            cover((from + to) / 2, to);
        } else {
            throw new SamplingFailure("the prior covariance cannot be expanded accurately; use fewer modes");
        }
    }

    /** The Frobenius norm of a packed symmetric matrix, with each row and column scaled by its jitter. */
    private double inJitters(double[] packed) {
        double sum = 0;
        for (int i = 0, at = 0; i < jitters.length; i++) {
            for (int j = 0; j <= i; j++, at++) {
                sum += (i == j ? 1 : 2) * packed[at] * packed[at] / (jitters[i] * jitters[j]);
            }
        }
        return Math.sqrt(sum);
    }

    private double[] exact(double length) {
        DMatrixRMaj applied =
                matrices.operator(d -> kernel.correlation(d / length)).apply(pairs.vectors());
        DMatrixRMaj projected = CommonOps_DDRM.multTransA(pairs.vectors(), applied, null);
        double[] shares = pairs.values();
        double[] packed = new double[ModeCovariance.packedSize(shares.length)];
        for (int i = 0, at = 0; i < shares.length; i++) {
            for (int j = 0; j <= i; j++, at++) {
                packed[at] = projected.get(i, j) / Math.sqrt(shares[i] * shares[j]) + (i == j ? jitters[i] : 0);
            }
        }
        return packed;
    }
}
