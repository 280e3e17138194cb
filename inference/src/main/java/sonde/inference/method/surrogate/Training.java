package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Observations;
import sonde.inference.sampling.Setting;

/** The policy of an adaptive surrogate: when to refit it, when it will do, and when to give up on it. */
final class Training {
    /** The run's own draws that are solved to check it. */
    static final int AUDIT = 300;
    /** Steps of delayed acceptance that carry the chains from the surrogate's posterior to the true one. */
    static final int CORRECTION_WARM_UP = 20;

    /** Training goes on past mere trust, since the more even the weights, the sharper the check. */
    private static final double AMPLE_ESS_SHARE = 0.9;
    /** From this round, a surrogate that passes will do. */
    private static final int ENOUGH_ROUNDS = 3;

    private static final int MAX_ROUNDS = 7;

    /** A solve is wild if it misses the data by so many times what is usual. */
    private static final double WILD = 20;

    /** Where most of a round is wild nothing is usual, so a prediction is also wild at so many times the largest datum. */
    private static final double ABSURD = 1000;

    private static final String EVEN = "even_draws";

    private final Setting setting;
    private final SurrogateOptions options;

    Training(Setting setting, SurrogateOptions options) {
        this.setting = setting;
        this.options = options;
    }

    /** The solves that delayed acceptance needs to warm up, to take as many steps again, and to give results. */
    static long leastCorrection(int chains, SurrogateOptions options) {
        return 2L * (CORRECTION_WARM_UP + 1) * chains + options.resultSolves();
    }

    long left(SurrogateState state) {
        return options.budget() - state.spent();
    }

    /** The solves for the next round, leaving enough for the final check; 0 if too few to judge by are left. */
    int nextRound(SurrogateState state) {
        int full = LocalFit.roundSize(setting.layout().inputs());
        // The first round only finds where the posterior is, and late ones mend a surrogate that nearly passes.
        long size = options.kind() != SurrogateOptions.Kind.ADAPTIVE
                ? AUDIT
                : state.rounds() == 0 || isSeasoned(state) ? Math.min(full, Math.max(full / 2, AUDIT)) : full;
        long spare = options.exact()
                ? (left(state) - leastCorrection(setting.chains(), options)) / 2
                : left(state) - AUDIT - FinalCheck.MAX_FURTHER_SOLVES;
        return spare < Trust.MIN_SOLVES ? 0 : (int) Math.min(size, spare);
    }

    /** Whether more rounds would be wasted; the run's own draws are still checked in full. */
    boolean isAmple(SurrogateState state) {
        return state.trust().holdsAtItsDraws() && state.trust().essShare() >= AMPLE_ESS_SHARE;
    }

    boolean isGoodEnough(SurrogateState state) {
        return isAmple(state) || (state.trust().passes() && isSeasoned(state));
    }

    boolean isSeasoned(SurrogateState state) {
        return state.rounds() >= ENOUGH_ROUNDS;
    }

    /** Whether refitting has had its chance, so that only the true model can put things right. */
    boolean isExhausted(SurrogateState state) {
        return state.rounds() >= MAX_ROUNDS;
    }

    /**
     * Fits again to the solves, about the latest round's draws. Least squares would be ruined by a few wild predictions, so those are left
     * out; and a fit that is worse than the last at the very solves that it was made from is not taken.
     */
    SurrogateState refit(SurrogateState state) {
        int inputs = setting.layout().inputs();
        Observations data = setting.target().observations();
        double[][] region = state.solves(state.rounds() - 1, "inputs", inputs);
        double[][] latest = withoutAbsurd(state.solves(state.rounds() - 1, "predictions", data.rows()));
        ToDoubleBiFunction<double[], double[]> distance = distanceInMisfits(latest);
        double[][] tame = Arrays.stream(withoutAbsurd(state.solves(0, "predictions", data.rows())))
                .map(one -> distance.applyAsDouble(one, data.values()) > WILD ? Dense.times(Double.NaN, one) : one)
                .toArray(double[][]::new);
        ToDoubleFunction<Polynomial> typicalError = surrogate -> {
            double[][] estimates = surrogate.predictEach(region, setting.path());
            return median(IntStream.range(0, region.length)
                    .mapToDouble(k -> distance.applyAsDouble(estimates[k], latest[k])));
        };
        return LocalFit.of(setting.target(), setting.path(), region, state.solves(0, "inputs", inputs), tame)
                .filter(surrogate -> typicalError.applyAsDouble(surrogate)
                        <= 2 * typicalError.applyAsDouble(state.surrogate().orElseThrow()))
                .map(surrogate -> state.withSurrogate(surrogate, Double.NaN))
                .orElse(state);
    }

