package sonde.inference.mcmc;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.laplace.LinearFit;
import sonde.inference.laplace.TransportMap;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.MarkovKernel;

class HamiltonianTest {
    private static final int CHAINS = 8;
    private static final Distribution ONE = new Distributions.Fixed(1);

    /** It observes its one cell and its scalar, and notes every value of that scalar. */
    private record Direct(DoubleSummaryStatistics shares) implements ForwardModel, Differentiable {
        @Override
        public int outputs() {
            return 2;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            System.arraycopy(fields.values(), 0, predictions, 0, fields.lanes());
            for (int c = 0; c < fields.lanes(); c++) {
                predictions[fields.lanes() + c] = fields.scalar("share", c, Double.NaN);
                shares.accept(predictions[fields.lanes() + c]);
            }
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            System.arraycopy(weights, 0, gradient.values(), 0, fields.lanes());
            IntStream.range(0, fields.lanes())
                    .forEach(c -> gradient.addScalar("share", c, weights[fields.lanes() + c]));
        }
    }

    private final Direct model = new Direct(new DoubleSummaryStatistics());

    /** The chains start with the cell at some value, and with the scalar near its bound. */
    private double[] cellsAfter(Move move, int steps, double start) throws ModelOutage {
        KernelPrior prior = new KernelPrior(CovarianceKernel.EXPONENTIAL, ONE, ONE, new Distributions.Fixed(0));
        Basis basis = Basis.of(
                new Grid(List.of(new Axis("x", 0, 1, 1))).cells(), prior, Truncation.modes(1), KernelPath.best());
        List<Field> fields = List.of(new Field("field", GaussianField.of(basis, prior), Transform.NONE));
        Dataset data = new Dataset(
                "data",
                fields,
                List.of(new Parameter("share", new Distributions.Uniform(0, 1))),
                () -> model,
                new Observations(new double[] {0, 1}, new int[] {0, 1}),
                IndependentNoise.gaussian(2, new Parameter("noise", ONE)));
        Target target = new Target(fields, List.of(data), false);
        MarkovKernel kernel = move.kernel(
                target.layout(),
                move.into(NamedArrays.empty(1), 0.9, 3),
                lanes -> new TransportMap(target, LinearFit.NONE, KernelPath.best(), lanes),
                1,
                () -> new RandomStream(1, RandomStream.Purpose.SAMPLING, 1),
                false);
        ChainBlock block = new ChainBlock(
                kernel,
                target.layout(),
                0,
                Stream.generate(() -> new double[] {start, 0.9, 0})
                        .limit(CHAINS)
                        .toArray(double[][]::new),
                0);
        Likelihood likelihood = new Likelihood(target, KernelPath.best(), CHAINS);
        for (int step = 0; step < steps; step++) {
            block.step(likelihood);
        }
        return Arrays.stream(block.chains().states())
                .mapToDouble(state -> state[0])
                .toArray();
    }

    @ParameterizedTest
    @EnumSource
    void aModelNeverGetsAScalarOutsideItsPrior(Move move) throws ModelOutage {
        cellsAfter(move, 50, 0);
        assertThat(model.shares().getMin()).isGreaterThanOrEqualTo(0);
        assertThat(model.shares().getMax()).isBetween(0.999, 1.0);
    }

    /** From so far out the energy of one step falls by millions. */
    @Test
    void aSingleLeapfrogStepIsNotHeldBackAsADivergence() throws ModelOutage {
        assertThat(Arrays.stream(cellsAfter(Move.MALA, 60, 1e4))).allMatch(cell -> Math.abs(cell) < 10);
    }
}
