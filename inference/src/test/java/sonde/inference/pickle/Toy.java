package sonde.inference.pickle;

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
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Transform;
import sonde.inference.kriging.Expansion;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Measurements;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;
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
        Posterior posterior = new Posterior(
                        field.asPrior(),
                        Transform.NONE,
                        List.of(),
                        new Observations(new double[0], new double[0], new int[0], new int[0], List.of()),
                        false)
                .withStateRows(state.modes());
        Method method = new PickleMethod(new PickleSetting(
                new Methods.Setting(posterior, CHAINS, 1, KernelPath.best()),
                new PickleOptions(variant, OptionalDouble.of(sigma * sigma), state.modes(), 0, metropolize),
                new FieldSource(field, Measurements.NONE, (some, parallel) -> field, new double[cells]),
                () -> this,
                Parallel.SERIAL));
        NamedArrays arrays = method.start()
                .withNested(PickleState.STATE, state.toArrays())
                .with(PickleState.VARIANCE, sigma * sigma)
                .with(PickleState.EVALUATIONS, 0)
                .with(PickleState.UNSOLVED, 0);
        arrays = ((Work.Solve) method.next(arrays)).then().apply(new double[0][]);
        while (true) {
            Work.Walk walk = (Work.Walk) method.next(arrays);
            Chains chains = new Chains(0, walk.sampler().starts(), Chains.UNSTARTED);
            Outcome outcome = run(
                    walk.sampler(),
                    chains,
                    posterior,
                    walk instanceof Work.WarmUp warmUp ? warmUp.steps() : draws / CHAINS,
                    arrays);
            if (!(walk instanceof Work.WarmUp warmUp)) {
                return outcome;
            }
            arrays = warmUp.then()
                    .apply(new Work.Window(
                            new Draws(CHAINS, 1, 1, 1),
                            IntStream.range(0, CHAINS).mapToObj(chains::state).toArray(double[][]::new)));
        }
    }

    private Outcome run(Sampler sampler, Chains chains, Posterior posterior, int steps, NamedArrays arrays)
            throws ModelOutage {
        Trial trial = new Trial(posterior, CHAINS);
        Sampler.Proposal proposal = sampler.proposal(CHAINS);
        List<double[]> draws = new ArrayList<>();
        int rejected = 0;
        while (chains.step() < steps) {
            proposal.propose(chains, trial);
            trial.errand.run(this);
            sampler.accept(chains, trial);
            rejected += trial.unsolvable();
            if (chains.step() * CHAINS > draws.size()) {
                IntStream.range(0, CHAINS)
                        .forEach(c -> draws.add(Arrays.copyOf(chains.state(c), posterior.dimension())));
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
