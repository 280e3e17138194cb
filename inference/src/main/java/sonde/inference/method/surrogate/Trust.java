package sonde.inference.method.surrogate;

import java.util.stream.DoubleStream;
import sonde.inference.diagnostics.ImportanceWeights;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Target;

/**
 * A surrogate judged by its effect on the posterior: draws made on it are solved with the true model, and weighted by the
 * ratio of the two likelihoods.
 *
 * @param solves how many draws were solved; none of them had trained it
 * @param errorOverNoise the root mean square of its errors, each over that datum's noise
 * @param essShare the weights' effective sample, as a share of the solves
 */
public record Trust(int solves, double errorOverNoise, double paretoK, double essShare) {
    public static final int MIN_SOLVES = 200;
    public static final double HIGHEST_K = 0.7;
    public static final double MIN_ESS_SHARE = 0.5;

    /** Before any check. */
    public static final Trust UNCHECKED = new Trust(0, Double.NaN, Double.NaN, Double.NaN);

    static Trust of(Target target, double[][] draws, double[][] truths, double[][] estimates) {
        DataDensity density = new DataDensity(target, 1);
        int[] fitted = target.observations().fitted();
        double[] logWeights = new double[draws.length];
        DoubleStream.Builder squaredErrors = DoubleStream.builder();
        for (int k = 0; k < draws.length; k++) {
            logWeights[k] = density.evaluate(truths[k], draws[k]) - density.evaluate(estimates[k], draws[k]);
            if (!Double.isFinite(logWeights[k])) {
                logWeights[k] = Double.NEGATIVE_INFINITY;
                continue;
            }
            double[] errors = Dense.plus(
                    target.observations().residuals(truths[k], 0),
                    -1,
                    target.observations().residuals(estimates[k], 0));
            squaredErrors.add(
                    Dense.dot(errors, density.precision(estimates[k], draws[k]).apply(errors)) / fitted.length);
        }
        ImportanceWeights weights = new ImportanceWeights(logWeights);
        return new Trust(
                draws.length,
                Math.sqrt(Sample.mean(squaredErrors.build().toArray())),
                weights.paretoK(),
                weights.essShare());
    }

    /** Both tests are needed: k alone can miss a posterior that has merely shifted. An undefined figure fails. */
    public boolean passes() {
        return solves >= MIN_SOLVES && paretoK < HIGHEST_K && essShare >= MIN_ESS_SHARE;
    }

    double[] toArray() {
        return new double[] {solves, errorOverNoise, paretoK, essShare};
    }

    static Trust from(double[] array) {
        return new Trust((int) array[0], array[1], array[2], array[3]);
    }
}
