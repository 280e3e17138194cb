package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.management.OperatingSystemMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import sonde.api.FieldBlock;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.Results;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.KernelField;
import sonde.formats.results.Column;
import sonde.inference.Figures;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Cells;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.storage.RunFolder;

/** The figures of docs/sections.md. Each argument names a part; the real surveys need {@link PublicData}. */
public final class SurveysBenchmark {
    private static final Path ARRENAES = Path.of("benchmarks/surveys/arrenaes.toml");
    private static final String PICKS =
            "data.file=" + PublicData.of("arrenaes/AM13_data.eas").toAbsolutePath();
    private static final int TRUTHS = 24;

    private SurveysBenchmark() {}

    public static void main(String[] arguments) throws IOException {
        try (Cases cases = new Cases()) {
            for (String part : arguments.length > 0
                    ? List.of(arguments)
                    : List.of("basis", "modes", "arrenaes", "held-out", "coverage")) {
                switch (part) {
                    case "basis" -> bases();
                    case "modes" -> steps(cases);
                    case "arrenaes" -> run(cases, ARRENAES, true, PICKS);
                    case "held-out" -> heldOut(cases);

                    case "coverage" -> coverage(cases);
                    default -> throw new IllegalArgumentException("there is no part " + part);
                }
            }
        }
    }

    static Inversion prepare(Path problem, String... overrides) {
        return Inversion.prepare(new ProblemFiles(problem, Optional.empty(), List.of(overrides)));
    }

    static Results run(Cases cases, Path problem, boolean tells, String... overrides) {
        long start = System.nanoTime();
        AtomicReference<Results> results = new AtomicReference<>();
        try (Engine engine = new Engine(2);
                Run run = Run.create(new RunFolder(cases.freshFolder()), prepare(problem, overrides), 0)) {
            ObjectNode summary = run.execute(engine, snapshot -> {}, results::set);
            if (tells) {
                System.out.println(problem + ": " + Math.round((System.nanoTime() - start) / 1e9) + " s\n" + summary);
            }
        }
        return Objects.requireNonNull(results.get());
    }

    static IntToDoubleFunction column(List<Column> columns, String name) {
        return columns.stream()
                .filter(column -> column.name().equals(name))
                .findAny()
                .orElseThrow()
                .values();
    }

    /** It needs Linux, and to be the first part, for the peak memory. */
    private static void bases() throws IOException {
        Grid flat = new Grid(List.of(new Axis("x", 0, 400, 400), new Axis("y", 0, 250, 250)));
        Grid solid = new Grid(List.of(new Axis("x", 0, 400, 50), new Axis("y", 0, 400, 50), new Axis("z", 0, 320, 40)));
        for (Domain domain : List.of(flat, solid, Mesh.of(flat))) {
            long start = System.nanoTime();
            Distribution one = new Distributions.Fixed(1);
            KernelPrior prior = new KernelPrior(
                    CovarianceKernel.MATERN52,
                    one,
                    Collections.nCopies(domain.axisNames().size(), new Distributions.LogUniform(20, 200)),
                    one);
            Basis basis = Basis.of(domain, prior, Truncation.modes(500), KernelPath.best());
            double captured = basis.capturedAt(50);
            System.out.println(domain.getClass().getSimpleName() + " " + domain.axisNames() + ", " + domain.count()
                    + " cells, 500 modes holding " + Figures.percent(captured) + " at a length of 50: "
                    + Figures.rounded((System.nanoTime() - start) / 1e9, 2) + " s");
        }
        Files.readAllLines(Path.of("/proc/self/status")).stream()
                .filter(line -> line.startsWith("VmHWM"))
                .forEach(System.out::println);
    }

