package sonde.inference.method.surrogate;

import java.util.Arrays;
import sonde.inference.sampling.Setting;

/** The policy of an adaptive surrogate: when to refit it, when it will do, and when to give up on it. */
final class Training {
    /** The run's own draws that are solved to check it. */
    static final int AUDIT = 300;
    /** Steps of delayed acceptance that carry the chains from the surrogate's posterior to the true one. */
    static final int CORRECTION_WARM_UP = 20;

    /** Training goes on past mere trust, where a mean could still be off by most of a standard deviation. */
    private static final double AMPLE_ESS_SHARE = 0.9;
    /** From this round, a surrogate that passes will do. */
    private static final int ENOUGH_ROUNDS = 3;

    private static final int MAX_ROUNDS = 7;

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
        long spare =
                options.exact() ? (left(state) - leastCorrection(setting.chains(), options)) / 2 : left(state) - AUDIT;
        return spare < Trust.MIN_SOLVES ? 0 : (int) Math.min(size, spare);
    }

    /** Whether more rounds would be wasted; the run's own draws are still checked in full. */
    boolean isAmple(SurrogateState state) {
        return state.trust().essShare() >= AMPLE_ESS_SHARE;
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

    /** Fits again to all the solves, about the latest round's draws. */
    SurrogateState refit(SurrogateState state) {
        int inputs = setting.layout().inputs();
        return LocalFit.of(
                        setting.target(),
                        setting.path(),
                        state.solves(state.rounds() - 1, "inputs", inputs),
                        state.solves(0, "inputs", inputs),
                        state.solves(
                                0,
                                "predictions",
                                setting.target().observations().rows()))
                .map(surrogate -> state.withSurrogate(surrogate, Double.NaN))
                .orElse(state);
    }

    /** Judges the present surrogate by fresh solves. */
    SurrogateState judge(SurrogateState state, double[][] draws, double[][] truths, long step) {
        double[][] estimates = state.surrogate().orElseThrow().predictEach(draws, setting.path());
        return state.withTrust(Trust.of(setting.target(), draws, truths, estimates), step)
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
