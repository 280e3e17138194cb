package sonde.inference.method.pickle;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalDouble;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.api.Residuals;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Transform;
import sonde.inference.kriging.Expansion;
import sonde.inference.lanes.KernelPath;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Measurements;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/** A model whose residual in each cell is a function of the field there, plus a multiple of the next cell's state. */
record Toy(int cells, DoubleUnaryOperator residual, DoubleUnaryOperator slope, double coupling)
        implements ForwardModel, Residuals {
    private static final int CHAINS = 8;

    /** The draws without their densities, the rejected evaluations, and the method's last state. */
    record Outcome(double[][] draws, int rejected, PickleState state) {
        double[] column(int row) {
            return Arrays.stream(draws).mapToDouble(draw -> draw[row]).toArray();
        }

        /** The Monte Carlo error of the mean of some values, one for each draw. */
        static double error(double[] values) {
            int length = values.length / CHAINS;
            return Sample.sd(values)
                    / Math.sqrt(Marginal.plainEss(IntStream.range(0, CHAINS)
                            .mapToObj(c -> IntStream.range(0, length)
                                    .mapToDouble(i -> values[i * CHAINS + c])
                                    .toArray())
                            .toArray(double[][]::new)));
        }
    }

    /** Drives the method as the stages do, from given priors. */
    Outcome sample(Expansion field, Expansion state, double sigma, Variant variant, boolean metropolize, int draws)
            throws ModelOutage {
        List<Field> fields = List.of(new Field("field", field.asPrior(), Transform.NONE));
        Dataset none = new Dataset(
                "data",
                fields,
                List.of(),
                () -> this,
                new Observations(new double[0], new int[0]),
                IndependentNoise.gaussian(0, new Parameter("noise", new Distributions.Fixed(1))));
        Target target = new Target(fields, List.of(none), false).withStateRows(state.modes());
        Method method = new PickleMethod(new PickleSetting(
                Setting.of(target, CHAINS, 1, SamplerOptions.AUTOMATIC),
                new PickleOptions(variant, OptionalDouble.of(sigma * sigma), state.modes(), 0, metropolize),
                new FieldSource(field, Measurements.NONE, (some, parallel) -> field, new double[cells]),
                Parallel.SERIAL));
        NamedArrays arrays = method.start()
                .withNested(PickleState.STATE, state.toArrays())
                .with(PickleState.VARIANCE, sigma * sigma)
                .with(PickleState.EVALUATIONS, 0)
                .with(PickleState.UNSOLVED, 0);
        while (true) {
            while (method.next(arrays) instanceof Work.Solve solve) {
                arrays = solve.then().apply(new double[0][]);
            }
            Work.Walk walk = (Work.Walk) method.next(arrays);
            ChainBlock block = new ChainBlock(walk.kernel(), target.layout(), 0, walk.starts(), 0);
            Outcome outcome =
                    run(block, target, walk instanceof Work.WarmUp warmUp ? warmUp.steps() : draws / CHAINS, arrays);
            if (!(walk instanceof Work.WarmUp warmUp)) {
                return outcome;
            }
            arrays = warmUp.then()
                    .apply(new Work.Window(
                            new Draws(CHAINS, 1, 1, 1), block.chains().states()));
        }
    }

    private static Outcome run(ChainBlock block, Target target, int steps, NamedArrays arrays) throws ModelOutage {
        Likelihood likelihood = new Likelihood(target, KernelPath.best(), CHAINS);
        List<double[]> draws = new ArrayList<>();
        int rejected = 0;
        while (block.chains().step() < steps) {
            block.propose();
            block.reparameterize();
            block.evaluate(likelihood);
            boolean stepped = block.accept();
            rejected += block.trial().unsolvable();
            for (int c = 0; stepped && c < CHAINS; c++) {
                draws.add(Arrays.copyOf(block.chains().state(c), target.layout().dimension()));
            }
        }
        return new Outcome(draws.toArray(double[][]::new), rejected, new PickleState(arrays));
    }

    @Override
    public int[][] stencils() {
        return IntStream.range(0, cells)
                .mapToObj(cell ->
                        IntStream.of(cell, (cell + 1) % cells).distinct().toArray())
                .toArray(int[][]::new);
    }

    @Override
    public void residuals(FieldBlock field, double[] state, double[] residuals) {
        Arrays.setAll(
                residuals, cell -> residual.applyAsDouble(field.values()[cell]) + coupling * state[(cell + 1) % cells]);
    }

    @Override
    public void jacobians(FieldBlock field, double[] state, double[] byField, double[] byState) {
        int width = byField.length / cells;
        Arrays.setAll(byField, at -> at % width == 0 ? slope.applyAsDouble(field.values()[at / width]) : 0);
        Arrays.setAll(byState, at -> at % width == width - 1 ? coupling : 0);
    }

    @Override
    public int outputs() {
        return 0;
    }

    @Override
    public int cellOf(int output) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void states(FieldBlock fields, double[] states) {
        throw new UnsupportedOperationException();
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        throw new UnsupportedOperationException();
    }
}
