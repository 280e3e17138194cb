package sonde.inference.method.ensemble;

import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.laplace.LaplaceApproximation;
import sonde.inference.laplace.LinearPosterior;
import sonde.inference.laplace.Linearization;
import sonde.inference.laplace.LinearizedMethod;
import sonde.inference.laplace.Linearizer;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * An iterative ensemble smoother, after Chen and Oliver, "Levenberg–Marquardt forms of the iterative ensemble smoother for efficient
 * history matching and uncertainty quantification". The sensitivities come from a regression over an ensemble, so their cost does not
 * grow with the unknowns, and a simulator's noise averages out. Early updates are damped by the ensemble's misfit.
 *
 * <p>Unlike theirs, each iteration draws its members afresh from the updated Gaussian. New members try new directions, so the ensemble
 * cannot collapse, and what is learnt of the sensitivities adds up.
 */
public final class EnsembleSmoother implements Linearizer {
    public static final String NAME = "ensemble";
    public static final int DEFAULT_SOLVES = 1000;

    private static final int ITERATIONS = 6;
    private static final int DAMPED_ITERATIONS = 3;
    private static final int MAX_ITERATIONS = 16;
    private static final int MIN_MEMBERS = 10;
    private static final int MAX_MEMBERS = 300;

    public static final int MIN_SOLVES = ITERATIONS * MIN_MEMBERS + LinearizedMethod.MIN_CORRECTION;

    /** The share of a budget, beyond the least, that goes to correcting draws. */
    private static final double CORRECTION_SHARE = 0.1;

    private static final String ITERATION = "iteration";
    private static final String LINEAR = "linear";
    private static final String INPUTS = "last_inputs";
    private static final String PREDICTIONS = "last_predictions";

    private final Setting setting;
    private final long budget;

    private EnsembleSmoother(Setting setting, long budget) {
        this.setting = setting;
        this.budget = budget;
    }

    public static Method create(Setting setting) {
        long budget = setting.options().solves().orElse(DEFAULT_SOLVES);
        return new LinearizedMethod(NAME, setting, new EnsembleSmoother(setting, budget), OptionalLong.of(budget));
    }

    private long keptBack() {
        return (long) (CORRECTION_SHARE * (double) (budget - MIN_SOLVES));
    }

    @Override
    public NamedArrays start(NamedArrays state) {
        return state.with(ITERATION, 0)
                .with(INPUTS)
                .with(PREDICTIONS)
                .withNested(LINEAR, Linearization.flat(setting.target()).toArrays());
    }

    private static Linearization linear(NamedArrays state) {
        return Linearization.from(state.nested(LINEAR));
    }

    private LaplaceApproximation gaussian(NamedArrays state) {
        return state.scalar(ITERATION) == 0 ? LaplaceApproximation.ofPrior(setting) : LaplaceApproximation.in(state);
    }

    @Override
    public Optional<Work.Solve> next(NamedArrays state, long left) {
        int iteration = (int) state.scalar(ITERATION);
        int size = (int) Math.min((budget - LinearizedMethod.MIN_CORRECTION - keptBack()) / ITERATIONS, MAX_MEMBERS);
        if (setting.target().priorOnly() || iteration >= MAX_ITERATIONS || left - keptBack() < size) {
            return Optional.empty();
        }
        double[][] members =
                gaussian(state).sample(setting, setting.random(RandomStream.Purpose.WARM_UP, iteration), size);
        return Optional.of(new Work.Solve(members, solved -> update(state, members, solved)));
    }

    /** Members whose solves failed are left out. */
    private NamedArrays update(NamedArrays state, double[][] members, double[][] solved) {
        Target target = setting.target();
        int[] good = IntStream.range(0, members.length)
                .filter(k -> target.observations().isSolved(solved[k]))
                .toArray();
        if (good.length < MIN_MEMBERS / 2) {
            throw new SamplingFailure("the model solved only " + good.length + " of the ensemble's " + members.length
                    + " fields; check the prior's range and units");
        }
        double[][] inputs = Arrays.stream(good)
                .mapToObj(k -> Arrays.copyOf(members[k], setting.layout().inputs()))
                .toArray(double[][]::new);
        double[][] predictions = Arrays.stream(good).mapToObj(k -> solved[k]).toArray(double[][]::new);
        double[][] columns = LocalisedRegression.update(
                setting,
                linear(state),
                joined(state.rows(INPUTS, inputs[0].length), inputs),
                joined(state.rows(PREDICTIONS, predictions[0].length), predictions));
        Linearization linear = new Linearization(Dense.mean(inputs), Dense.mean(predictions), columns);
        int iteration = (int) state.scalar(ITERATION) + 1;
        double[] draw = gaussian(state).mode().clone();
        System.arraycopy(linear.point(), 0, draw, 0, inputs[0].length);
        LaplaceApproximation updated = iteration > DAMPED_ITERATIONS
                ? LinearPosterior.fit(setting, linear, draw)
                : damped(linear, draw, predictions, iteration);
        return updated.into(state, iteration)
                .with(ITERATION, iteration)
                .withNested(LINEAR, linear.toArrays())
                .withRows(INPUTS, inputs)
                .withRows(PREDICTIONS, predictions);
    }

    private static double[][] joined(double[][] first, double[][] second) {
        return Stream.of(first, second).flatMap(Arrays::stream).toArray(double[][]::new);
    }

    /** Noise that is inferred takes up the members' misfit. Whatever misfit remains inflates it, less at each iteration. */
    private LaplaceApproximation damped(Linearization linear, double[] draw, double[][] predictions, int iteration) {
        Observations data = setting.target().observations();
        DataDensity density = new DataDensity(setting.target(), 1);
        density.fitNoise(draw, Arrays.copyOf(predictions, Math.min(predictions.length, MIN_MEMBERS)));
        UnaryOperator<double[]> precision = density.precision(linear.predictions(), draw);
        double misfit = Sample.of(Arrays.stream(predictions)
                        .map(one -> data.residuals(one, 0))
                        .mapToDouble(
                                residuals -> Dense.dot(residuals, precision.apply(residuals)) / data.fitted().length)
                        .toArray())
                .quantile(0.5);
        return LaplaceApproximation.given(
                setting, linear, draw, StrictMath.pow(Math.max(misfit, 1), iteration / (DAMPED_ITERATIONS + 1.0) - 1));
    }

    @Override
    public Work.Solve finish(NamedArrays state, BiFunction<Linearization, LaplaceApproximation, NamedArrays> then) {
        return Work.Solve.nothing(() -> then.apply(linear(state), gaussian(state)));
    }

    @Override
    public boolean wasCutShort(NamedArrays state) {
        return false;
    }
}
