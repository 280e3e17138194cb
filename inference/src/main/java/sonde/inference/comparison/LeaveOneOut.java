package sonde.inference.comparison;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.ImportanceWeights;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Target;

/**
 * Each fitted row's log predictive density given all the others, by Pareto-smoothed importance sampling (Vehtari, Gelman and Gabry,
 * "Practical Bayesian model evaluation using leave-one-out cross-validation and WAIC").
 *
 * @param scores by fitted row, over all the data sets that the likelihood counts
 * @param inSample the sum of the same densities with no row left out
 * @param maxParetoK above this, the draws are too few to say what leaving a row out would do
 */
public record LeaveOneOut(double[] scores, double[] paretoKs, double inSample, double maxParetoK) {
    /** From some draws of the posterior, and their predictions. */
    public static LeaveOneOut of(Target target, double[][] draws, double[][] predictions, Parallel parallel) {
        List<double[][]> parts = target.counted().stream()
                .map(dataset -> logDensities(target, dataset, draws, predictions))
                .toList();
        List<Supplier<double[]>> rows = parts.stream()
                .flatMap(part -> IntStream.range(0, part[0].length)
                        .<Supplier<double[]>>mapToObj(row -> () ->
                                Arrays.stream(part).mapToDouble(one -> one[row]).toArray()))
                .toList();
        double[] scores = new double[rows.size()];
        double[] paretoKs = new double[scores.length];
        double[] inSample = new double[scores.length];
        parallel.forEach(scores.length, row -> {
            double[] densities = rows.get(row).get();
            ImportanceWeights.Smoothed smoothed = new ImportanceWeights(Dense.times(-1, densities)).smoothed();
            inSample[row] = Sample.logMeanExp(densities);
            paretoKs[row] = smoothed.paretoK();
            Arrays.setAll(densities, k -> densities[k] + FastMath.log(densities.length * smoothed.weights()[k]));
            scores[row] = Sample.logMeanExp(densities);
        });
        return new LeaveOneOut(
                scores, paretoKs, Arrays.stream(inSample).sum(), Math.min(1 - 1 / StrictMath.log10(draws.length), 0.7));
    }

    /** By draw, the log density of each of a data set's fitted rows given its others. The predictions are of all the data sets. */
    public static double[][] logDensities(Target target, Dataset dataset, double[][] draws, double[][] predictions) {
        NoiseModel.Predictive noise = dataset.noise().predictive(target.layout());
        Observations data = dataset.observations();
        double[][] densities = new double[draws.length][];
        Arrays.setAll(densities, k -> {
            double[] all =
                    noise.conditionalLogDensities(draws[k], data.residuals(predictions[k], target.firstRow(dataset)));
            return Arrays.stream(data.fitted()).mapToDouble(row -> all[row]).toArray();
        });
        return densities;
    }

    public double elpd() {
        return Arrays.stream(scores).sum();
    }

    /** The standard error of a sum of scores, or of their differences, from their spread over the rows. */
    public static double error(double[] byRow) {
        return Sample.sd(byRow) * Math.sqrt(byRow.length);
    }

    /** The effective number of parameters. */
    public double parameters() {
        return inSample - elpd();
    }

    /** How many rows' scores cannot be trusted. */
    public long unreliableRows() {
        return Arrays.stream(paretoKs).filter(k -> !(k <= maxParetoK)).count();
    }
}
