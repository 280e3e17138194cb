package sonde.inference.kriging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.CholeskyDecomposition;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Cells;
import sonde.inference.field.Grid;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Spectrum;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Truncation;

class KrigingTest {
    private static final KernelPath PATH = KernelPath.PLAIN;
    private static final int CELLS = 30;
    private final Random random = new Random(1);
    private final Cells cells = new Cells(
            List.of("x", "y"),
            Stream.generate(() -> random.doubles(2).toArray()).limit(CELLS).toArray(double[][]::new),
            random.doubles(CELLS, 1, 4).toArray());
    private final StationaryField field = new StationaryField(
            cells,
            CovarianceKernel.MATERN32,
            2,
            new double[] {0.3, 0.6},
            5,
            random.doubles(CELLS).toArray());

    private static RealMatrix covariance(StationaryField field, int[] rows, int[] columns) {
        return new Array2DRowRealMatrix(Arrays.stream(rows)
                .mapToObj(i -> Arrays.stream(columns)
                        .mapToDouble(j -> field.variance() * field.correlation(i, j))
                        .toArray())
                .toArray(double[][]::new));
    }

    private static RealMatrix withNoise(StationaryField field, Measurements data) {
        return covariance(field, data.cells(), data.cells())
                .add(MatrixUtils.createRealDiagonalMatrix(data.sds()).power(2));
    }

    private static RealMatrix departures(StationaryField field, Measurements data) {
        return new Array2DRowRealMatrix(IntStream.range(0, data.count())
                .mapToDouble(k -> data.values()[k] - field.mean() - field.background()[data.cells()[k]])
                .toArray());
    }

    @Test
    void theExpansionHoldsTheLeadingEigenpairsOfTheTextbookConditional() {
        Measurements data = new Measurements(new int[] {3, 11, 20}, new double[] {4, 7, 6}, new double[] {0, 0.5, 0});
        int[] all = IntStream.range(0, CELLS).toArray();
        RealMatrix gain = covariance(field, all, data.cells()).multiply(MatrixUtils.inverse(withNoise(field, data)));
        RealMatrix conditional =
                covariance(field, all, all).subtract(gain.multiply(covariance(field, data.cells(), all)));
        RealMatrix root = MatrixUtils.createRealDiagonalMatrix(
                Arrays.stream(cells.sizes()).map(Math::sqrt).toArray());
        RealMatrix weighted = root.multiply(conditional).multiply(root);
        Spectrum leading = Spectrum.of(new DMatrixRMaj(weighted.getData())).first(6);
        Expansion expansion = field.given(data, Truncation.modes(6), PATH, Parallel.SERIAL);
        assertThat(expansion.mean())
                .containsExactly(
                        gain.multiply(departures(field, data))
                                .add(new Array2DRowRealMatrix(field.background()))
                                .scalarAdd(5)
                                .getColumn(0),
                        within(1e-6));
        RealMatrix shapes = root.multiply(new Array2DRowRealMatrix(
                DMatrixRMaj.wrap(CELLS, 6, expansion.shapes()).get2DData()));
        assertThat(shapes.multiplyTransposed(shapes)
                        .subtract(new Array2DRowRealMatrix(
                                leading.apply(value -> value).get2DData()))
                        .getFrobeniusNorm())
                .isLessThan(1e-4);
        assertThat(expansion.captured())
                .isCloseTo(Arrays.stream(leading.values()).sum() / weighted.getTrace(), within(1e-5));
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.2})
    void noNeighbourOfTheFitIsMoreLikely(double sd) {
        int[] all = IntStream.range(0, CELLS).toArray();
        RealMatrix draw = new CholeskyDecomposition(covariance(field, all, all))
                .getL()
                .multiply(new Array2DRowRealMatrix(
                        DoubleStream.generate(random::nextGaussian).limit(CELLS).toArray()));
        Measurements data = new Measurements(
                all,
                draw.add(new Array2DRowRealMatrix(field.background()))
                        .scalarAdd(5)
                        .getColumn(0),
                DoubleStream.generate(() -> sd).limit(CELLS).toArray());
        ToDoubleFunction<StationaryField> deviance =
                at -> Math.log(new CholeskyDecomposition(withNoise(at, data)).getDeterminant())
                        + departures(at, data)
                                .transposeMultiply(MatrixUtils.inverse(withNoise(at, data)))
                                .multiply(departures(at, data))
                                .getEntry(0, 0);
        StationaryField fit = KernelFit.of(
                field.with(Double.NaN, new double[] {Double.NaN, 0.6}, Double.NaN), data, PATH, warning -> {});
        assertThat(fit.lengths()[1]).isEqualTo(0.6);
        for (double ratio : new double[] {0.99, 1.01}) {
            assertThat(List.of(
                            field,
                            fit.with(fit.variance() * ratio, fit.lengths(), fit.mean()),
                            fit.with(fit.variance(), new double[] {fit.lengths()[0] * ratio, 0.6}, fit.mean()),
                            fit.with(fit.variance(), fit.lengths(), fit.mean() * ratio)))
                    .allMatch(other -> deviance.applyAsDouble(other) > deviance.applyAsDouble(fit));
        }
    }

    @Test
    void aLengthThatTheMeasurementsCannotTellIsWarnedOf() {
        List<Warning> warnings = new ArrayList<>();
        KernelFit.of(
                new StationaryField(
                        new Grid(List.of(new Axis("x", 0, 6, 6))).cells(),
                        CovarianceKernel.MATERN52,
                        Double.NaN,
                        new double[] {Double.NaN},
                        Double.NaN,
                        new double[6]),
                new Measurements(IntStream.range(0, 6).toArray(), new double[] {1, -1, 1, -1, 1, -1}, new double[6]),
                PATH,
                warnings::add);
        assertThat(warnings).extracting(Warning::code).containsExactly("length_not_resolved");
    }

    @Test
    void aVarianceThatTheNoiseHidesIsWarnedOf() {
        StationaryField asked = new StationaryField(
                new Grid(List.of(new Axis("x", 0, 5, 5))).cells(),
                CovarianceKernel.MATERN52,
                Double.NaN,
                new double[] {1},
                Double.NaN,
                new double[5]);
        for (double sd : new double[] {0.5, 0.05}) {
            List<Warning> warnings = new ArrayList<>();
            KernelFit.of(
                    asked,
                    new Measurements(
                            IntStream.range(0, 5).toArray(),
                            new double[] {0.2, -0.2, 0.3, -0.3, 0},
                            new double[] {sd, sd, sd, sd, sd}),
                    PATH,
                    warnings::add);
            assertThat(warnings)
                    .extracting(Warning::code)
                    .isEqualTo(sd > 0.1 ? List.of("variance_not_resolved") : List.of());
        }
    }
}
