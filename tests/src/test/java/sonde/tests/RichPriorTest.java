package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.RandomMatrices_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.CholeskyDecomposition_F64;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.actors.RunPlan;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.mcmc.GeneralizedHamiltonian;
import sonde.inference.plan.Methods;
import sonde.inference.posterior.Approximable;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;
import sonde.storage.RunFolder;

/**
 * A section with a length for each axis, a slope, a background, a logit, a measurement and Student-t noise, against importance
 * sampling from the dense prior, which shares no code with Sonde.
 */
class RichPriorTest {
    private static final int ACROSS = 4;
    private static final int CELLS = 12;
    private static final int MEASURED = 5;
    private static final double[] DATA = {2.2, 2.9, 1.4, 2.4, 9, 1.9};
    private static final List<String> NAMES = List.of("length_x", "length_z", "variance", "slope_z", "noise");

    @TempDir
    static Path scratch;

    private static Path problem;

    /** Of the parameters and then the cells. */
    private static double[] means;

    private static double referenceEss;

    /** Each datum is the mean of two neighbours along x. */
    private static double weight(int row, int cell) {
        return cell / 2 == row ? 0.5 : 0;
    }

    private static double background(int cell) {
        return 1.5 + 0.1 * cell;
    }

    private static double logit(double property) {
        return Math.log((property - 1) / (4 - property));
    }

    private static String lines(int count, IntFunction<String> line) {
        return IntStream.range(0, count).mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
    }

    @BeforeAll
    static void write() throws IOException {
        Files.writeString(
                scratch.resolve("matrix.csv"),
                lines(
                        DATA.length,
                        row -> lines(CELLS, cell -> weight(row, cell) + "")
                                .strip()
                                .replace('\n', ',')));
        Files.writeString(scratch.resolve("data.csv"), "value\n" + lines(DATA.length, row -> DATA[row] + ""));
        Files.writeString(
                scratch.resolve("start.csv"),
                "x,z,value\n"
                        + lines(
                                CELLS,
                                cell -> (cell % ACROSS + 0.5) + "," + (2 * (cell / ACROSS) + 1) + ","
                                        + background(cell)));
        Files.writeString(scratch.resolve("cores.csv"), "x,z,value,sd\n1.5,3,1.6,0.5\n");
        problem = Files.writeString(scratch.resolve("problem.toml"), """
                model = { kind = "linear", matrix = "matrix.csv" }
                data.file = "data.csv"
                noise = { sd = "uniform(0.15, 0.6)", distribution = "student-t(3)" }
                stop.ess = 1500
                sampler.chains = 8
                [field]
                x = { from = 0, to = 4, cells = 4 }
                z = { from = 0, to = 6, cells = 3 }
                modes = 12
                transform = "logit"
                bounds = [1, 4]
                [prior]
                kernel = "exponential"
                variance = "uniform(0.2, 2)"
                length = { x = "uniform(0.5, 6)", z = "uniform(0.5, 12)" }
                slope.z = "uniform(-0.4, 0.4)"
                background = "start.csv"
                measurements = "cores.csv"
                """);
        Random random = new Random(5);
        double[] sums = new double[NAMES.size() + CELLS];
        double total = 0;
        double squares = 0;
        for (int k = 0; k < 150_000; k++) {
            double[] draw = priorDraw(random);
            double weight = likelihood(draw);
            Arrays.setAll(sums, i -> sums[i] + weight * draw[i]);
            total += weight;
            squares += weight * weight;
        }
        double all = total;
        means = Arrays.stream(sums).map(sum -> sum / all).toArray();
        referenceEss = total * total / squares;
    }

    private static double[] priorDraw(Random random) {
        double[] draw = Arrays.copyOf(
                new double[] {
                    random.nextDouble(0.5, 6),
                    random.nextDouble(0.5, 12),
                    random.nextDouble(0.2, 2),
                    random.nextDouble(-0.4, 0.4),
                    random.nextDouble(0.15, 0.6)
                },
                NAMES.size() + CELLS);
        DMatrixRMaj covariance = new DMatrixRMaj(CELLS, CELLS);
        Arrays.setAll(covariance.data, at -> {
            double x = (at / CELLS % ACROSS - at % ACROSS) / draw[0];
            int rows = at / CELLS / ACROSS - at % CELLS / ACROSS;
            return draw[2] * Math.exp(-Math.sqrt(x * x + 4 * rows * rows / (draw[1] * draw[1])));
        });
        CholeskyDecomposition_F64<DMatrixRMaj> cholesky = DecompositionFactory_DDRM.chol(true);
        cholesky.decompose(covariance);
        DMatrixRMaj field = CommonOps_DDRM.mult(
                cholesky.getT(null), RandomMatrices_DDRM.rectangleGaussian(CELLS, 1, 0, 1, random), null);
        for (int cell = 0; cell < CELLS; cell++) {
            int row = cell / ACROSS;
            draw[NAMES.size() + cell] =
                    1 + 3 / (1 + Math.exp(-(field.get(cell) + logit(background(cell)) + draw[3] * 2 * (row - 1))));
        }
        return draw;
    }

