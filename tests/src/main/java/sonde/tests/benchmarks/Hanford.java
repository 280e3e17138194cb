package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.results.RunView;
import sonde.engine.results.Score;
import sonde.engine.run.Engine;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;
import sonde.ops.report.Maps;
import sonde.storage.RunFolder;
import sonde.tests.benchmarks.Aquifers.Scored;

/**
 * Writes the part of docs/reproduction.md that is about randomized PICKLE. It takes a folder, in which the parts speed and
 * fine leave their runs, and then the parts to make.
 */
public final class Hanford {
    /** Relative error, largest error and coverage, by the paper's setting and then method. */
    private static final Map<String, List<String>> TABLE_1 = Map.of(
            "1", List.of("0.0081, 0.31", "0.0082, 0.32, 92%", "0.0081, 0.31, 92%", "0.0079, 0.32, 92%"),
            "1e-1", List.of("0.0073, 0.31", "0.0076, 0.31, 90%", "0.0074, 0.31, 90%", "0.0072, 0.30, 90%"),
            "1e-2", List.of("0.0059, 0.25", "0.0063, 0.29, 89%", "0.0060, 0.26, 89%", "0.0059, 0.25, 89%"),
            "1e-4", List.of("0.0071, 0.33", "0.0073, 0.34, 41%", "0.0072, 0.33, 41%", "0.0072, 0.33, 41%"),
            "1e-5", List.of("0.0094, 0.46", "0.0094, 0.46, 16%", "0.0094, 0.46, 16%", "0.0094, 0.46, 16%"));

    private static final List<List<String>> TABLE_2 = List.of(
            List.of("1e-1", "100", "0.108, 4.38", "0.111, 4.41, 87%", "1,730"),
            List.of("1e-2", "100", "0.101, 4.14", "0.104, 4.13, 82%", "2,032"),
            List.of("1e-4", "50", "0.191, 6.49", "0.171, 6.50, 65%", "−2,792"),
            List.of("1e-4", "100", "0.126, 6.14", "0.110, 5.33, 67%", "1,070"),
            List.of("1e-4", "200", "0.0791, 5.34", "0.0799, 5.38, 75%", "5,220"));
    private static final List<String> METHODS =
            List.of("sampler.method=pickle-hmc", "sampler.metropolize=false", "sampler.metropolize=true");
    private static final List<String> NAMES = List.of("HMC", "rPICKLE", "Metropolized");
    private static final String ERRORS = "Error, largest, coverage";
    private final Aquifers aquifers;
    private final Path folder;

    private Hanford(Aquifers aquifers, Path folder) {
        this.aquifers = aquifers;
        this.folder = folder;
    }

    private interface Part {
        void make() throws IOException;
    }

    public static void main(String[] arguments) throws IOException {
        try (Cases cases = new Cases();
                Engine engine = new Engine(1)) {
            Hanford paper = new Hanford(new Aquifers(cases, engine), Files.createDirectories(Path.of(arguments[0])));
            Map<String, Part> parts = new LinkedHashMap<>();
            parts.put("speed", paper::timed);
            parts.put("fine", () -> HanfordSpeed.fine(paper.folder.resolve("fine")));
            parts.put("rough", paper::rough);
            parts.put("auto", paper::auto);
            parts.put("smooth", paper::smooth);
            parts.put("agreement", paper::agreement);
            for (String name :
                    arguments.length > 1 ? List.of(arguments).subList(1, arguments.length) : parts.keySet()) {
                Objects.requireNonNull(parts.get(name), "the parts are " + parts.keySet())
                        .make();
            }
        }
    }

    private static String errors(Score score) {
        return Figures.rounded(score.relativeError(), 3) + ", " + Figures.rounded(score.maxError(), 3)
                + (Double.isNaN(score.coverage()) ? "" : ", " + Math.round(100 * score.coverage()) + "%");
    }

    private static String lpp(Score score) {
        return Figures.count(Math.round(score.logPredictive()));
    }

    private static String condition(Scored run) {
        return Figures.rounded(run.pickle().path("condition_number").asDouble(Double.NaN), 2);
    }

