package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.results.ForecastDraws;
import sonde.engine.results.Results;
import sonde.engine.results.Snapshot;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;

/**
 * The figures of docs/budgets.md. The parts are {@code pumping MODES fixed|inferred [TRUTHS [SECONDS]]}, {@code forecast [TRUTHS]} and
 * {@code poisson FOLDER [KEY=VALUE...]}.
 */
public final class SimulatorBenchmark {
    private static final int WELLS = 20;
    private static final int STEPS = 5;
    private static final double NOISE = 0.02;
    private static final double SD = 0.8;

    /** The correlation length, as a share of the square's side. */
    private static final double LENGTH = 0.25;

    private static final int WAVES = 2000;

    private static final String PUMPING = """
        model = { kind = "java", class = "%s", cost = 0.001 }
        data.file = "data.csv"
        field = { x = { from = 0, to = 20, cells = 20 }, y = { from = 0, to = 20, cells = 20 } }
        prior = { kernel = "matern32", median = 1, sd = 0.8, length = 5 }
        noise.sd = 0.02
        """.formatted(PumpingModel.class.getName());

    private static final int LARGE_SIDE = 71;
    private static final String FORECAST = """
        model = { kind = "java", class = "%s", cost = 0.02, config = { growth = 1 } }
        data.file = "data.csv"
        noise.sd = 0.02
        forecasts.neighbour = { well = %d, step = 4 }
        stop.solves = 1000
        [fields.transmissivity]
        x = { from = 0, to = 71, cells = 71 }
        y = { from = 0, to = 71, cells = 71 }
        prior = { kernel = "matern32", median = 8, sd = 0.8, length = 17.75 }
        [fields.storage]
        x = { from = 0, to = 71, cells = 71 }
        y = { from = 0, to = 71, cells = 71 }
        prior = { kernel = "matern32", median = 0.3, sd = 0.8, length = 17.75 }
        """.formatted(PumpingModel.class.getName(), 30 * (LARGE_SIDE + 1));

    private static final String POISSON = """
        model = { kind = "java", class = "%s", cost = 0.001 }
        field = { x = { from = 0, to = 1, cells = 8 }, y = { from = 0, to = 1, cells = 8 } }
        prior = { kernel = "independent", mean = 4, sd = 2 }
        noise.sd = 0.05
        """.formatted(PoissonModel.class.getName());

    private final Cases cases;
    private final Path folder;
    private final Random random = new Random(1);

    private SimulatorBenchmark(Cases cases) throws IOException {
        this.cases = cases;
        this.folder = Files.createDirectories(cases.freshFolder());
    }

    public static void main(String[] arguments) throws IOException, ModelOutage {
        List<String> words = List.of(arguments);
        try (Cases cases = new Cases()) {
            SimulatorBenchmark benchmark = new SimulatorBenchmark(cases);
            switch (words.isEmpty() ? "" : words.get(0)) {
                case "pumping" ->
                    benchmark.pumping(
                            number(words, 1, 100),
                            words.contains("inferred"),
                            number(words, 3, 5),
                            number(words, 4, 3600));
                case "forecast" -> benchmark.forecast(number(words, 1, 20));
                case "poisson" -> benchmark.poisson(Path.of(words.get(1)), words.subList(2, words.size()));
                default -> throw new IllegalArgumentException("the parts are pumping, forecast and poisson");
            }
        }
    }

    private static int number(List<String> words, int index, int fallback) {
        return index < words.size() ? Integer.parseInt(words.get(index)) : fallback;
    }

    private static Inversion prepare(Path problem, List<String> settings, String... more) {
        return SurveysBenchmark.prepare(
                problem, Stream.concat(settings.stream(), Arrays.stream(more)).toArray(String[]::new));
    }

