package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.engine.problem.Inversion;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.FieldFile;
import sonde.formats.problem.Problem;
import sonde.formats.results.Json;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.prior.Measurements;

/**
 * How a run's latent field compares with a known one, over the active cells.
 *
 * @param truth the known latent field
 * @param judged the cells whose bands count: the active ones, less those that are measured exactly
 */
public record Score(double[] truth, double[] mean, double[] sd, int[] active, int[] judged) {
    private static final double Z_95 = 1.959963984540054;

    /** Takes the property in each cell. */
    public static Score of(Results results, double[] property) {
        Problem problem = results.inversion().problem();
        Measurements measured = measurements(results.inversion());
        BitSet exact = new BitSet();
        IntStream.range(0, measured.count())
                .filter(k -> measured.sds()[k] == 0)
                .forEach(k -> exact.set(measured.cells()[k]));
        int[] active = IntStream.range(0, property.length)
                .filter(problem.experiment().active())
                .toArray();
        return new Score(
                Arrays.stream(property).map(problem.transform()::toLatent).toArray(),
                column(results, "latent_mean"),
                column(results, "latent_sd"),
                active,
                Arrays.stream(active).filter(cell -> !exact.get(cell)).toArray());
    }

    /** The direct measurements, whether they were kriged into the prior or are weighed with the data. */
    public static Measurements measurements(Inversion inversion) {
        return inversion.problem().fieldPrior().measurements();
    }

    private static double[] column(Results results, String name) {
        return IntStream.range(0, results.inversion().field().cells())
                .mapToDouble(results.field().stream()
                        .filter(column -> column.name().equals(name))
                        .findAny()
                        .orElseThrow()
                        .values())
                .toArray();
    }

    /** What {@code sonde score} prints, for the field in a file. */
    public static ObjectNode report(RunView view, Path file, Optional<String> column) {
        view.requireDraws();
        Problem problem = view.inversion().problem();
        List<Warning> warnings = new ArrayList<>();
        double[] property = FieldFile.read(
                SourceFile.readTable(file),
                problem.experiment().domain(),
                problem.experiment().active(),
                column,
                warnings::add);
        IntStream.range(0, property.length)
                .filter(problem.experiment().active())
                .filter(cell -> !Double.isFinite(problem.transform().toLatent(property[cell])))
                .findFirst()
                .ifPresent(cell -> {
                    throw new InputException(
                            file.toString(),
                            "the value " + Figures.full(property[cell]) + " is outside the range of the run's "
                                    + problem.transform().label() + " transform; give the "
                                    + problem.experiment().model().property() + " itself, in its own units");
                });
        Results results = view.results();
        results.snapshot().caveat().ifPresent(warnings::add);
        Score score = of(results, property);
        ObjectNode report = Json.object()
                .put("transform", problem.transform().label())
                .put("cells", score.active().length)
                .put("unmeasured_cells", score.judged().length)
                .put("relative_l2", Json.number(score.relativeError()))
                .put("max_error", Json.number(score.maxError()))
                .put("lpp", Json.number(score.logPredictive()))
                .put("coverage", Json.number(score.coverage()));
        FaciesScore.of(results, score.truth()).ifPresent(facies -> facies.putInto(report));
        Json.putWarnings(report, warnings);
        return report;
    }

    public double error(int cell) {
        return Math.abs(mean[cell] - truth[cell]);
    }

    public double relativeError() {
        return Math.sqrt(Arrays.stream(active)
                        .mapToDouble(cell -> error(cell) * error(cell))
                        .sum()
                / Arrays.stream(active)
                        .mapToDouble(cell -> truth[cell] * truth[cell])
                        .sum());
    }

    public double maxError() {
        return Arrays.stream(active).mapToDouble(this::error).max().orElseThrow();
    }

    /** The sum of the cells' log densities at the truth, each taken as Gaussian. */
    public double logPredictive() {
        return Arrays.stream(judged)
                .mapToDouble(cell ->
                        -(Math.pow(error(cell) / sd[cell], 2) + Math.log(2 * Math.PI * sd[cell] * sd[cell])) / 2)
                .sum();
    }

    /** 1 if the truth is within 1.96 sd of the mean, or else 0; NaN without an sd. */
    public double covers(int cell) {
        return Double.isNaN(sd[cell]) ? Double.NaN : error(cell) <= Z_95 * sd[cell] ? 1 : 0;
    }

    public double coverage() {
        return Arrays.stream(judged).mapToDouble(this::covers).average().orElse(Double.NaN);
    }
}