    private void rough() throws IOException {
        Page table = new Page(
                "hanford-table-2",
                "σ²",
                "Measured",
                "MAP: error, largest",
                "Paper",
                "Draws",
                ERRORS,
                "Paper",
                "LPP",
                "Paper",
                "Condition number",
                "ms a draw",
                "Failed");
        List<Scored> runs = new ArrayList<>();
        for (List<String> paper : TABLE_2) {
            if (!paper.get(0).equals("1e-2")) {
                runs.add(aquifers.run(
                        "problem.toml",
                        "truth.csv",
                        "sampler.residual_variance=" + paper.get(0),
                        "prior.measurements="
                                + Aquifers.SITE
                                        .resolve("transmissivity-" + paper.get(1) + ".csv")
                                        .toAbsolutePath(),
                        "stop.draws=" + (paper.get(0).equals("1e-4") ? 32 : 128),
                        "sampler.chains=16"));
            }
        }
        try (RunView view = RunView.open(new RunFolder(timed()))) {
            Scored timed = Aquifers.scored(view.results(), "truth.csv", Double.NaN);
            runs.add(1, timed);
            for (int k = 0; k < runs.size(); k++) {
                Scored run = runs.get(k);
                List<String> paper = TABLE_2.get(k);
                table.row(
                        paper.get(0),
                        paper.get(1),
                        errors(run.ofMode()),
                        paper.get(2),
                        Figures.count(run.results().draws().count()),
                        errors(run.score()),
                        paper.get(3),
                        lpp(run.score()),
                        paper.get(4),
                        condition(run),
                        k == 1 ? "above" : Figures.rounded(run.milliseconds(), 2),
                        run.pickle().path("failed_optimisations").asLong());
            }
            table.save();
            Page.save("hanford", maps(List.of(timed, runs.get(3))));
            Page.save("hanford-ensemble", ensemble(List.of(timed), List.of("rPICKLE"), 0, 99));
        }
    }

    /** The run of 10,000 draws, which is made unless the folder has it. */
    private Path timed() throws IOException {
        Path run = folder.resolve("coarse");
        if (!Files.exists(run)) {
            HanfordSpeed.coarse(run);
        }
        return run;
    }

    private static Figure maps(List<Scored> runs) {
        double[][] errors = runs.stream()
                .map(run -> IntStream.range(0, run.score().truth().length)
                        .mapToDouble(run.score()::error)
                        .toArray())
                .toArray(double[][]::new);
        List<Maps.Layer> layers = new ArrayList<>();
        for (int k = 0; k < runs.size(); k++) {
            Score score = runs.get(k).score();
            layers.add(new Maps.Layer(
                    "Mean, σ² = "
                            + Figures.brief(runs.get(k)
                                    .pickle()
                                    .path("residual_variance")
                                    .asDouble()),
                    score.mean(),
                    Scale.over("ln T", score.truth()),
                    ColourMap.PROPERTY));
            layers.add(new Maps.Layer("Error", errors[k], Scale.over("ln T", errors), ColourMap.SPREAD));
            layers.add(new Maps.Layer(
                    "Standard deviation",
                    score.sd(),
                    Scale.over("ln T", runs.get(0).score().sd()),
                    ColourMap.SPREAD));
            layers.add(new Maps.Layer(
                    "Truth missed",
                    IntStream.range(0, errors[k].length)
                            .mapToDouble(cell -> 1 - score.covers(cell))
                            .toArray(),
                    Scale.between("1: outside the 95% band", 0, 1),
                    ColourMap.PROBABILITY));
        }
        return Maps.of(runs.get(0).results().inversion()).orElseThrow().figure("hanford", 4, layers);
    }

    /** The paper's ratios: the mean and sd of the first draws, over those of all. */
    private static Figure ensemble(List<Scored> runs, List<String> names, int... rows) {
        Figure figure = new Figure("ensemble", 4, 240);
        IntStream.range(0, names.size())
                .forEach(k -> figure.key(names.get(k), Style.line(Style.series(k, names.size()), 1.4)));
        for (int row : rows) {
            for (String statistic : List.of("Mean", "Sd")) {
                ToDoubleFunction<double[]> function = statistic.equals("Sd") ? Sample::sd : Sample::mean;
                int count = runs.stream()
                        .mapToInt(run -> run.results().draws().count())
                        .min()
                        .orElseThrow();
                Panel panel = figure.panel(
                        1,
                        statistic + " of xi." + (row + 1),
                        Scale.between("draws", 16, count).logIfPositive(),
                        Scale.between("ratio to the last", 0.5, 1.5));
                double[] sizes = IntStream.rangeClosed(0, 60)
                        .mapToDouble(i -> Math.rint(16 * Math.pow(count / 16.0, i / 60.0)))
                        .toArray();
                panel.level(1, Style.GUIDE);
                for (int k = 0; k < runs.size(); k++) {
                    double[] draws = Arrays.copyOf(runs.get(k).coordinate(row), count);
                    panel.line(
                            sizes,
                            Arrays.stream(sizes)
                                    .map(size -> function.applyAsDouble(Arrays.copyOf(draws, (int) size))
                                            / function.applyAsDouble(draws))
                                    .toArray(),
                            Style.line(Style.series(k, runs.size()), 1.4));
                }
            }
        }
        return figure;
    }

