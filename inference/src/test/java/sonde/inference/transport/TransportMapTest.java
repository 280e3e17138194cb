package sonde.inference.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import sonde.inference.Dense;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Posterior;
import sonde.inference.prior.Basis;
import sonde.inference.prior.Kernel;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

class TransportMapTest {
    private final Random random = new Random(4);
    private final Posterior posterior = posterior();
    private final TransportMap map = new TransportMap(posterior, fit(), KernelPath.best(), 1);

    private Posterior posterior() {
        KernelPrior prior = new KernelPrior(
                Kernel.MATERN32,
                new Distributions.Gamma(2, 1),
                new Distributions.LogUniform(0.1, 1),
                new Distributions.Normal(1, 2));
        Observations data = new Observations(
                random.doubles(6).toArray(),
                random.doubles(6, 0.5, 2).toArray(),
                new int[] {0, 1, 0, 1, 1, 0},
                new int[] {0, 1, 2, 3, 4},
                List.of(
                        new Parameter("noise", new Distributions.Jeffreys()),
                        new Parameter("noise_b", new Distributions.Uniform(0.1, 3))));
        return new Posterior(
                Basis.of(
                        new Grid(List.of(new Axis("x", 0, 1, 9))).cells(),
                        prior,
                        Truncation.modes(3),
                        KernelPath.best()),
                prior,
                Transform.LOG,
                List.of(new Parameter("shift", new Distributions.Normal(0, 0.1))),
                data,
                false);
    }

    private LinearFit fit() {
        double[][] stencil = ModeSearch.stencil(posterior, posterior.inputCentres());
        double[][] predictions = new double[stencil.length][];
        Arrays.setAll(predictions, k -> random.doubles(6, 0, 1e-3).toArray());
        return LinearFit.of(posterior, stencil, predictions);
    }

    private Trial evaluated(double[] point) {
        Trial trial = new Trial(posterior, 1);
        map.evaluate(point, trial);
        return trial;
    }

    /** The whole prior stage, skews included, against its own differences. */
    @Test
    void theWhitenedGradientAgreesWithFiniteDifferences() {
        int size = posterior.dimension();
        Reference plain = Reference.diagonal(
                random.doubles(size, -0.3, 0.3).toArray(),
                random.doubles(size, 0.5, 1).toArray());
        Reference reference = new Reference(
                plain.mean(), plain.factor(), random.doubles(size, -0.7, 0.7).toArray());
        Sampler.Prior prior = new Tuning(map.fit, reference, 0, 1, new double[0][])
                .prior(new Methods.Setting(posterior, 1, 1, KernelPath.best()), 1, true);
        Trial trial = new Trial(posterior, 1);
        double[] point = random.doubles(size, -1.5, 1.5).toArray();
        System.arraycopy(point, 0, trial.point, 0, size);
        prior.evaluate(trial);
        trial.pullBack.accept(trial);
        assertThat(reference.whiten(map.points(trial.draw))).containsExactly(point, within(1e-8));
        for (int i = 0; i < size; i++) {
            double difference = 0;
            for (int sign : new int[] {-1, 1}) {
                trial.point[i] = point[i] + sign * 1e-5;
                prior.evaluate(trial);
                difference += sign * trial.logPrior[0] / 2e-5;
            }
            trial.point[i] = point[i];
            assertThat(trial.byPoint[i]).as(posterior.name(i)).isCloseTo(difference, within(1e-6));
        }
    }

    @Test
    void pointsUndoesEvaluate() {
        double[] point = random.doubles(posterior.dimension(), -2, 2).toArray();
        assertThat(map.points(evaluated(point).draw)).containsExactly(point, within(1e-8));
    }

    @Test
    void aDrawsDensityIsCarriedToItsPoint() {
        int size = posterior.dimension();
        Trial trial = evaluated(random.doubles(size, -2, 2).toArray());
        double logLikelihood = -3.5;
        trial.draw[size] += logLikelihood;
        assertThat(map.weighedPoints(trial.draw)[size]).isCloseTo(trial.logPrior[0] + logLikelihood, within(1e-7));
    }

    /** The two log priors differ by the map's log Jacobian, up to a constant. */
    @Test
    void theJacobianAgreesWithFiniteDifferences() {
        int size = posterior.dimension();
        double[] offsets = new double[5];
        for (int k = 0; k < offsets.length; k++) {
            double[] point = random.doubles(size, -1.5, 1.5).toArray();
            DMatrixRMaj jacobian = new DMatrixRMaj(size, size);
            for (int j = 0; j < size; j++) {
                double[] up = point.clone();
                double[] down = point.clone();
                up[j] += 1e-5;
                down[j] -= 1e-5;
                for (int i = 0; i < size; i++) {
                    jacobian.set(i, j, (evaluated(up).draw[i] - evaluated(down).draw[i]) / 2e-5);
                }
            }
            Trial trial = evaluated(point);
            offsets[k] = trial.logPrior[0] - trial.draw[size] - Math.log(Math.abs(CommonOps_DDRM.det(jacobian)));
            assertThat(offsets[k]).isCloseTo(offsets[0], within(1e-6));
        }
    }

    @Test
    void theGradientAgreesWithFiniteDifferences() {
        int size = posterior.dimension();
        double[] point = random.doubles(size, -1.5, 1.5).toArray();
        // Any linear function of the draw will do for a likelihood.
        double[] slopes = random.doubles(size, -2, 2).toArray();
        Trial trial = evaluated(point);
        System.arraycopy(slopes, 0, trial.byDraw, 0, size);
        double[] gradient = new double[size];
        new TransportGradient(map, KernelPath.best()).evaluate(point, trial, gradient);
        for (int i = 0; i < size; i++) {
            double difference = 0;
            for (int sign : new int[] {-1, 1}) {
                double[] moved = point.clone();
                moved[i] += sign * 1e-5;
                Trial there = evaluated(moved);
                difference += sign * (there.logPrior[0] + Dense.dot(there.draw, 0, slopes, size)) / 2e-5;
            }
            assertThat(gradient[i]).as(posterior.name(i)).isCloseTo(difference, within(1e-6));
        }
    }
}