    private static double likelihood(double[] draw) {
        double miss = (logit(draw[NAMES.size() + MEASURED]) - logit(1.6)) / 0.5;
        double weight = Math.exp(-miss * miss / 2);
        for (int row = 0; row < DATA.length; row++) {
            double score =
                    (DATA[row] - (draw[NAMES.size() + 2 * row] + draw[NAMES.size() + 2 * row + 1]) / 2) / draw[4];
            weight /= draw[4] * Math.pow(1 + score * score / 3, 2);
        }
        return weight;
    }

    private static void assertAgrees(Path run) throws IOException {
        JsonNode summary = Sonde.summary(run);
        assertThat(summary.path("converged").asBoolean()).isTrue();
        double error = 4.5 * Math.sqrt(1 / summary.path("min_ess").asDouble() + 1 / referenceEss);
        for (int i = 0; i < NAMES.size(); i++) {
            JsonNode found = summary.path("parameters").path(NAMES.get(i));
            assertThat(found.path("mean").asDouble())
                    .as(NAMES.get(i))
                    .isCloseTo(means[i], within(error * found.path("sd").asDouble()));
        }
        Csv field = Csv.read(run.resolve("field.csv"));
        for (int cell = 0; cell < CELLS; cell++) {
            assertThat(field.column("mean")[cell])
                    .as("cell %d", cell)
                    .isCloseTo(means[NAMES.size() + cell], within(error * field.column("sd")[cell]));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"transport", "split"})
    void theSamplersAgreeWithIt(String method) throws IOException {
        assertAgrees(Sonde.run(problem, scratch.resolve(method), "sampler.method=" + method));
    }

    @Test
    void soDoesSplitWithoutGradients() throws IOException {
        Inversion usual =
                Inversion.prepare(new ProblemFiles(problem, Optional.empty(), List.of("sampler.method=split")));
        Setting blind = new Setting(usual.target(), 8, 1, KernelPath.best(), SamplerOptions.AUTOMATIC, false, false);
        assertAgrees(run(usual, blind, UnaryOperator.identity(), "blind"));
    }

    /** A model whose twin predicts too much by some amount. */
    private record WithTwin(ForwardModel model, double bias, double twinsBias)
            implements ForwardModel, Differentiable, Approximable {
        @Override
        public int outputs() {
            return model.outputs();
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) throws ModelOutage {
            model.solve(fields, predictions);
            Arrays.setAll(predictions, at -> predictions[at] + bias);
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) throws ModelOutage {
            ((Differentiable) model).gradient(fields, weights, gradient);
        }

        @Override
        public double secondsPerGradient() {
            return 0;
        }

        @Override
        public ForwardModel approximation() {
            return new WithTwin(model, twinsBias, 0);
        }
    }

    /** The twin is so wrong that the run agrees only because the model corrects each trajectory's end. */
    @ParameterizedTest
    @CsvSource({"true,false", "false,true"})
    void soDoesHmcThatDecidesEachStepEvenAlongAWrongTwin(boolean twin, boolean allInLeapfrog) throws IOException {
        Inversion usual = Inversion.prepare(new ProblemFiles(problem, Optional.empty(), List.of()));
        Dataset data = usual.target().datasets().get(0);
        Target target = usual.target()
                .with(List.of(new Dataset(
                        data.name(),
                        data.fields(),
                        data.scalars(),
                        twin ? () -> new WithTwin(data.models().get(), 0, 0.2) : data.models(),
                        data.observations(),
                        data.noise())));
        Setting setting = Setting.of(target, 8, 1, SamplerOptions.AUTOMATIC);
        assertAgrees(run(
                usual,
                setting,
                state -> state.with(GeneralizedHamiltonian.CHOSEN, true)
                        .with(GeneralizedHamiltonian.ALL_IN_LEAPFROG, allInLeapfrog),
                "twin-" + twin + "-" + allInLeapfrog));
    }

    private static Path run(Inversion usual, Setting setting, UnaryOperator<NamedArrays> firstState, String name) {
        RunPlan plan = usual.plan();
        Method planned = Methods.create(new Methods.Context(usual.choices(), setting, any -> null));
        Method method = new Method() {
            @Override
            public NamedArrays start() {
                return firstState.apply(planned.start());
            }

            @Override
            public Work next(NamedArrays state) {
                return planned.next(state);
            }

            @Override
            public Report report(NamedArrays state) {
                return planned.report(state);
            }

            @Override
            public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
                return planned.migrate(stored, draws);
            }
        };
        Inversion inversion =
                usual.with(usual.setup(), new RunPlan(setting, method, plan.stop(), plan.thin(), plan.timeLimit()));
        try (Engine engine = new Engine(2);
                Run run = Run.create(new RunFolder(scratch.resolve(name)), inversion, 0)) {
            run.execute(engine, snapshot -> {}, results -> {});
        }
        return scratch.resolve(name);
    }
}
