package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.FieldBlock;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.results.Results;
import sonde.engine.results.Snapshot;
import sonde.formats.problem.DataSet;
import sonde.formats.results.Column;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.protocol.Tally;

/** The figures of refraction lines in docs/sections.md. The arguments are a part, the folder of public data, and any overrides. */
public final class RefractionBenchmark {
    private static final List<String> LINES =
            List.of("koenigsee/problem.toml", "schilthorn/seismic.toml", "refrapy/small.toml");
    private static final int TRUTHS = 12;
    private static final int GEOPHONES = 24;
    private static final int GEOPHONES_PER_SHOT = 3;

    /** The synthetic lines' errors, in seconds, and their correlation between neighbours. */
    private static final double INDEPENDENT = 2e-4;

    private static final double STATIC = 4e-4;
    private static final double CORRELATED = 6e-4;
    private static final double NEIGHBOURS = 0.85;

    private static final String SYNTHETIC = """
        model.kind = "traveltime"
        data.file = "picks.csv"
        field = { x = { from = 0, to = 48, cells = 24 }, z = { from = 0, to = 16, cells = 10 }, modes = 70, tail_modes = 170 }
        [prior]
        median = "log-uniform(800, 1600)"
        sd = "log-uniform(0.1, 0.4)"
        length = { x = "log-uniform(8, 30)", z = "log-uniform(3, 8)" }
        slope = { z = 0.08 }
        """;

    private final Cases cases;
    private final List<String> overrides;

    private RefractionBenchmark(Cases cases, List<String> overrides) {
        this.cases = cases;
        this.overrides = overrides;
    }

    public static void main(String[] arguments) throws IOException, ModelOutage {
        if (arguments.length < 2) {
            throw new IllegalArgumentException(
                    "usage: benchmarks/run refraction lines|held-out|synthetic DATA [KEY=VALUE...]");
        }
        List<Path> lines = LINES.stream().map(Path.of(arguments[1])::resolve).toList();
        try (Cases cases = new Cases()) {
            RefractionBenchmark benchmark =
                    new RefractionBenchmark(cases, List.of(arguments).subList(2, arguments.length));
            switch (arguments[0]) {
                case "lines" -> lines.forEach(benchmark::seeds);
                case "held-out" -> benchmark.heldOut(lines);
                case "synthetic" -> benchmark.synthetic();
                default -> throw new IllegalArgumentException("there is no part " + arguments[0]);
            }
        }
    }

    private Results run(Path problem, String... more) {
        return SurveysBenchmark.run(
                cases,
                problem,
                false,
                Stream.concat(overrides.stream(), Arrays.stream(more)).toArray(String[]::new));
    }

    private Results run(Path problem, Path picks, boolean structured) {
        return structured
                ? run(problem, "data.file=" + picks)
                : run(problem, "data.file=" + picks, "noise.distribution=normal");
    }

    private void seeds(Path line) {
        for (int seed = 1; seed <= 3; seed++) {
            Snapshot end = run(line, "sampler.seed=" + seed).snapshot();
            Tally tally = end.checkpoint().tally();
            System.out.println(line + ", seed " + seed + ": converged " + end.converged() + ", ESS "
                    + Figures.ess(end.convergence().minEss()) + ", R-hat "
                    + Figures.rhat(end.convergence().maxRhat()) + ", " + Figures.count(end.modelEvaluations())
                    + " solves and gradients, " + Math.round(tally.warmUpSeconds() + tally.samplingSeconds()) + " s");
        }
    }

    private void heldOut(List<Path> lines) throws IOException {
        for (boolean structured : List.of(true, false)) {
            for (String role : List.of("receiver_x", "source_x")) {
                IntSummaryStatistics all = new IntSummaryStatistics();
                StringJoiner each = new StringJoiner(", ");
                for (Path line : lines) {
                    IntSummaryStatistics one = covered(line, role, structured);
                    all.combine(one);
                    each.add(one.getSum() + " of " + one.getCount());
                }
                System.out.println(noise(structured) + ", every fifth " + role + " held out: "
                        + Figures.percent(all.getAverage()) + " (" + each + ")");
            }
        }
    }

    private static String noise(boolean structured) {
        return structured ? "structured noise" : "independent noise";
    }

    private IntSummaryStatistics covered(Path line, String role, boolean structured) throws IOException {
        DataSet data = HeldOut.dataOf(line);
        double[] places = Arrays.stream(data.column(role)).distinct().sorted().toArray();
        return HeldOut.covered(
                cases,
                data,
                row -> Arrays.binarySearch(places, data.column(role)[row]) % 5 == 2,
                picks -> run(line, picks, structured));
    }

    private void synthetic() throws IOException, ModelOutage {
        Path folder = Files.createDirectories(cases.freshFolder());
        Path problem = Files.writeString(folder.resolve("problem.toml"), SYNTHETIC);
        int rows = GEOPHONES * GEOPHONES / GEOPHONES_PER_SHOT;
        Path picks = write(
                folder,
                IntStream.range(0, rows).mapToDouble(row -> 0.01 + 1e-4 * row).toArray());
        Inversion example = SurveysBenchmark.prepare(problem);
        Random random = new Random(1);
        double[][] shares = new double[2][TRUTHS];
        for (int k = 0; k < TRUTHS; k++) {
            double[] truth = SurveysBenchmark.truth(example, random);
            double[] below = example.problem().experiment().domain().cells().offsets(1);
            Arrays.setAll(truth, cell -> truth[cell] * Math.exp(0.08 * below[cell]));
            double[] times = new double[rows];
            example.models().get().solve(new FieldBlock(1, truth, Map.of()), times);
            write(folder, Dense.plus(times, 1, errors(rows, random)));
            for (int kind = 0; kind < 2; kind++) {
                List<Column> field = run(problem, picks, kind == 0).field();
                shares[kind][k] = IntStream.range(0, truth.length)
                                .filter(cell -> SurveysBenchmark.within(field, "", cell, truth[cell]))
                                .count()
                        / (double) truth.length;
            }
        }
        for (int kind = 0; kind < 2; kind++) {
            System.out.println(noise(kind == 0) + ": " + Figures.percent(Sample.mean(shares[kind])) + " ± "
                    + Figures.percent(Sample.sd(shares[kind]) / Math.sqrt(TRUTHS)) + " of cells are in the 90% band");
        }
    }

    private static double[] errors(int rows, Random random) {
        double[] statics = DoubleStream.generate(() -> STATIC * random.nextGaussian())
                .limit(GEOPHONES + rows / GEOPHONES)
                .toArray();
        double[] errors = new double[rows];
        double along = 0;
        for (int row = 0; row < rows; row++) {
            double kept = row % GEOPHONES == 0 ? 0 : NEIGHBOURS;
            along = kept * along + Math.sqrt(1 - kept * kept) * random.nextGaussian();
            errors[row] = statics[row % GEOPHONES]
                    + statics[GEOPHONES + row / GEOPHONES]
                    + CORRELATED * along
                    + INDEPENDENT * random.nextGaussian();
        }
        return errors;
    }

    /** Each shot lies midway between two geophones, which are 2 m apart. */
    private static Path write(Path folder, double[] times) throws IOException {
        return Files.writeString(
                folder.resolve("picks.csv"),
                IntStream.range(0, times.length)
                        .mapToObj(row -> (4 + 2 * GEOPHONES_PER_SHOT * (row / GEOPHONES)) + ",0,"
                                + (1 + 2 * (row % GEOPHONES)) + ",0," + times[row] + "\n")
                        .collect(Collectors.joining("", "source_x,source_z,receiver_x,receiver_z,time\n", "")));
    }
}