    /** The same solves, with any absurd one as if it had failed. */
    private double[][] withoutAbsurd(double[][] solves) {
        Observations data = setting.target().observations();
        ToDoubleFunction<double[]> largest = values -> Arrays.stream(data.fitted())
                .mapToDouble(row -> Math.abs(values[row]))
                .max()
                .orElse(0);
        double limit = ABSURD * largest.applyAsDouble(data.values());
        return Arrays.stream(solves)
                .map(one -> limit > 0 && largest.applyAsDouble(one) > limit ? Dense.times(Double.NaN, one) : one)
                .toArray(double[][]::new);
    }

    /** The root mean square difference of two sets of predictions, each row over its median misfit in some solves. */
    private ToDoubleBiFunction<double[], double[]> distanceInMisfits(double[][] solves) {
        Observations data = setting.target().observations();
        double[] misfits = new double[data.rows()];
        for (int row : data.fitted()) {
            misfits[row] = median(Arrays.stream(solves).mapToDouble(one -> Math.abs(one[row] - data.values()[row])));
        }
        return (a, b) -> Math.sqrt(Arrays.stream(data.fitted())
                .filter(row -> misfits[row] > 0)
                .mapToDouble(row -> (a[row] - b[row]) / misfits[row])
                .map(difference -> difference * difference)
                .average()
                .orElse(0));
    }

    private static double median(DoubleStream values) {
        return Sample.of(values.filter(Double::isFinite).toArray()).quantile(0.5);
    }

    /**
     * The points of a round, from a pilot's draws: an even spread, and then some in and beyond their tails. A fit that never sees a
     * tail cuts it short, and its own draws can then never show that.
     */
    NamedArrays design(Draws pilot, int count) {
        int tails =
                options.kind() == SurrogateOptions.Kind.ADAPTIVE ? Math.min(count / 5, count - Trust.MIN_SOLVES) : 0;
        double[][] even = pilot.spread(0, count - tails);
        double[][] beyond = new ExtremeDraws(setting, pilot, tails).stretched(setting.layout());
        return NamedArrays.empty(1)
                .with(EVEN, even.length)
                .withRows(
                        "draws", Stream.of(even, beyond).flatMap(Arrays::stream).toArray(double[][]::new));
    }

    /** How many of a round's points are draws from the surrogate's posterior. They come first. */
    static int evenDraws(SurrogateState state, int points) {
        return (int) Math.min(state.inner().scalar(EVEN, points), points);
    }

    /** Judges the present surrogate by the solves of a pilot's draws. */
    SurrogateState judge(SurrogateState state, double[][] points, double[][] solved) {
        double[][] draws = Arrays.copyOf(points, evenDraws(state, points.length));
        double[][] truths = Arrays.copyOf(solved, draws.length);
        double[][] estimates = state.surrogate().orElseThrow().predictEach(draws, setting.path());
        return state.withTrust(Trust.of(setting, draws, truths, estimates), 0)
                .plus("surrogate_evaluations", draws.length);
    }

    /** Keeps solves to train the next. */
    SurrogateState keep(SurrogateState state, double[][] draws, double[][] truths) {
        return state.withRound(
                Arrays.stream(draws)
                        .map(draw -> Arrays.copyOf(draw, setting.layout().inputs()))
                        .toArray(double[][]::new),
                truths);
    }
}
