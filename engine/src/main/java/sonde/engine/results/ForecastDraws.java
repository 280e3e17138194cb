package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.Writer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Preflight;
import sonde.formats.problem.Forecasts;
import sonde.formats.results.Json;
import sonde.formats.table.CsvWriter;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Target;

/**
 * One forecast at some draws of the prior and of the posterior. It has no noise, and draws that the model could not solve are
 * left out.
 *
 * @param prior knows nothing of the data, nor of direct measurements unless they are kriged into it
 */
public record ForecastDraws(Forecasts.Forecast forecast, double[] prior, double[] posterior) {
    /** As many prior draws as a cheap model is solved for. */
    private static final int PRIOR_DRAWS = 1024;

    private static final List<String> FIGURES = List.of("mean", "sd", "q05", "q50", "q95", "p_above", "draws");

    static List<ForecastDraws> of(
            Snapshot snapshot, Draws draws, Function<Dataset, Solver> solvers, Parallel parallel) {
        Inversion inversion = snapshot.inversion();
        Target target = inversion.target();
        List<ForecastDraws> all = new ArrayList<>();
        double[][] underPrior =
                inversion.outline().forecasts().isEmpty() ? new double[0][] : underPrior(snapshot, parallel);
        for (Forecasts some : inversion.outline().forecasts()) {
            Dataset rows = target.dataset(some.datasetName());
            Solver solver = solvers.apply(rows);
            double[][] before = target.rowsOf(rows, underPrior);
            double[][] after = solver.solve().apply(draws.spread(0, solver.affordable()));
            for (int k = 0; k < some.all().size(); k++) {
                all.add(new ForecastDraws(some.all().get(k), finite(before, k), finite(after, k)));
            }
        }
        return all;
    }

    /** A dear model gets the draws that the check of the data's scale has solved already. A look at an unfinished run starts no outside model. */
    private static double[][] underPrior(Snapshot snapshot, Parallel parallel) {
        Inversion inversion = snapshot.inversion();
        if (inversion.isOutside() && snapshot.checkpoint().stopReason().isEmpty()) {
            return new double[0][];
        }
        return Solver.onModel(inversion, inversion.target(), parallel)
                .solve()
                .apply(PriorDraws.of(
                        inversion.layout(),
                        inversion.plan().setting().path(),
                        Solver.isDear(inversion.problem()) ? Preflight.SOLVES : PRIOR_DRAWS));
    }

    private static double[] finite(double[][] solved, int row) {
        return Arrays.stream(solved)
                .mapToDouble(rows -> rows[row])
                .filter(Double::isFinite)
                .toArray();
    }

    /** The share of some values that exceed the threshold; NaN without one. */
    public double shareAbove(double[] values) {
        return Double.isNaN(forecast.threshold())
                ? Double.NaN
                : Arrays.stream(values)
                        .map(value -> value > forecast.threshold() ? 1 : 0)
                        .average()
                        .orElse(Double.NaN);
    }

    /** The numbers in its row of {@code forecasts.csv}, by column. */
    Map<String, Double> figures() {
        Map<String, Double> figures = new LinkedHashMap<>(Map.of("threshold", forecast.threshold()));
        put(figures, "", posterior);
        put(figures, "prior_", prior);
        return figures;
    }

    private void put(Map<String, Double> figures, String prefix, double[] values) {
        Sample sample = Sample.of(values);
        double[] numbers = {
            sample.mean(),
            sample.sd(),
            sample.quantile(0.05),
            sample.quantile(0.5),
            sample.quantile(0.95),
            shareAbove(values),
            values.length
        };
        for (int k = 0; k < numbers.length; k++) {
            figures.put(prefix + FIGURES.get(k), numbers[k]);
        }
    }

    void putInto(ObjectNode forecasts) {
        ObjectNode own = forecasts.putObject(forecast.name()).put("units", forecast.units());
        figures().forEach((name, value) -> own.put(name, Json.number(value)));
    }

    /** Writes {@code forecasts.csv}, for one forecast or more. */
    static void write(Writer out, List<ForecastDraws> all) throws IOException {
        CsvWriter csv = new CsvWriter(out)
                .header(Stream.concat(Stream.of("name", "units"), all.get(0).figures().keySet().stream())
                        .toList());
        for (ForecastDraws each : all) {
            csv.text(each.forecast.name()).text(each.forecast.units());
            for (double value : each.figures().values()) {
                csv.number(value);
            }
            csv.endRow();
        }
    }
}
