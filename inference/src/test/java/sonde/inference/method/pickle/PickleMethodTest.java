package sonde.inference.method.pickle;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.linear.Array2DRowRealMatrix;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.api.ModelOutage;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.kriging.Expansion;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;

class PickleMethodTest {
    private static final Expansion ONE =
            new Expansion(new double[1], new double[] {1}, new double[] {1}, new double[] {1});
    private static final Toy EXPONENTIAL = new Toy(1, z -> Math.exp(z) - 1.5, Math::exp, 0);
    private static final Toy CUBIC = new Toy(1, z -> z + 0.3 * z * z * z - 1, z -> 1 + 0.9 * z * z, 0);
    private final Random random = new Random(1);

    /** The true means are 0.168 and 0.526; the paper's acceptance ratio would give 0.411 and 0.715. */
    @ParameterizedTest
    @CsvSource({
        "true, RANDOMIZED, false, 0.288",
        "true, RANDOMIZED, true, 0.174",
        "true, HAMILTONIAN, false, 0.168",
        "false, RANDOMIZED, false, 0.612",
        "false, RANDOMIZED, true, 0.525",
        "false, HAMILTONIAN, false, 0.526"
    })
    void inOneDimensionTheWeightMovesTheMeanTowardsTheTruth(
            boolean exponential, Variant variant, boolean metropolize, double mean) throws ModelOutage {
        Toy.Outcome outcome = (exponential ? EXPONENTIAL : CUBIC)
                .sample(ONE, ONE, exponential ? 0.5 : 0.7, variant, metropolize, 40_000);
        double error = Toy.Outcome.error(outcome.column(0));
        assertThat(error).isLessThan(0.01);
        assertThat(Sample.mean(outcome.column(0))).isCloseTo(mean, within(4 * error));
        assertThat(outcome.rejected()).isZero();
    }

    /** Cells differ widely in how much they vary, so that only some equations are stiff. */
    private Expansion expansion(int cells, int modes) {
        double[] sizes = random.doubles(cells, -3, 1).map(Math::exp).toArray();
        return new Expansion(
                random.doubles(cells).toArray(),
                IntStream.range(0, cells * modes)
                        .mapToDouble(at -> sizes[at / modes] * random.nextGaussian() / Math.sqrt(modes))
                        .toArray(),
                new double[modes],
                new double[cells]);
    }

    /** With 40 + 40 modes a sample has its own preconditioner; with 5 + 5 it has the whole Hessian. */
    @ParameterizedTest
    @CsvSource({"5, RANDOMIZED, false", "5, RANDOMIZED, true", "5, HAMILTONIAN, false", "40, RANDOMIZED, false"})
    void aLinearResidualGivesTheExactGaussian(int modes, Variant variant, boolean metropolize) throws ModelOutage {
        int cells = 60;
        int dimension = 2 * modes;
        double sigma = 0.2;
        Expansion field = expansion(cells, modes);
        Expansion state = expansion(cells, modes);
        RealMatrix slopes = new Array2DRowRealMatrix(IntStream.range(0, cells)
                .mapToObj(cell -> IntStream.range(0, dimension)
                        .mapToDouble(i ->
                                (i < modes ? 2 * field.shape(cell, i) : -state.shape((cell + 1) % cells, i - modes))
                                        / sigma)
                        .toArray())
                .toArray(double[][]::new));
        RealMatrix offsets = new Array2DRowRealMatrix(IntStream.range(0, cells)
                .mapToDouble(cell -> (2 * field.mean()[cell] - 1 - state.mean()[(cell + 1) % cells]) / sigma)
                .toArray());
        RealMatrix precision = slopes.transpose().multiply(slopes).add(MatrixUtils.createRealIdentityMatrix(dimension));
        RealMatrix mean = MatrixUtils.inverse(precision)
                .multiply(slopes.transpose().multiply(offsets))
                .scalarMultiply(-1);
        Spectrum pairs = Spectrum.of(new DMatrixRMaj(precision.getData()));
        Toy.Outcome outcome =
                new Toy(cells, y -> 2 * y - 1, y -> 2, -1).sample(field, state, sigma, variant, metropolize, 2400);
        assertThat(outcome.state().mode().orElseThrow()).containsExactly(mean.getColumn(0), within(1e-3));
        assertThat(outcome.state().conditionNumber())
                .isCloseTo(pairs.values()[0] / pairs.values()[dimension - 1], withinPercentage(0.01));
        RealMatrix whitening = new Array2DRowRealMatrix(pairs.apply(Math::sqrt).get2DData());
        double[][] white = Arrays.stream(outcome.draws())
                .map(draw -> whitening
                        .multiply(new Array2DRowRealMatrix(draw).subtract(mean))
                        .getColumn(0))
                .toArray(double[][]::new);
        for (int i = 0; i < dimension; i++) {
            int row = i;
            assertMean(white, draw -> draw[row], 0);
            assertMean(white, draw -> draw[row] * draw[row], 1);
            assertMean(white, draw -> draw[row] * draw[(row + 1) % dimension], 0);
        }
        assertMean(white, Dense::square, dimension);
        if (variant == Variant.RANDOMIZED) {
            assertThat(Arrays.stream(outcome.column(0)).distinct())
                    .as("no draw is rejected")
                    .hasSize(2400);
        }
    }

    private static void assertMean(double[][] draws, ToDoubleFunction<double[]> function, double expected) {
        double[] values = Arrays.stream(draws).mapToDouble(function).toArray();
        assertThat(Sample.mean(values)).isCloseTo(expected, within(4.5 * Toy.Outcome.error(values)));
    }

    /** The posterior would be N(0, ½), but the residual is undefined above one sd, so a sixth of the searches find no minimum. */
    @Test
    void aFailedOptimisationIsCountedAndDrawnAgain() throws ModelOutage {
        double wall = Math.sqrt(0.5);
        Toy.Outcome outcome = new Toy(1, z -> z < wall ? z : Double.NaN, z -> 1, 0)
                .sample(ONE, ONE, 1, Variant.RANDOMIZED, false, 800);
        double tries = 800 + outcome.rejected();
        assertThat(outcome.rejected() / tries).isCloseTo(0.1587, within(4 * Math.sqrt(0.1587 * 0.8413 / tries)));
        assertThat(outcome.column(0)).hasSize(800).doesNotHaveDuplicates();
    }

    @Test
    void aRunWhoseOptimisationsAllFailStops() {
        assertThatThrownBy(() -> new Toy(1, z -> Math.abs(z) < 1e-3 ? z : Double.NaN, z -> 1, 0)
                        .sample(ONE, ONE, 1, Variant.RANDOMIZED, false, 8))
                .isInstanceOf(SamplingFailure.class)
                .hasMessageContaining("in a row");
    }
}
