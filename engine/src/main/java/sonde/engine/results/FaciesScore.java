package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.formats.problem.Facies;
import sonde.formats.problem.Problem;
import sonde.formats.results.Column;

/**
 * How a run's probabilities of the facies compare with the known ones.
 *
 * @param chances by cell and then facies
 * @param truth the index of each cell's facies
 */
public record FaciesScore(double[][] chances, int[] truth) {
    private static final int BINS = 10;

    /** Over the active cells. Takes the known latent field; nothing if the problem names no facies. */
    public static Optional<FaciesScore> of(Results results, double[] latent) {
        Problem problem = results.inversion().problem();
        Facies facies = Facies.read(problem.experiment(), problem.transform());
        List<Column> columns = results.field().stream()
                .filter(column -> facies.columns().contains(column.name()))
                .toList();
        int[] active = IntStream.range(0, latent.length)
                .filter(problem.experiment().active())
                .toArray();
        return columns.isEmpty()
                ? Optional.empty()
                : Optional.of(new FaciesScore(
                        Arrays.stream(active)
                                .mapToObj(cell -> columns.stream()
                                        .mapToDouble(column -> column.values().applyAsDouble(cell))
                                        .toArray())
                                .toArray(double[][]::new),
                        Arrays.stream(active)
                                .map(cell -> facies.nearest(latent[cell]))
                                .toArray()));
    }

    void putInto(ObjectNode report) {
        report.put("facies_accuracy", accuracy())
                .put("facies_brier", brier())
                .put("facies_miscalibration", miscalibration());
    }

    private int likeliest(int cell) {
        return IntStream.range(0, chances[cell].length)
                .reduce((best, k) -> chances[cell][k] > chances[cell][best] ? k : best)
                .orElseThrow();
    }

    /** The share of cells whose likeliest facies is the true one. */
    public double accuracy() {
        return (double) IntStream.range(0, truth.length)
                        .filter(cell -> likeliest(cell) == truth[cell])
                        .count()
                / truth.length;
    }

    /** Half the mean squared error of the probabilities, which for two facies is the usual Brier score. */
    public double brier() {
        double sum = 0;
        for (int cell = 0; cell < truth.length; cell++) {
            for (int k = 0; k < chances[cell].length; k++) {
                sum += Math.pow(chances[cell][k] - (k == truth[cell] ? 1 : 0), 2);
            }
        }
        return sum / (2 * truth.length);
    }

    /** The mean gap between a stated probability and how often it comes true, with each facies' probabilities in ten bins. */
    public double miscalibration() {
        double[] gaps = new double[chances[0].length * BINS];
        for (int cell = 0; cell < truth.length; cell++) {
            for (int k = 0; k < chances[cell].length; k++) {
                gaps[k * BINS + Math.min((int) (chances[cell][k] * BINS), BINS - 1)] +=
                        chances[cell][k] - (k == truth[cell] ? 1 : 0);
            }
        }
        return Arrays.stream(gaps).map(Math::abs).sum() / (chances[0].length * truth.length);
    }
}
