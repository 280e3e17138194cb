package sonde.tests.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.api.ModelOutage;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.plan.Methods;
import sonde.inference.plan.Plan;
import sonde.inference.plan.Planner;
import sonde.inference.plan.Request;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;
import sonde.tests.benchmarks.BareChains;
import sonde.tests.benchmarks.Calibration;

/**
 * Every exact method against the posterior of a linear model, worked out cell by cell from the kernel with no basis. The first
 * field's variance is inferred, and is integrated by quadrature.
 */
class SamplerContractTest {
    private static final int CHAINS = 8;
    private static final int NODES = 40;
    private static final Distribution VARIANCE = new Distributions.LogUniform(0.2, 5);

    /** With as many modes as cells, so that nothing is truncated. */
    private static Field field(String suffix, int side, Distribution variance) {
        KernelPrior prior = new KernelPrior(
                CovarianceKernel.EXPONENTIAL,
                variance,
                new Distributions.Fixed(Targets.LENGTH),
                new Distributions.Fixed(0));
        Basis basis =
                Basis.of(Targets.grid(side, side).cells(), prior, Truncation.modes(side * side), KernelPath.best());
        return new Field("field" + suffix, GaussianField.of(basis, prior).named(suffix), Transform.NONE);
    }

    static Stream<Arguments> cases() {
        return Stream.of(
                        Calibration.methods().stream().map(method -> Arguments.of(method, 1, 3, 1, Targets.Noise.ALL)),
                        Stream.of("hmc", "split").map(method -> Arguments.of(method, 1, 11, 1, Targets.Noise.GAUSSIAN)),
                        Stream.of("transport", "hmc", "split", "pcn")
                                .map(method -> Arguments.of(method, 1, 2, 2, Targets.Noise.SHARED)),
                        Stream.of(
                                Arguments.of("auto", 1, 8, 2, Targets.Noise.ALL),
                                Arguments.of("auto", 2, 9, 1, Targets.Noise.CORRELATED)))
                .flatMap(some -> some);
    }

    @ParameterizedTest
    @MethodSource("cases")
    void itFindsTheClosedForm(String method, int temperatures, int side, int fields, Targets.Noise noise)
            throws ModelOutage {
        Field first = field("", side, VARIANCE);
        Target target = fields == 2
                ? Targets.two(first, field("_b", side, new Distributions.Fixed(1)), noise, Distributions.Fixed::new)
                : new Target(
                        List.of(first),
                        List.of(Targets.data("b", List.of(first), 20, noise, Distributions.Fixed::new)),
                        false);
        Request request = new Request(
                method,
                OptionalInt.of(CHAINS),
                OptionalInt.of(temperatures),
                1,
                SamplerOptions.AUTOMATIC,
                new Request.Surrogates(Optional.empty(), Optional.empty(), false, 1, false),
                0,
                false,
                0,
                Optional.empty());
        Plan plan = Planner.plan(target, request);
        int steps = plan.lowRank() || plan.method().equals("hmc") ? 150 : method.equals("pcn") ? 12_000 : 2400;
        Setting setting = Setting.of(
                target,
                CHAINS,
                1,
                new SamplerOptions(
                        OptionalInt.of(steps / 3),
                        OptionalDouble.empty(),
                        true,
                        OptionalInt.empty(),
                        OptionalDouble.empty(),
                        OptionalLong.empty()));
        Draws draws = new BareChains(setting, CHAINS)
                .sample(Methods.create(new Methods.Context(plan, setting, any -> null)), steps);

        Layout layout = target.layout();
        double[] expected = moments(target, side, noise);
        UnaryOperator<double[]> last = target.fields().get(fields - 1).properties(layout, KernelPath.best());
        assertMean(draws, draw -> Math.log(layout.spans().get(0).variance().of(draw)), expected[0]);
        assertMean(draws, draw -> last.apply(draw)[side * side - 1], expected[1]);
        assertMean(draws, draw -> Math.pow(last.apply(draw)[side * side - 1], 2), expected[2]);
    }

    private static void assertMean(Draws draws, ToDoubleFunction<double[]> quantity, double expected) {
        double[][] chains = IntStream.range(0, CHAINS)
                .mapToObj(c -> IntStream.range(0, draws.length())
                        .mapToDouble(k -> quantity.applyAsDouble(draws.draw(c, k)))
                        .toArray())
                .toArray(double[][]::new);
        double[] all = Arrays.stream(chains).flatMapToDouble(Arrays::stream).toArray();
        double ess = Marginal.plainEss(chains);
        assertThat(ess).isGreaterThan(100);
        assertThat(Sample.mean(all)).isCloseTo(expected, within(4.5 * Sample.sd(all) / Math.sqrt(ess)));
    }

    /** The posterior means of the log variance, of the last field's last cell, and of that cell's square. */
    private static double[] moments(Target target, int side, Targets.Noise noise) {
        int cells = side * side * target.fields().size();
        int[] fitted = target.observations().fitted();
        SimpleMatrix model = new SimpleMatrix(target.observations().rows(), cells);
        SimpleMatrix errors = new SimpleMatrix(model.getNumRows(), model.getNumRows());
        for (Dataset data : target.datasets()) {
            double[] matrix = ((Targets.Linear) data.models().get()).matrix();
            Targets.Noise own = data.name().equals("a") ? Targets.Noise.GAUSSIAN : noise;
            model.insertIntoThis(
                    target.firstRow(data), 0, new SimpleMatrix(data.rows(), matrix.length / data.rows(), true, matrix));
            errors.insertIntoThis(
                    target.firstRow(data),
                    target.firstRow(data),
                    matrix(
                            data.rows(),
                            data.rows(),
                            (i, j) -> own.covariance(data.observations().values(), i, j, 1)));
        }
        SimpleMatrix pick = matrix(fitted.length, model.getNumRows(), (i, j) -> fitted[i] == j ? 1 : 0);
        SimpleMatrix values = pick.mult(new SimpleMatrix(target.observations().values()));
        double[] sums = new double[4];
        for (int node = 0; node < NODES; node++) {
            double variance = VARIANCE.quantile((node + 0.5) / NODES);
            int each = side * side;
            SimpleMatrix prior = matrix(
                    cells,
                    cells,
                    (i, j) -> i / each != j / each
                            ? 0
                            : (i < each ? variance : 1)
                                    * Math.exp(-Math.hypot(i % side - j % side, i / side - j / side) / Targets.LENGTH));
            SimpleMatrix across = pick.mult(model).mult(prior.getColumn(cells - 1));
            SimpleMatrix ofData = pick.mult(
                            model.mult(prior).mult(model.transpose()).plus(errors))
                    .mult(pick.transpose());
            double evidence = Math.exp(-values.dot(ofData.solve(values)) / 2) / Math.sqrt(ofData.determinant());
            double mean = across.dot(ofData.solve(values));
            Dense.addMultiple(sums, evidence, new double[] {
                Math.log(variance),
                mean,
                mean * mean + prior.get(cells - 1, cells - 1) - across.dot(ofData.solve(across)),
                1
            });
        }
        return Dense.times(1 / sums[3], sums);
    }

    private static SimpleMatrix matrix(int rows, int columns, ToDoubleBiFunction<Integer, Integer> entry) {
        return new SimpleMatrix(
                rows,
                columns,
                true,
                IntStream.range(0, rows * columns)
                        .mapToDouble(at -> entry.applyAsDouble(at / columns, at % columns))
                        .toArray());
    }
}
