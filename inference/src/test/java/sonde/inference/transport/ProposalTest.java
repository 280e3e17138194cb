package sonde.inference.transport;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import sonde.inference.Dense;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;
import sonde.inference.prior.Basis;
import sonde.inference.prior.Kernel;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;

/** The reference and the choice of steps, on a target that is a standard normal. */
class ProposalTest {
    private static final int CHAINS = 32;
    private static final int STEPS = 3000;

    private final Random random = new Random(4);

    private double[][] weighedNormals(int count, int size) {
        return Stream.generate(() -> {
                    double[] point = new double[size + 1];
                    Arrays.setAll(point, i -> random.nextGaussian());
                    point[size] = -Dense.dot(point, 0, point, size) / 2;
                    return point;
                })
                .limit(count)
                .toArray(double[][]::new);
    }

    @Test
    void theDensityFixesAGaussianAsWellAsTheMomentsOfNineTimesThePoints() {
        double[][] weighed = weighedNormals(400, 6);
        Reference moments = Reference.fit(
                        Arrays.stream(weighed)
                                .map(point -> Arrays.copyOf(point, 6))
                                .toArray(double[][]::new),
                        400)
                .orElseThrow();
        double[][] fresh = weighedNormals(2000, 6);
        assertThat(Sample.sd(Whitened.of(Whitened.polished(moments, weighed).reference(), fresh)
                        .misfits()))
                .isLessThan(Sample.sd(Whitened.of(moments, fresh).misfits()) / 3);
    }

    /** The reference is off to one side, so half of the target has short steps more often than the other. */
    @Test
    void shortStepsThatDependOnThePointLeaveTheTargetAlone() {
        KernelPrior prior = new KernelPrior(
                Kernel.MATERN32,
                new Distributions.Fixed(1),
                new Distributions.LogUniform(0.1, 1),
                new Distributions.Fixed(0));
        Posterior posterior = new Posterior(
                Basis.of(
                        new Grid(List.of(new Axis("x", 0, 1, 9))).cells(),
                        prior,
                        Truncation.modes(2),
                        KernelPath.best()),
                prior,
                Transform.LOG,
                List.of(),
                new Observations(new double[0], new double[0], new int[0], new int[0], List.of()),
                true);
        Reference reference = Reference.diagonal(new double[] {1, 0, 0}, new double[] {1, 1, 1});
        double level = ShortSteps.fit(posterior, Whitened.of(reference, weighedNormals(256, 3)))
                        .level()
                - 2;
        Metropolis metropolis = new Metropolis(posterior, Optional.empty());
        Sampler sampler = new CrankNicolson(
                new Methods.Setting(posterior, CHAINS, 1, KernelPath.best()),
                new Tuning(LinearFit.none(), reference, 1, 1, weighedNormals(CHAINS, 3)),
                metropolis,
                () -> new RandomStream(1, RandomStream.Purpose.SAMPLING, 1),
                true,
                new ShortSteps(level));

        Chains chains = new Chains(0, sampler.starts(), Chains.UNSTARTED);
        Trial trial = new Trial(posterior, CHAINS);
        Sampler.Proposal proposal = sampler.proposal(CHAINS);
        Sampler.Prior stage = sampler.prior(CHAINS);
        double[] means = new double[CHAINS];
        int shortSteps = 0;
        for (int step = 0; step < STEPS; step++) {
            proposal.propose(chains, trial);
            stage.evaluate(trial);
            sampler.accept(chains, trial);
            for (int c = 0; c < CHAINS; c++) {
                means[c] += (1 + metropolis.point(chains.state(c), 0)) / STEPS;
                shortSteps += Double.isNaN(trial.stepSize[c]) ? 1 : 0;
            }
        }
        assertThat(shortSteps).isBetween(CHAINS * STEPS / 5, CHAINS * STEPS * 4 / 5);
        assertThat(Sample.mean(means)).isCloseTo(0, within(4.5 * Sample.sd(means) / Math.sqrt(CHAINS)));
    }
}