    /** The processor's time for a step, solves included, as the modes grow. The first run only warms the compiler. */
    private static void steps(Cases cases) {
        OperatingSystemMXBean system = ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class);
        for (int modes : new int[] {100, 100, 200, 400, 800}) {
            Inversion inversion = prepare(
                    Cases.folder("crosshole"),
                    "field.x.cells=24",
                    "field.z.cells=36",
                    "field.modes=" + modes,
                    "field.tail_modes=0",
                    "sampler.chains=4",
                    "sampler.warmup=20",
                    "stop.steps=" + 24_000 / modes);
            List<long[]> marks = new ArrayList<>();
            try (Engine engine = new Engine(1);
                    Run run = Run.create(new RunFolder(cases.freshFolder()), inversion, 0)) {
                run.execute(
                        engine,
                        snapshot -> {
                            if (snapshot.steps() > 0
                                    && snapshot.steps()
                                            < inversion.plan().stop().steps()) {
                                marks.add(
                                        new long[] {system.getProcessCpuTime(), snapshot.steps() * snapshot.chains()});
                            }
                        },
                        results -> {});
            }
            long[] first = marks.get(0);
            long[] last = marks.get(marks.size() - 1);
            System.out.println(
                    modes + " modes: " + Figures.rounded((last[0] - first[0]) / 1e6 / (last[1] - first[1]), 2)
                            + " ms for a step of a chain");
        }
    }

    /** A pair that was picked twice is held out whole. */
    private static void heldOut(Cases cases) throws IOException {
        Path problem = ARRENAES;
        DataSet data =
                prepare(problem, PICKS, "field.modes=1").problem().experiment().data();
        List<String> pairOfRow = IntStream.range(0, data.rows())
                .mapToObj(row -> data.model().placeColumns().stream()
                        .map(name -> data.column(name)[row] + ",")
                        .collect(Collectors.joining()))
                .toList();
        List<String> pairs = pairOfRow.stream().distinct().collect(Collectors.toCollection(ArrayList::new));
        Collections.shuffle(pairs, new Random(1));
        Set<String> held = Set.copyOf(pairs.subList(0, pairs.size() / 5));
        Path picks = Files.writeString(
                cases.freshFolder(),
                IntStream.range(0, data.rows())
                        .mapToObj(row -> pairOfRow.get(row) + data.observed(row) + ","
                                + (held.contains(pairOfRow.get(row)) ? 0 : 1) + "\n")
                        .collect(Collectors.joining("", "source_x,source_z,receiver_x,receiver_z,time,use\n", "")));
        List<Column> predictions = run(cases, problem, true, "data.file=" + picks, "stop.ess=200", "stop.rhat=1.05")
                .predictions();
        int[] rows = IntStream.range(0, data.rows())
                .filter(row -> held.contains(pairOfRow.get(row)))
                .toArray();
        long covered = Arrays.stream(rows)
                .filter(row -> within(predictions, "predictive_", row, data.observed(row)))
                .count();
        double squares = Arrays.stream(rows)
                .mapToDouble(column(predictions, "residual"))
                .map(residual -> residual * residual)
                .sum();
        System.out.println("held out: " + held.size() + " of " + pairs.size() + " pairs; " + covered + " of their "
                + rows.length + " picks are in the 90% predictive band; rms "
                + Figures.rounded(Math.sqrt(squares / rows.length), 3));
    }

    static boolean within(List<Column> columns, String prefix, int row, double value) {
        return value >= column(columns, prefix + "q05").applyAsDouble(row)
                && value <= column(columns, prefix + "q95").applyAsDouble(row);
    }

    /** Inverts truths that are drawn, hyperparameters and all, from the example's prior by a dense factor of all cells. */
    private static void coverage(Cases cases) throws IOException {
        Path problem = Cases.folder("crosshole");
        Inversion example = prepare(problem);
        DataSet data = example.problem().experiment().data();
        double[] shares = new double[TRUTHS];
        Random random = new Random(1);
        int converged = 0;
        for (int k = 0; k < TRUTHS; k++) {
            double[] truth = truth(example, random);
            double[] times = new double[data.rows()];
            try {
                example.models().get().solve(new FieldBlock(1, truth, Map.of()), times);
            } catch (ModelOutage e) {
                throw new SamplingFailure(e);
            }
            double noise = example.data().noise().parameters().get(0).prior().quantile(random.nextDouble());
            Path picks = Files.writeString(
                    cases.freshFolder(),
                    IntStream.range(0, times.length)
                            .mapToObj(row -> data.model().placeColumns().stream()
                                            .map(name -> data.column(name)[row] + ",")
                                            .collect(Collectors.joining())
                                    + (times[row] + noise * random.nextGaussian()) + "\n")
                            .collect(Collectors.joining("", "source_x,source_z,receiver_x,receiver_z,time\n", "")));
            Results results = run(
                    cases,
                    problem,
                    false,
                    "data.file=" + picks,
                    "sampler.warmup=60",
                    "stop.ess=200",
                    "stop.rhat=1.05",
                    "stop.max_steps=1000");
            converged += results.snapshot().converged() ? 1 : 0;
            shares[k] = IntStream.range(0, truth.length)
                            .filter(cell -> within(results.field(), "", cell, truth[cell]))
                            .count()
                    / (double) truth.length;
            System.err.println("truth " + (k + 1) + ": " + Figures.percent(shares[k]) + " after "
                    + results.snapshot().steps() + " steps");
        }
        System.out.println(TRUTHS + " truths, " + converged + " converged: " + Figures.percent(Sample.mean(shares))
                + " ± "
                + Figures.percent(Sample.sd(shares) / Math.sqrt(TRUTHS)) + " of cells are in the 90% band; from "
                + Figures.percent(Sample.of(shares).quantile(0)) + " to "
                + Figures.percent(Sample.of(shares).quantile(1)));
    }

    static double[] truth(Inversion example, Random random) {
        KernelPrior prior = ((KernelField) example.problem().fieldPrior()).prior();
        double variance = prior.variance().quantile(random.nextDouble());
        double mean = prior.mean().quantile(random.nextDouble());
        Cells cells = example.problem()
                .experiment()
                .domain()
                .cells()
                .inUnitsOf(prior.lengths().stream()
                        .mapToDouble(length -> length.quantile(random.nextDouble()))
                        .toArray());
        int count = cells.count();
        DMatrixRMaj covariance = new DMatrixRMaj(count, count);
        Arrays.setAll(
                covariance.data, at -> variance * prior.kernel().correlation(cells.distance(at / count, at % count)));
        DMatrixRMaj field = CommonOps_DDRM.mult(
                Dense.cholesky(covariance).orElseThrow(),
                RandomMatrices_DDRM.rectangleGaussian(count, 1, 0, 1, random),
                null);
        return Arrays.stream(field.data).map(value -> Math.exp(mean + value)).toArray();
    }
}
