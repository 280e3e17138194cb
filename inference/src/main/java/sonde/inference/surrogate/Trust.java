package sonde.inference.surrogate;

import java.util.stream.DoubleStream;
import sonde.inference.diagnostics.ImportanceWeights;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;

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

    static Trust of(Posterior posterior, double[][] draws, double[][] truths, double[][] estimates) {
        Observations data = posterior.observations();
        double[] logWeights = new double[draws.length];
        DoubleStream.Builder squaredErrors = DoubleStream.builder();
        for (int k = 0; k < draws.length; k++) {
            double squares = 0;
            for (int row : data.fitted()) {
                double noise =
                        data.sds()[row] * posterior.level(data.groups()[row]).of(draws[k]);
                double error = (estimates[k][row] - truths[k][row]) / noise;
                double score = (data.values()[row] - estimates[k][row]) / noise;
                NoiseShape shape = data.shapes().get(data.groups()[row]);
                logWeights[k] += shape.logDensity(score + error) - shape.logDensity(score);
                squares += error * error;
            }
            if (Double.isFinite(logWeights[k])) {
                squaredErrors.add(squares / data.fitted().length);
            } else {
                logWeights[k] = Double.NEGATIVE_INFINITY;
            }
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
