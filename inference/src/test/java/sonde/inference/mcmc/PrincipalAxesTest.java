package sonde.inference.mcmc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.sampling.Reparameterization;

class PrincipalAxesTest {
    private static final int SIZE = 120;
    private static final int DRAWS = 300;

    private static final Reparameterization IDENTITY = lanes -> new Reparameterization.Worker() {
        @Override
        public void forward(double[] positions, double[] draws, double[] logPrior) {
            System.arraycopy(positions, 0, draws, 0, positions.length);
        }

        @Override
        public double[] inverse(double[] draws) {
            return draws.clone();
        }
    };

    private final Random random = new Random(5);

    private double[] normals() {
        return DoubleStream.generate(random::nextGaussian).limit(SIZE).toArray();
    }

    /** The sample's greatest variance is about 2.7 here. */
    @Test
    void aStandardNormalHasNone() {
        double[][] draws = Stream.generate(this::normals).limit(DRAWS).toArray(double[][]::new);

        assertThat(PrincipalAxes.of(draws, DRAWS, KernelPath.best())).isSameAs(PrincipalAxes.NONE);
    }

    @Test
    void wideDirectionsBecomeTheFirstCoordinatesWithUnitSpread() {
        double[] first = normals();
        double[] second = normals();
        Supplier<double[]> source = () -> Dense.plus(
                Dense.plus(normals(), 3 + 2 * random.nextGaussian(), first), 0.6 * random.nextGaussian(), second);
        PrincipalAxes axes = PrincipalAxes.of(
                Stream.generate(source).limit(DRAWS).toArray(double[][]::new), DRAWS, KernelPath.best());

        Reparameterization.Worker map = PrincipalAxes.from(axes.into(NamedArrays.empty(1)))
                .before(IDENTITY)
                .worker(1);
        double[][] fresh =
                Stream.generate(source).limit(DRAWS).map(map::inverse).toArray(double[][]::new);
        assertThat(axes.sds()).hasSize(2);
        for (int i = 0; i < SIZE; i++) {
            int row = i;
            double[] values = Arrays.stream(fresh).mapToDouble(one -> one[row]).toArray();
            assertThat(Sample.mean(values)).isCloseTo(0, within(4.5 * Math.sqrt(2.0 / DRAWS)));
            assertThat(Sample.sd(values)).isCloseTo(1, within(4.5 / Math.sqrt(DRAWS)));
        }
    }
}
