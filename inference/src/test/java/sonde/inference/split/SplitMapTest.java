package sonde.inference.split;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.LatentField;
import sonde.inference.posterior.Measurements;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Trend;
import sonde.inference.prior.Basis;
import sonde.inference.prior.Kernel;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Trial;
import sonde.inference.transport.ModeSearch;

class SplitMapTest {
    private static final int CELLS = 20;
    private static final int ROWS = 7;
    private static final double[] MATRIX =
            new Random(1).doubles(ROWS * CELLS, -1, 1).toArray();

    private record Linear() implements ForwardModel, Differentiable {
        @Override
        public int outputs() {
            return ROWS;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            KernelPath.PLAIN.kernels().multiply(MATRIX, CELLS, fields.values(), predictions, fields.lanes());
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            KernelPath.PLAIN.kernels().addTransposed(MATRIX, CELLS, weights, gradient.values(), fields.lanes());
        }
    }

    /** A section with two lengths, a slope and two measurements, and its map at one point. */
    private static final class Case {
        final Posterior posterior;
        final Likelihood likelihood;
        final SplitMap map;
        final double[] point;

        Case(Transform transform, NoiseShape shape) throws ModelOutage {
            Grid grid = new Grid(List.of(new Axis("x", 0, 5, 5), new Axis("z", 0, 4, 4)));
            Distribution length = new Distributions.LogUniform(1, 5);
            KernelPrior prior = new KernelPrior(
                    Kernel.MATERN32,
                    new Distributions.Uniform(0.1, 0.5),
                    List.of(length, length),
                    new Distributions.Normal(0.2, 0.5));
            LatentField field = new LatentField(
                    Basis.of(grid, prior, Truncation.modes(15), KernelPath.best()),
                    prior.variance(),
                    List.of(new Parameter("length_x", length), new Parameter("length_z", length)),
                    new Trend(
                            prior.mean(),
                            List.of(new Trend.Slope(
                                    new Parameter("slope_z", new Distributions.Normal(0, 0.1)),
                                    grid.cells().offsets(1))),
                            new double[0]),
                    new Measurements(new int[] {3, 11}, new double[] {0.4, -0.1}, new double[2]));
            Observations data = new Observations(
                    new Random(2).doubles(ROWS).toArray(),
                    new Random(3).doubles(ROWS, 0.5, 1).toArray(),
                    new int[ROWS],
                    IntStream.range(0, ROWS).toArray(),
                    List.of(new Parameter("noise", new Distributions.LogUniform(0.001, 0.1))),
                    List.of(shape));
            posterior = new Posterior(field, transform, List.of(), data, false);
            likelihood = new Likelihood(posterior, new Linear(), KernelPath.best(), 1);
            Methods.Setting setting = new Methods.Setting(posterior, 1, 1, KernelPath.best());
            double[] draw = PriorDraws.of(posterior, KernelPath.best(), 1)[0];
            draw[posterior.level(0).row()] = 0.02;
            double[][] stencil = ModeSearch.stencil(posterior, draw);
            map = new SplitMap(
                    setting,
                    Evidence.of(
                            posterior,
                            Tangent.of(setting, stencil, likelihood.solve(stencil), new double[] {0.02}),
                            draw));
            point = new Random(4).doubles(posterior.dimension(), -1, 1).toArray();
        }

        Trial weigh(SplitMap.Mapped mapped) throws ModelOutage {
            Trial trial = new Trial(posterior, 1);
            System.arraycopy(mapped.draw(), 0, trial.draw, 0, trial.draw.length);
            trial.wantsGradient = true;
            likelihood.evaluate(trial);
            return trial;
        }

        double[] gradient() throws ModelOutage {
            SplitMap.Mapped mapped = map.map(point);
            double[] gradient = Arrays.copyOf(weigh(mapped).byDraw, posterior.inputs());
            map.pullBack(mapped, gradient);
            return gradient;
        }

        SplitMap.Mapped nudged(int row, double by) {
            double[] moved = point.clone();
            moved[row] += by;
            return map.map(moved);
        }
    }

    @Test
    void aLinearModelLeavesAStandardNormalAtOtherHyperparameters() throws ModelOutage {
        Case linear = new Case(Transform.NONE, NoiseShape.GAUSSIAN);
        assertThat(linear.gradient())
                .containsExactly(Arrays.stream(linear.point, 0, 17).map(w -> -w).toArray(), within(1e-5));
    }

    @Test
    void theMapInvertsAndHasItsJacobian() throws ModelOutage {
        Case one = new Case(Transform.LOG, NoiseShape.GAUSSIAN);
        SplitMap.Mapped mapped = one.map.map(one.point);
        assertThat(one.map.point(mapped.draw())).containsExactly(one.point, within(1e-7));
        // The two densities differ by the Jacobian and by a constant, which a second point cancels.
        double first = mapped.logPrior() - mapped.draw()[one.point.length] - logJacobian(one);
        Arrays.setAll(one.point, i -> 0.3 - one.point[i]);
        mapped = one.map.map(one.point);
        assertThat(mapped.logPrior() - mapped.draw()[one.point.length] - logJacobian(one))
                .isCloseTo(first, within(1e-5));
    }

    private static double logJacobian(Case one) {
        int size = one.point.length;
        DMatrixRMaj jacobian = new DMatrixRMaj(size, size);
        for (int j = 0; j < size; j++) {
            double[] above = one.nudged(j, 1e-4).draw();
            double[] below = one.nudged(j, -1e-4).draw();
            for (int i = 0; i < size; i++) {
                jacobian.set(i, j, (above[i] - below[i]) / 2e-4);
            }
        }
        return Math.log(Math.abs(CommonOps_DDRM.det(jacobian)));
    }

    @Test
    void gradientsUnderStudentNoiseMatchDifferences() throws ModelOutage {
        Case one = new Case(Transform.logit(-1, 3), new NoiseShape(4));
        double[] gradient = one.gradient();
        for (int row = 0; row < gradient.length; row++) {
            SplitMap.Mapped above = one.nudged(row, 1e-5);
            SplitMap.Mapped below = one.nudged(row, -1e-5);
            double change = above.logPrior()
                    + one.weigh(above).logLikelihood[0]
                    - below.logPrior()
                    - one.weigh(below).logLikelihood[0];
            assertThat(gradient[row]).isCloseTo(change / 2e-5, within(1e-4));
        }
        SplitMap.Mapped mapped = one.map.map(one.point);
        int noise = one.posterior.level(0).row();
        Trial before = one.weigh(mapped);
        mapped.draw()[noise] += 1e-9;
        assertThat(before.byDraw[noise])
                .isCloseTo(
                        (one.weigh(mapped).logLikelihood[0] - before.logLikelihood[0]) / 1e-9, withinPercentage(0.01));
    }
}