    /** A log-Gaussian field with the Matérn 3/2 kernel, as a sum of waves from its spectrum. It owes nothing to Sonde's basis. */
    private double[] truth(int side, double median) {
        double[] logs = new double[side * side];
        for (int wave = 0; wave < WAVES; wave++) {
            double chiSquare = Dense.square(
                    DoubleStream.generate(random::nextGaussian).limit(3).toArray());
            double scale = Math.sqrt(3 / chiSquare) / (LENGTH * side);
            double across = scale * random.nextGaussian();
            double along = scale * random.nextGaussian();
            double phase = 2 * Math.PI * random.nextDouble();
            for (int cell = 0; cell < logs.length; cell++) {
                int row = cell / side;
                logs[cell] += SD * Math.sqrt(2.0 / WAVES) * Math.cos(across * (cell % side) + along * row + phase);
            }
        }
        return Arrays.stream(logs).map(log -> median * Math.exp(log)).toArray();
    }

    /** Writes noisy drawdowns in some wells near the middle, and returns the truth's outputs. */
    private double[] simulate(Path problem, int side, double[] truth) throws IOException, ModelOutage {
        int reach = Math.min(side * 2 / 5, 16);
        int[] wells = IntStream.generate(() ->
                        side / 2 * (side + 1) + random.nextInt(-reach, reach) + side * random.nextInt(-reach, reach))
                .distinct()
                .limit(WELLS)
                .toArray();
        write(wells, random.doubles(WELLS * STEPS).toArray());
        ForwardModel model = SurveysBenchmark.prepare(problem).models().get();
        double[] outputs = new double[model.outputs()];
        model.solve(new FieldBlock(1, truth, Map.of()), outputs);
        write(
                wells,
                Arrays.stream(outputs)
                        .map(value -> value + NOISE * random.nextGaussian())
                        .toArray());
        return outputs;
    }

    private void write(int[] wells, double[] values) throws IOException {
        Files.writeString(
                folder.resolve("data.csv"),
                IntStream.range(0, WELLS * STEPS)
                        .mapToObj(row -> wells[row / STEPS] + "," + row % STEPS + "," + values[row] + "\n")
                        .collect(Collectors.joining("", "well,step,value\n", "")));
    }

    private static double[] column(Results results, String name) {
        return IntStream.range(0, results.inversion().field().cells())
                .mapToDouble(SurveysBenchmark.column(results.field(), name))
                .toArray();
    }

    private void pumping(int modes, boolean inferred, int truths, int exactSeconds) throws IOException, ModelOutage {
        Path problem = Files.writeString(folder.resolve("problem.toml"), PUMPING);
        List<String> settings = new ArrayList<>(List.of("field.modes=" + modes));
        if (inferred) {
            settings.addAll(List.of(
                    "prior.sd=log-uniform(0.2, 2)",
                    "prior.length=log-uniform(2, 12)",
                    "prior.median=log-uniform(0.2, 5)",
                    "noise.sd=log-uniform(0.002, 0.2)"));
        }
        for (int k = 1; k <= truths; k++) {
            simulate(problem, 20, truth(20, 1));
            Results exact = cases.run(prepare(
                    problem,
                    settings,
                    "stop.time=" + exactSeconds + "s",
                    "model.class=" + PumpingModel.WithAdjoint.class.getName()));
            StringBuilder line = new StringBuilder("truth " + k + ": exact " + outcome(exact));
            for (int solves : modes > 200 ? List.of(500, 1000, 4000) : List.of(200, 500)) {
                line.append("; ").append(beside(exact, cases.run(prepare(problem, settings, "stop.solves=" + solves))));
            }
            System.out.println(line + "; rounded to 1e-4, "
                    + beside(
                            exact,
                            cases.run(prepare(
                                    problem,
                                    settings,
                                    "stop.solves=" + (modes > 200 ? 1000 : 500),
                                    "model.config.rounding=1e-4"))));
        }
    }

    private static String outcome(Results results) {
        Snapshot end = results.snapshot();
        return end.method() + (end.converged() ? " converged" : " NOT converged") + " in " + end.modelEvaluations()
                + " solves, ESS " + Figures.ess(end.convergence().minEss()) + " "
                + results.summary().findValuesAsText("code");
    }

