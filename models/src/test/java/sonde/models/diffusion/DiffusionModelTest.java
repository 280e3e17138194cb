package sonde.models.diffusion;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Map;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import sonde.api.ModelOutage;
import sonde.inference.field.Axis;
import sonde.inference.lanes.KernelPath;
import sonde.models.FakeSurvey;
import sonde.models.Gradients;

class DiffusionModelTest {
    private static FakeSurvey rod(int cells, double[] x, double[] t) {
        return new FakeSurvey(
                new Axis("x", 2, 5, cells), Map.of("x", x, "t", t), Map.of("left", -1.0, "right", 2.0, "initial", 0.5));
    }

    private static double[] solve(FakeSurvey survey, double... field) throws ModelOutage {
        return survey.solve(new DiffusionProvider(), KernelPath.best(), field)[0];
    }

    /** The Fourier series for a uniform rod of diffusivity 0.7. */
    private static double series(double x, double t) {
        double s = (x - 2) / 3;
        double value = -1 + 3 * s;
        for (int n = 1; n < 2000; n++) {
            double k = n * Math.PI;
            value += 2 / k * (1.5 + (n % 2 == 0 ? 1.5 : -1.5)) * Math.sin(k * s) * Math.exp(-0.7 * k * k * t / 9);
        }
        return value;
    }

    private static double worstError(int cells) throws ModelOutage {
        Random random = new Random(6);
        double[] x = random.doubles(300, 2, 5).toArray();
        double[] t =
                random.doubles(300, -1.3, 3).map(power -> Math.pow(10, power)).toArray();
        double[] predicted = solve(
                rod(cells, x, t), DoubleStream.generate(() -> 0.7).limit(cells).toArray());
        return IntStream.range(0, 300)
                .mapToDouble(i -> Math.abs(predicted[i] - series(x[i], t[i])))
                .max()
                .orElseThrow();
    }

    @Test
    void matchesTheFourierSeriesOverFourDecadesOfTime() throws ModelOutage {
        assertThat(worstError(3)).isLessThan(5e-4);
        assertThat(worstError(2000)).isLessThan(3e-5);
    }

    @Test
    void twoMaterialsSettleToResistancesInSeries() throws ModelOutage {
        double[] predicted = solve(rod(2, new double[] {2, 2.75, 3.5, 5}, new double[] {1e3, 1e3, 1e3, 1e3}), 1, 3);
        assertThat(predicted).containsExactly(new double[] {-1, 0.125, 1.25, 2}, within(3e-5));
    }

    @Test
    void insulatorsDoNotOverflow() throws ModelOutage {
        double[] predicted =
                solve(rod(3, new double[] {2.5, 3.5, 4.5}, new double[] {1e3, 1e3, 1e3}), 1e12, 1e-200, 1e12);
        assertThat(predicted).containsExactly(new double[] {-1, 0.5, 2}, within(3e-5));
    }

    @Test
    void timeZeroIsTheInitialValue() throws ModelOutage {
        assertThat(solve(rod(2, new double[] {3}, new double[] {0}), 1, 3)).containsExactly(0.5);
    }

    @Test
    void lanesAreIndependent() throws ModelOutage {
        Random random = new Random(7);
        rod(37, random.doubles(20, 2, 5).toArray(), random.doubles(20, 0.01, 5).toArray())
                .assertLanesAreIndependent(new DiffusionProvider(), random);
    }

    @Test
    void theAdjointAgreesWithFiniteDifferences() throws ModelOutage {
        Random random = new Random(10);
        double[] x = random.doubles(20, 2, 5).toArray();
        x[0] = 2;
        x[1] = 5;
        Gradients.assertAgainstDifferences(
                new DiffusionProvider(), rod(37, x, random.doubles(20, 0.01, 5).toArray()), 1e-6);
    }
}
