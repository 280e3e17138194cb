package sonde.models.resistivity;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.util.FastMath;
import sonde.inference.linalg.Dense;
import sonde.models.sparse.Fronts;

/**
 * Eight wavenumbers along the strike, as their squares, and the weights that turn their potentials into that of a point
 * source.
 *
 * <p>They are fitted so that the sum of w K₀(k r) is 1 / r, in value and in slope, over the distances that matter (Xu, Duan
 * and Zhang, "Selection of the wavenumbers k using an optimization method for the inverse Fourier transform in 2.5D
 * electrical modelling").
 */
record Wavenumbers(double[] squares, double[] weights) {
    /** Up to this ratio of the distances, eight wavenumbers give them to 0.04%. Beyond it, sixteen are taken. */
    private static final double RANGE_OF_EIGHT = 160;

    /** Fitted to a narrower range than this, to the power of their groups, the weights would be ill-determined. */
    private static final double MIN_RANGE = 30;

    private static final int DISTANCES = 60;
    private static final int STEPS = 8;

    /** Fitted wavenumbers rise by a nearly constant factor. The first three gaps are wider, by these logarithms. */
    private static final double[] WIDER = {1.28, 0.31, 0.07};

    /** One or two groups, by ascending wavenumber. */
    static List<Wavenumbers> between(double shortest, double longest) {
        int groups = longest / shortest <= RANGE_OF_EIGHT ? 1 : 2;
        double range = Math.max(longest / shortest, FastMath.pow(MIN_RANGE, groups));
        Fit fit = Fit.of(start(groups * Fronts.LANES, range), range);
        for (int step = 0; step < STEPS; step++) {
            fit = fit.improved();
        }
        double[] squares = Arrays.stream(fit.logs)
                .map(log -> FastMath.exp(2 * log) / (shortest * shortest))
                .toArray();
        double[] weights =
                Arrays.stream(fit.weights).map(weight -> weight / shortest).toArray();
        return IntStream.range(0, groups)
                .mapToObj(group -> new Wavenumbers(
                        Arrays.copyOfRange(squares, group * Fronts.LANES, (group + 1) * Fronts.LANES),
                        Arrays.copyOfRange(weights, group * Fronts.LANES, (group + 1) * Fronts.LANES)))
                .toList();
    }

    private static double[] start(int count, double range) {
        double[] logs = new double[count];
        logs[0] = FastMath.log(0.3 / range);
        double gap = (FastMath.log(4.5) - logs[0] - Arrays.stream(WIDER).sum()) / (count - 1);
        for (int k = 1; k < count; k++) {
            logs[k] = logs[k - 1] + gap + (k <= WIDER.length ? WIDER[k - 1] : 0);
        }
        return logs;
    }

    /** K₀(x) and x K₁(x), by the trapezium rule on their integrals over a hyperbolic cosine. */
    private static double[] bessel(double x) {
        double step = 0.25;
        double[] values = new double[2];
        for (int k = 0; x * FastMath.cosh(k * step) < 40; k++) {
            double argument = x * FastMath.cosh(k * step);
            double term = (k == 0 ? step / 2 : step) * FastMath.exp(-argument);
            values[0] += term;
            values[1] += term * argument;
        }
        return values;
    }

    /**
     * Wavenumbers, in units of one over the shortest distance, with their best weights.
     *
     * @param jacobian of the relative values and slopes, by the weights and then by the logarithms
     */
    private record Fit(double[] logs, double range, double[] weights, DMatrixRMaj jacobian, DMatrixRMaj errors) {
        static Fit of(double[] logs, double range) {
            int count = logs.length;
            DMatrixRMaj terms = new DMatrixRMaj(2 * DISTANCES, count);
            DMatrixRMaj jacobian = new DMatrixRMaj(2 * DISTANCES, 2 * count);
            for (int row = 0; row < DISTANCES; row++) {
                double r = FastMath.pow(range, row / (DISTANCES - 1.0));
                for (int k = 0; k < count; k++) {
                    double x = r * FastMath.exp(logs[k]);
                    double[] bessel = bessel(x);
                    terms.set(2 * row, k, r * bessel[0]);
                    terms.set(2 * row + 1, k, r * bessel[1]);
                    jacobian.set(2 * row, count + k, -r * bessel[1]);
                    jacobian.set(2 * row + 1, count + k, -r * x * x * bessel[0]);
                }
            }
            DMatrixRMaj errors = new DMatrixRMaj(2 * DISTANCES, 1);
            Arrays.fill(errors.data, 1);
            double[] weights = Dense.leastSquares(terms.copy(), errors.copy()).data;
            for (int row = 0; row < 2 * DISTANCES; row++) {
                for (int k = 0; k < count; k++) {
                    errors.data[row] -= terms.get(row, k) * weights[k];
                    jacobian.set(row, k, terms.get(row, k));
                    jacobian.set(row, count + k, jacobian.get(row, count + k) * weights[k]);
                }
            }
            return new Fit(logs, range, weights, jacobian, errors);
        }

        /** After a Gauss–Newton step on the logarithms, halved until it helps. */
        Fit improved() {
            double[] step = Dense.leastSquares(jacobian.copy(), errors.copy()).data;
            double longest = Arrays.stream(step, logs.length, 2 * logs.length)
                    .map(Math::abs)
                    .max()
                    .orElseThrow();
            for (double share = Math.min(1, 0.25 / longest); share * longest > 1e-3; share /= 2) {
                double[] moved = logs.clone();
                Dense.addMultiple(moved, share, Arrays.copyOfRange(step, logs.length, 2 * logs.length));
                Fit trial = of(moved, range);
                if (trial.misfit() < misfit()) {
                    return trial;
                }
            }
            return this;
        }

        private double misfit() {
            return Dense.dot(errors.data, 0, errors.data, errors.data.length);
        }
    }
}
