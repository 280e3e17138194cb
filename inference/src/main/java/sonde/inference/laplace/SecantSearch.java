package sonde.inference.laplace;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * {@link GaussNewton} for a model whose Jacobian is dear. Each true Jacobian serves for many iterations, with Broyden's secant update
 * after each. The search is done when a true Jacobian leads to next to no gain.
 */
public final class SecantSearch implements Linearizer {
    /** The linear model at the search's point. */
    private static final String LINEAR = "linear";

    /** Since the last true Jacobian: the gain in log density, the iterations, and those of them in which no step gained. */
    private static final String GAIN = "gain";

    private static final String AGE = "age";
    private static final String MISSES = "misses";

    private static final String JACOBIANS = "jacobians";
    private static final String JACOBIAN_DUE = "jacobian_due";
    private static final String FAILED_STARTS = "failed_starts";

    private static final int MAX_JACOBIANS = 12;
    private static final int MAX_MISSES = 2;
    private static final int MAX_FAILED_STARTS = 4;

    /** A Jacobian is renewed after so many iterations if that can be paid for, and is used for no more than the second figure. */
    private static final int USUAL_AGE = 10;

    private static final int MAX_AGE = 25;

    /** In prior scales. A step much shorter says more of the model's noise than of its derivatives. */
    private static final double MIN_STEP = 0.1;

    private final Setting setting;
    private final Layout layout;
    private final GaussNewton search;

    public SecantSearch(Setting setting) {
        this.setting = setting;
        this.layout = setting.layout();
        this.search = new GaussNewton(
                LinearPosterior.askingForJacobians(setting),
                GaussNewton.Goal.LAPLACE,
                GaussNewton.FEW_STEPS,
                GaussNewton.MAX_ITERATIONS);
    }

    /** The solves of the least search: the model's noise, a start, one Jacobian and one step. */
    public static int minSolves(Setting setting) {
        return ModelNoise.SOLVES + 1 + MAX_FAILED_STARTS + iterationCost(setting);
    }

    private static int iterationCost(Setting setting) {
        return GaussNewton.FEW_STEPS.length
                + (setting.adjointJacobians()
                        ? Predictor.jacobianCost(setting.target())
                        : setting.layout().inputs());
    }

    @Override
    public NamedArrays start(NamedArrays state) {
        return search.start(state).with(JACOBIAN_DUE, true);
    }

    @Override
    public Optional<Work.Solve> next(NamedArrays state, long left) {
        if (!ModelNoise.isIn(state)) {
            return Optional.of(ModelNoise.measure(setting, noise -> noise.into(state)));
        }
        if (!state.hasNested(LINEAR)) {
            return Optional.of(solveStart(state));
        }
        boolean renewable = left >= iterationCost(setting) && state.scalar(JACOBIANS, 0) < MAX_JACOBIANS;
        Optional<Work.Solve> due = search.next(state);
        if (due.isPresent() && !due.get().withJacobians()) {
            return due.filter(steps -> steps.inputs().length <= left).map(steps -> trySteps(state, steps));
        }
        if (due.isEmpty()) {
            return Optional.of(Work.Solve.nothing(() -> resumed(state).with(JACOBIAN_DUE, true)))
                    .filter(any -> renewable && state.scalar(GAIN) > smallGain());
        }
        if (renewable && (state.flag(JACOBIAN_DUE) || state.scalar(AGE) >= USUAL_AGE)) {
            return Optional.of(renewJacobian(state));
        }
        return due.filter(any -> state.scalar(AGE) < MAX_AGE)
                .map(round -> Work.Solve.nothing(() -> LinearPosterior.answer(round, linear(state))));
    }

    /** A gain that moves each input by about a fifth of its standard deviation. */
    private double smallGain() {
        return 0.5 + 0.02 * layout.inputs();
    }

    private static Linearization linear(NamedArrays state) {
        return Linearization.from(state.nested(LINEAR));
    }

    private Search position(NamedArrays state) {
        return Search.in(state, layout).get(0);
    }

    private NamedArrays resumed(NamedArrays state) {
        Search ended = position(state);
        return Search.into(state, List.of(ended.at(ended.draw(), ended.cost(), true)))
                .with(
                        GaussNewton.ITERATION,
                        Math.min(state.scalar(GaussNewton.ITERATION), GaussNewton.EARLY_ITERATIONS));
    }