    /** The rms error of the mean log field in posterior sds, and the median ratio of the sds. */
    private static String beside(Results exact, Results other) {
        double[] sds = column(exact, "latent_sd");
        double[] errors = Dense.plus(column(other, "latent_mean"), -1, column(exact, "latent_mean"));
        double[] ratios = column(other, "latent_sd");
        Arrays.setAll(errors, cell -> errors[cell] / sds[cell]);
        Arrays.setAll(ratios, cell -> ratios[cell] / sds[cell]);
        return String.format(
                Locale.ROOT,
                "%s %d: error %.2f, ratio %.2f, non-Gaussianity %.2f",
                other.snapshot().method(),
                other.snapshot().modelEvaluations(),
                Math.sqrt(Dense.square(errors) / errors.length),
                Sample.of(ratios).quantile(0.5),
                other.summary().at("/approximation/non_gaussianity").asDouble(Double.NaN));
    }

    private void forecast(int truths) throws IOException, ModelOutage {
        Path problem = Files.writeString(folder.resolve("problem.toml"), FORECAST);
        int held = 0;
        for (int k = 1; k <= truths; k++) {
            double[] fields = DoubleStream.concat(
                            Arrays.stream(truth(LARGE_SIDE, 8)), Arrays.stream(truth(LARGE_SIDE, 0.3)))
                    .toArray();
            double truth = simulate(problem, LARGE_SIDE, fields)[WELLS * STEPS];
            Results results = cases.run(SurveysBenchmark.prepare(problem));
            ForecastDraws forecast = results.forecasts().get(0);
            Sample posterior = Sample.of(forecast.posterior());
            held += posterior.quantile(0.05) <= truth && truth <= posterior.quantile(0.95) ? 1 : 0;
            System.out.printf(
                    Locale.ROOT,
                    "%s, %d modes, %d solves: truth %.3f, band %.3f to %.3f, prior sd %.3f; held %d of %d%n",
                    results.snapshot().method(),
                    results.inversion().layout().modes(),
                    results.snapshot().modelEvaluations(),
                    truth,
                    posterior.quantile(0.05),
                    posterior.quantile(0.95),
                    Sample.sd(forecast.prior()),
                    held,
                    k);
        }
    }

    private static double[] published(Path file, int column) throws IOException {
        return Files.readAllLines(file).stream()
                .skip(1)
                .mapToDouble(line -> Double.parseDouble(line.split(",", -1)[column]))
                .toArray();
    }

    private void poisson(Path data, List<String> settings) throws IOException, ModelOutage {
        Path problem = Files.writeString(folder.resolve("problem.toml"), POISSON);
        Inversion inversion = prepare(
                problem,
                settings,
                "data.file=" + data.resolve("measurements.csv").toAbsolutePath());
        double[] expected = published(data.resolve("test-output.csv"), 2);
        double[] found = new double[expected.length];
        inversion
                .models()
                .get()
                .solve(new FieldBlock(1, published(data.resolve("test-input.csv"), 2), Map.of()), found);
        System.out.println("the test vector is missed by " + Math.sqrt(Dense.square(Dense.plus(found, -1, expected))));

        Results results = cases.run(inversion);
        double[] means = published(data.resolve("posterior-means.csv"), 2);
        double[] errors = published(data.resolve("posterior-means.csv"), 3);
        double[] ours = column(results, "mean");
        DoubleSummaryStatistics sharp = IntStream.range(0, means.length)
                .filter(cell -> errors[cell] < 1e-3 * means[cell])
                .mapToDouble(cell -> Math.abs(ours[cell] / means[cell] - 1))
                .summaryStatistics();
        System.out.println(outcome(results) + ", R-hat "
                + Figures.rhat(results.snapshot().convergence().maxRhat())
                + "; the worst of " + sharp.getCount() + " sharply known means is off by "
                + Figures.percent(sharp.getMax())
                + "; " + results.summary().path("approximation"));
    }
}
