package sonde.inference.mcmc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import sonde.api.ModelOutage;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.laplace.LinearFit;
import sonde.inference.laplace.TransportMap;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;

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
        MomentMap moments = MomentMap.fit(
                        Arrays.stream(weighed)
                                .map(point -> Arrays.copyOf(point, 6))
                                .toArray(double[][]::new),
                        400)
                .orElseThrow();
        double[][] fresh = weighedNormals(2000, 6);
        assertThat(Sample.sd(
                        WhitenedDraws.of(WhitenedDraws.refined(moments, weighed).reference(), fresh)
                                .misfits()))
                .isLessThan(Sample.sd(WhitenedDraws.of(moments, fresh).misfits()) / 3);
    }

    /** The reference is off to one side, so half of the target has short steps more often than the other. */
    @Test
    void shortStepsThatDependOnThePointLeaveTheTargetAlone() throws ModelOutage {
        KernelPrior prior = new KernelPrior(
                CovarianceKernel.MATERN32,
                new Distributions.Fixed(1),
                new Distributions.LogUniform(0.1, 1),
                new Distributions.Fixed(0));
        Basis basis = Basis.of(
                new Grid(List.of(new Axis("x", 0, 1, 9))).cells(), prior, Truncation.modes(2), KernelPath.best());
        Target target =
                new Target(List.of(new Field("field", GaussianField.of(basis, prior), Transform.LOG)), List.of(), true);
        Layout layout = target.layout();
        MomentMap reference = MomentMap.diagonal(new double[] {1, 0, 0}, new double[] {1, 1, 1});
        double level = ShortSteps.fit(layout, WhitenedDraws.of(reference, weighedNormals(256, 3)))
                        .level()
                - 2;
        Metropolis metropolis = new Metropolis(layout, 0, Optional.empty());
        Reparameterization map = reference.before(
                lanes -> new TransportMap(target, LinearFit.NONE, KernelPath.best(), lanes), 0, KernelPath.best());
        MarkovKernel kernel = new CrankNicolson(
                layout,
                map,
                metropolis,
                () -> new RandomStream(1, RandomStream.Purpose.SAMPLING, 1),
                true,
                new ShortSteps(level));
        ChainBlock block = new ChainBlock(kernel, layout, 0, PriorDraws.of(layout, KernelPath.best(), CHAINS), 0);
        Likelihood likelihood = new Likelihood(target, KernelPath.best(), CHAINS);
        double[] means = new double[CHAINS];
        StudentTProposal proposal = new StudentTProposal(layout, new RandomStream(1, RandomStream.Purpose.WARM_UP, 0));
        int heavy = 0;
        for (int step = 0; step < STEPS; step++) {
            block.step(likelihood);
            for (int c = 0; c < CHAINS; c++) {
                double[] state = block.chains().state(c);
                means[c] += (1 + metropolis.position(state, 0)) / STEPS;
                heavy += metropolis.logDensity(state)
                                        - proposal.logDensity(IntStream.range(0, 3)
                                                .mapToDouble(i -> metropolis.position(state, i))
                                                .toArray())
                                > level
                        ? 1
                        : 0;
            }
        }
        assertThat(heavy).as("points above the level").isBetween(CHAINS * STEPS / 10, CHAINS * STEPS * 9 / 10);
        assertThat(Sample.mean(means)).isCloseTo(0, within(4.5 * Sample.sd(means) / Math.sqrt(CHAINS)));
    }
}