    /** No Jacobian is paid for until a start has been solved. One that fails is moved a little. */
    private Work.Solve solveStart(NamedArrays state) {
        Search start = position(state);
        double[] point = Arrays.copyOf(start.draw(), layout.inputs());
        int failures = (int) state.scalar(FAILED_STARTS, 0);
        return new Work.Solve(new double[][] {point}, solved -> {
            if (setting.target().observations().isSolved(solved[0])) {
                return state.withNested(
                        LINEAR,
                        new Linearization(point, solved[0], new double[point.length][solved[0].length]).toArrays());
            }
            if (failures == MAX_FAILED_STARTS) {
                throw new SamplingFailure(
                        "the model could not solve the prior's median field, nor others near it; check the prior's range and units");
            }
            double[] move = PriorRoot.averaged(layout)
                    .times(setting.random(RandomStream.Purpose.STARTS, failures).normals(point.length));
            double[] moved = layout.clampInputs(Dense.plus(start.draw(), 0.1, Arrays.copyOf(move, layout.drawWidth())));
            return Search.into(state, List.of(start.at(moved, start.cost(), true)))
                    .plus(FAILED_STARTS, 1);
        });
    }

    /** The point itself has been solved already. An input whose solve fails keeps its old derivatives. */
    private Work.Solve renewJacobian(NamedArrays state) {
        Linearization old = linear(state);
        Function<Linearization, NamedArrays> keep = fresh -> state.withNested(LINEAR, fresh.toArrays())
                .with(JACOBIAN_DUE, false)
                .with(GAIN, 0)
                .with(AGE, 0)
                .with(MISSES, 0)
                .with(
                        GaussNewton.ITERATION,
                        Math.min(state.scalar(GaussNewton.ITERATION), GaussNewton.EARLY_ITERATIONS))
                .plus(JACOBIANS, 1);
        if (setting.adjointJacobians()) {
            return Linearization.at(setting, new double[][] {old.point()}, found -> keep.apply(found.get(0)));
        }
        double[][] stencil = Linearization.stencil(layout, ModelNoise.differencesIn(state, layout), old.point());
        return new Work.Solve(Arrays.copyOfRange(stencil, 1, stencil.length), solved -> {
            Linearization fresh = Linearization.ofStencil(
                    stencil,
                    Stream.concat(Stream.of(old.predictions()), Arrays.stream(solved))
                            .toArray(double[][]::new));
            Arrays.setAll(
                    fresh.columns(),
                    i -> (setting.target().observations().isSolved(solved[i]) ? fresh : old).columns()[i]);
            return keep.apply(fresh);
        });
    }

    /** Where no step gains, a rejected one still tells how the Jacobian is wrong, and the search tries again. */
    private Work.Solve trySteps(NamedArrays state, Work.Solve steps) {
        double[][] tried = steps.inputs();
        return new Work.Solve(tried, solved -> {
            NamedArrays after = steps.then().apply(solved).plus(AGE, 1);
            Search moved = position(after);
            double[] point = Arrays.copyOf(moved.draw(), layout.inputs());
            for (int k = 0; k < tried.length; k++) {
                if (Arrays.equals(tried[k], point)
                        && setting.target().observations().isSolved(solved[k])) {
                    double[][] columns = secant(linear(state), point, solved[k]);
                    return after.plus(GAIN, Math.abs(position(state).cost() - moved.cost()))
                            .withNested(LINEAR, new Linearization(point, solved[k], columns).toArrays());
                }
            }
            if (state.scalar(MISSES) >= MAX_MISSES) {
                return after;
            }
            Linearization old = linear(state);
            int shorter = 1 + (int) state.scalar(MISSES);
            return resumed(after)
                    .plus(MISSES, 1)
                    .withNested(
                            LINEAR,
                            new Linearization(point, old.predictions(), secant(old, tried[shorter], solved[shorter]))
                                    .toArrays());
        });
    }

    /** The least change of the derivatives that makes them agree with another solve.  */
    private double[][] secant(Linearization old, double[] point, double[] predictions) {
        double[] scales = layout.inputScales();
        double[] step = IntStream.range(0, scales.length)
                .mapToDouble(i -> (point[i] - old.point()[i]) / scales[i])
                .toArray();
        double[] miss = Linearization.finite(Dense.plus(predictions, -1, old.predict(point)));
        double square = Dense.square(step) + MIN_STEP * MIN_STEP;
        double[][] columns = new double[scales.length][];
        Arrays.setAll(columns, i -> Dense.plus(old.columns()[i], step[i] / scales[i] / square, miss));
        return columns;
    }

    @Override
    public Work.Solve finish(NamedArrays state, BiFunction<Linearization, LaplaceApproximation, NamedArrays> then) {
        return Work.Solve.nothing(() -> then.apply(
                linear(state),
                LinearPosterior.fit(setting, linear(state), position(state).draw())));
    }

    @Override
    public boolean wasCutShort(NamedArrays state) {
        return state.scalar(GAIN, 0) > 20 * smallGain();
    }
}