    private void auto() throws IOException {
        JsonNode tried = aquifers.run(
                        "problem.toml", "truth.csv", "sampler.method=pickle", "sampler.residual_variance=auto")
                .pickle()
                .path("held_out");
        Page table = new Page(
                "hanford-auto",
                Stream.concat(
                                Stream.of("σ²"),
                                tried.findValues("residual_variance").stream()
                                        .map(value -> Figures.brief(value.asDouble())))
                        .toArray(String[]::new));
        table.row(Stream.concat(
                        Stream.of("LPP of the held-out"),
                        tried.findValues("lpp").stream().map(value -> Figures.brief(value.asDouble(Double.NaN))))
                .toArray());
        table.save();
    }

    private List<Scored> smoothRuns(String... overrides) {
        return METHODS.stream()
                .map(method -> aquifers.run(
                        "smooth.toml",
                        "smooth-truth.csv",
                        Stream.concat(Stream.of(method), Arrays.stream(overrides))
                                .toArray(String[]::new)))
                .toList();
    }

    private void smooth() throws IOException {
        Page table = new Page(
                "hanford-table-1",
                "σ²",
                "Method",
                ERRORS,
                "Paper",
                "LPP",
                "Least ESS",
                "Condition number",
                "ms a draw");
        for (String variance : List.of("1", "1e-1", "1e-2", "1e-4", "1e-5")) {
            List<Scored> runs = smoothRuns(
                    "sampler.residual_variance=" + variance,
                    "stop.draws=400",
                    "sampler.chains=4",
                    "sampler.prior_runs=1000");
            List<String> paper = Objects.requireNonNull(TABLE_1.get(variance));
            table.row(variance, "MAP", errors(runs.get(0).ofMode()), paper.get(0), "", "", condition(runs.get(0)), "");
            for (int k = 0; k < runs.size(); k++) {
                Scored run = runs.get(k);
                table.row(
                        "",
                        NAMES.get(k),
                        errors(run.score()),
                        paper.get(k + 1),
                        lpp(run.score()),
                        Figures.ess(run.results().snapshot().convergence().minEss()),
                        "",
                        Figures.rounded(run.milliseconds(), 2));
            }
        }
        table.save();
    }

    private void agreement() throws IOException {
        Page table = new Page(
                "hanford-agreement",
                "Problem",
                "Method",
                "Draws",
                "Error",
                "Acceptance",
                "Least ESS",
                "Largest shift of a mean, in sd",
                "Ratios of the sds");
        List<Scored> given = smoothRuns("stop.draws=4000", "sampler.chains=8");
        compare(table, "as given", given);
        compare(
                table,
                "prior sd 0.2, length 0.15",
                smoothRuns("prior.sd=0.2", "prior.length=0.15", "stop.draws=2000", "sampler.chains=8"));
        table.save();
        Page.save("hanford-smooth-ensemble", ensemble(given, NAMES, 0, 9));
    }

    private static void compare(Page table, String problem, List<Scored> runs) {
        Scored exact = runs.get(0);
        int dimension = exact.results().inversion().layout().dimension();
        for (int k = 0; k < runs.size(); k++) {
            Scored run = runs.get(k);
            double shift = IntStream.range(0, dimension)
                    .mapToDouble(row -> Math.abs(Sample.mean(run.coordinate(row)) - Sample.mean(exact.coordinate(row)))
                            / Sample.sd(exact.coordinate(row)))
                    .max()
                    .orElseThrow();
            DoubleSummaryStatistics ratios = IntStream.range(0, dimension)
                    .mapToDouble(row -> Sample.sd(run.coordinate(row)) / Sample.sd(exact.coordinate(row)))
                    .summaryStatistics();
            table.row(
                    k == 0 ? problem : "",
                    NAMES.get(k),
                    Figures.count(run.results().draws().count()),
                    run.score().relativeError(),
                    k == 1 ? "" : Figures.percent(run.results().snapshot().acceptance()),
                    Figures.ess(run.results().snapshot().convergence().minEss()),
                    k == 0 ? "" : Figures.rounded(shift, 2),
                    k == 0 ? "" : Figures.rounded(ratios.getMin(), 3) + "–" + Figures.rounded(ratios.getMax(), 3));
        }
    }
}
