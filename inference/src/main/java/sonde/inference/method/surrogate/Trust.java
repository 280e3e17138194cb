package sonde.inference.method.surrogate;

import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.diagnostics.ImportanceWeights;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/**
 * A surrogate judged by its effect on the posterior: draws made on it are solved with the true model, and weighted by the
 * ratio of the two likelihoods.
 *
 * @param solves how many draws were solved; none of them had trained it
 * @param errorOverNoise the root mean square of its errors, each over that datum's noise
 * @param essShare the weights' effective sample, as a share of the solves
 * @param shifts unknown for a check that the first release made
 * @param missedVariance what the {@link Probes} found; zero if none was made
 */
public record Trust(
        int solves, double errorOverNoise, double paretoK, double essShare, Shifts shifts, double missedVariance) {
    public static final int MIN_SOLVES = 200;

    /** How far a mean may move, in standard deviations, beyond what the check's own error explains. */
    private static final double MEAN_TOLERANCE = 0.1;

    /** The same for the relative change of a standard deviation. */
    private static final double SD_TOLERANCE = 0.05;

    /** The greatest of some hundred moves is about so many standard errors by chance. */
    private static final double CHANCE = 3;

    /** A check whose standard error is greater than this vouches for nothing. */
    private static final double MAX_ERROR = 0.15;

    private static final double MAX_MISSED_VARIANCE = 2;

    /** Before any check. */
    public static final Trust UNCHECKED = new Trust(0, Double.NaN, Double.NaN, Double.NaN, Shifts.UNKNOWN, 0);

    static Trust of(Setting setting, double[][] draws, double[][] truths, double[][] estimates) {
        Target target = setting.target();
        DataDensity density = new DataDensity(target, 1);
        int[] fitted = target.observations().fitted();
        double[] logWeights = logWeights(target, draws, truths, estimates);
        DoubleStream.Builder squaredErrors = DoubleStream.builder();
        for (int k = 0; k < draws.length; k++) {
            if (!Double.isFinite(logWeights[k])) {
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
                weights.essShare(),
                Shifts.of(setting, draws, truths, estimates, logWeights),
                0);
    }

    /** The logs of the ratios of the true likelihood to the surrogate's; minus infinity where a solve failed. */
    static double[] logWeights(Target target, double[][] draws, double[][] truths, double[][] estimates) {
        DataDensity density = new DataDensity(target, 1);
        return IntStream.range(0, draws.length)
                .mapToDouble(k -> density.evaluate(truths[k], draws[k]) - density.evaluate(estimates[k], draws[k]))
                .map(log -> Double.isFinite(log) ? log : Double.NEGATIVE_INFINITY)
                .toArray();
    }

    Trust withSdShiftOfAtLeast(double sd) {
        return new Trust(
                solves,
                errorOverNoise,
                paretoK,
                essShare,
                new Shifts(shifts.mean(), Math.max(shifts.sd(), sd), shifts.error()),
                missedVariance);
    }

    Trust withMissedVariance(double missed) {
        return new Trust(solves, errorOverNoise, paretoK, essShare, shifts, missed);
    }

    /** An undefined figure fails. */
    public boolean passes() {
        return holdsAtItsDraws() && !missesMass();
    }

    boolean holdsAtItsDraws() {
        if (Double.isNaN(shifts.error())) {
            return solves >= MIN_SOLVES && paretoK < 0.7 && essShare >= 0.5; // the first release's rule
        }
        return solves >= MIN_SOLVES
                && shifts.error() <= MAX_ERROR
                && shifts.mean() <= meanTolerance()
                && shifts.sd() <= sdTolerance();
    }

    private double meanTolerance() {
        return MEAN_TOLERANCE + CHANCE * Math.min(shifts.error(), MAX_ERROR);
    }

    private double sdTolerance() {
        return SD_TOLERANCE + CHANCE * Math.min(shifts.error(), MAX_ERROR) / Math.sqrt(2);
    }

    /** Whether the true posterior reaches far beyond the surrogate's. Delayed acceptance would not go there either. */
    public boolean missesMass() {
        return missedVariance > MAX_MISSED_VARIANCE;
    }

    /** Why it did not pass, for the user. */
    public String fault() {
        if (missesMass()) {
            return "The true model also fits the data far outside these draws, where the surrogate does not.";
        }
        String error =
                "On " + solves + " draws its error is " + Figures.rounded(errorOverNoise, 2) + " times the noise; ";
        return shifts.error() <= MAX_ERROR
                ? error + "the true model would move a mean by " + Figures.rounded(shifts.mean(), 2) + " of its sd ("
                        + Figures.rounded(meanTolerance(), 2) + " allowed), and an sd by "
                        + Figures.percent(shifts.sd())
                        + " (" + Figures.percent(sdTolerance()) + " allowed)."
                : error + "against the true model they are worth only " + Figures.percent(essShare)
                        + " of their number.";
    }

    double[] toArray() {
        return new double[] {
            solves, errorOverNoise, paretoK, essShare, shifts.mean(), shifts.sd(), shifts.error(), missedVariance
        };
    }

    static Trust from(double[] array) {
        boolean released = array.length == 4;
        return new Trust(
                (int) array[0],
                array[1],
                array[2],
                array[3],
                released ? Shifts.UNKNOWN : new Shifts(array[4], array[5], array[6]),
                released ? 0 : array[7]);
    }
}
