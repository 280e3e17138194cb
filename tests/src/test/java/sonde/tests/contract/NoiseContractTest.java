package sonde.tests.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Transform;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Target;

/** Every noise model against its dense covariance matrix. */
class NoiseContractTest {
    private static final int ROWS = 11;

    private static Target target(Targets.Noise noise) {
        return Targets.one(Targets.Prior.PLAIN, Transform.NONE, noise);
    }

    static Stream<Targets.Noise> gaussian() {
        return Arrays.stream(Targets.Noise.values()).filter(Targets.Noise::isGaussian);
    }

    private static double[] draw(Layout layout, double times) {
        double[] draw = layout.medianDraw();
        IntStream.range(layout.firstNoiseRow(), layout.globalRows()).forEach(row -> draw[row] *= times);
        return draw;
    }

    private static SimpleMatrix covariance(
            Targets.Noise noise, Observations data, int[] rows, int[] columns, double times) {
        return new SimpleMatrix(Arrays.stream(rows)
                .mapToObj(i -> Arrays.stream(columns)
                        .mapToDouble(j -> noise.covariance(data.values(), i, j, times))
                        .toArray())
                .toArray(double[][]::new));
    }

    private static SimpleMatrix fittedPart(double[] values, Observations data) {
        return new SimpleMatrix(
                Arrays.stream(data.fitted()).mapToDouble(row -> values[row]).toArray());
    }

    @ParameterizedTest
    @MethodSource("gaussian")
    void theDensityAndPrecisionAreThoseOfTheDenseMatrix(Targets.Noise noise) {
        Target target = target(noise);
        Observations data = target.observations();
        DataDensity density = new DataDensity(target, 1);
        double[] offsets = new double[3];
        for (int k = 0; k < offsets.length; k++) {
            double[] predictions = new Random(k).doubles(ROWS).toArray();
            double[] residuals = data.residuals(predictions, 0);
            double[] draw = draw(target.layout(), 0.6 + 0.5 * k);
            SimpleMatrix dense = covariance(noise, data, data.fitted(), data.fitted(), 0.6 + 0.5 * k);
            SimpleMatrix weighted = dense.solve(fittedPart(residuals, data));
            offsets[k] = density.evaluate(predictions, draw)
                    + (weighted.dot(fittedPart(residuals, data)) + Math.log(dense.determinant())) / 2;
            assertThat(offsets[k]).isCloseTo(offsets[0], within(1e-8));
            assertThat(fittedPart(density.precision(predictions, draw).apply(residuals), data)
                            .getDDRM()
                            .data)
                    .containsExactly(weighted.getDDRM().data, within(1e-8));
        }
    }

    @ParameterizedTest
    @MethodSource("gaussian")
    void aRowThatIsNotFittedHasItsConditionalDistribution(Targets.Noise noise) {
        Target target = target(noise);
        Observations data = target.observations();
        double[] predictions = new Random(1).doubles(ROWS).toArray();
        predictions[2] = data.values()[2];
        SimpleMatrix across = covariance(noise, data, data.fitted(), new int[] {2}, 1);
        SimpleMatrix weights =
                covariance(noise, data, data.fitted(), data.fitted(), 1).solve(across);
        double sd = Math.sqrt(noise.covariance(data.values(), 2, 2, 1) - weights.dot(across));
        NoiseModel.Predictive predictive = target.datasets().get(0).noise().predictive(target.layout());
        RandomStream random = new RandomStream(1, RandomStream.Purpose.SAMPLING, 1);
        double[] draw = draw(target.layout(), 1);
        double[] errors = DoubleStream.generate(() -> predictive.sample(draw, predictions, random)[2])
                .limit(4000)
                .toArray();
        assertThat(Sample.mean(errors))
                .isCloseTo(
                        weights.dot(fittedPart(data.residuals(predictions, 0), data)),
                        within(4.5 * sd / Math.sqrt(errors.length)));
        assertThat(Sample.sd(errors)).isCloseTo(sd, within(4.5 * sd / Math.sqrt(2.0 * errors.length)));
    }

    @ParameterizedTest
    @EnumSource
    void theGradientsMatchFiniteDifferences(Targets.Noise noise) {
        Target target = target(noise);
        Layout layout = target.layout();
        DataDensity density = new DataDensity(target, 1);
        double[] predictions = new Random(1).doubles(ROWS).toArray();
        double[] draw = Targets.draw(layout);
        double[] byPrediction = new double[ROWS];
        double[] byDraw = new double[layout.dimension()];
        density.evaluate(predictions, draw);
        density.differentiate(draw, byPrediction, byDraw);
        assertThat(byPrediction)
                .containsExactly(
                        Differences.gradient(moved -> density.evaluate(moved, draw), predictions, ROWS), within(1e-4));
        assertThat(byDraw)
                .containsExactly(
                        Differences.gradient(moved -> density.evaluate(predictions, moved), draw, byDraw.length),
                        within(1e-4));
    }
}
