package sonde.engine.problem;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.results.Json;
import sonde.inference.diagnostics.Sample;

/**
 * The fitted data beside the prior's predictions, along whatever best orders them. Each array has an entry for each datum.
 *
 * @param along what the positions are
 * @param low the 5% quantile of the prior's predictions; none for a model that is not solved unasked
 * @param high the 95% quantile
 */
public record Comparison(
        String along, String column, double[] positions, double[] observed, double[] low, double[] high) {
    static final String DISTANCE = "distance";

    public static Comparison of(Inversion inversion) {
        Experiment experiment = inversion.problem().experiment();
        DataSet data = experiment.data();
        int[] rows = inversion.data().observations().fitted();
        List<Sample> predicted = Optional.of(inversion.plan())
                .filter(plan -> rows.length > 0
                        && !inversion.isOutside()
                        && !inversion.target().hasLocalParameters())
                .map(plan -> PriorPredictions.of(plan).about(experiment))
                .filter(prior -> prior.solved().length > 0)
                .map(prior -> Arrays.stream(rows).mapToObj(prior::ofRow).toList())
                .orElse(List.of());
        String along = data.isPicks()
                ? DISTANCE
                : data.model().placeColumns().stream()
                        .filter(name -> data.isNumeric(name)
                                && Arrays.stream(data.column(name)).distinct().count() > 2)
                        .findFirst()
                        .orElse("line");
        return new Comparison(
                along,
                data.model().observedColumn(),
                Arrays.stream(rows)
                        .mapToDouble(row -> position(data, along, row))
                        .toArray(),
                Arrays.stream(rows).mapToDouble(data::observed).toArray(),
                predicted.stream().mapToDouble(sample -> sample.quantile(0.05)).toArray(),
                predicted.stream().mapToDouble(sample -> sample.quantile(0.95)).toArray());
    }

    private static double position(DataSet data, String along, int row) {
        if (along.equals(DISTANCE)) {
            return data.distance(row);
        }
        return data.has(along) ? data.column(along)[row] : data.table().line(row);
    }

    /** Adds to the report of {@code check} the figures that show wrong units. */
    public void into(ObjectNode report) {
        if (low.length > 0) {
            report.putObject("prior_predictions")
                    .put("min", Json.number(Arrays.stream(low).min().orElseThrow()))
                    .put("max", Json.number(Arrays.stream(high).max().orElseThrow()))
                    .put(
                            "data_within",
                            IntStream.range(0, low.length)
                                            .filter(k -> observed[k] >= low[k] && observed[k] <= high[k])
                                            .count()
                                    / (double) low.length);
        }
        double[] speeds = IntStream.range(0, along.equals(DISTANCE) ? observed.length : 0)
                .filter(k -> positions[k] > 0 && observed[k] > 0)
                .mapToDouble(k -> positions[k] / observed[k])
                .toArray();
        if (speeds.length > 0) {
            Sample sample = Sample.of(speeds);
            report.putObject("apparent_velocity")
                    .put("q05", Json.number(sample.quantile(0.05)))
                    .put("q50", Json.number(sample.quantile(0.5)))
                    .put("q95", Json.number(sample.quantile(0.95)));
        }
    }
}
