package sonde.inference.mcmc;

import java.util.Arrays;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Layout;

/**
 * How often a chain takes a short step. A point's <em>weight</em> is the target's density over the {@link StudentTProposal}'s. Long steps
 * from a point of great weight succeed in inverse proportion to it, so they are tried in that proportion, and short ones carry the
 * chain out meanwhile.
 *
 * @param level the log weight at which long steps begin to give way; infinite if they never do
 */
public record ShortSteps(double level) {
    public static final ShortSteps EVEN = new ShortSteps(Double.POSITIVE_INFINITY);

    private static final String KEY = "heavy_log_weight";

    /** The least and the greatest chance of a short step. */
    private static final double MIN_SHARE = 0.03;

    private static final double MAX_SHARE = 0.9;

    /** Without a level, all points have this chance, which must be enough for those of great weight. */
    private static final double EVEN_SHARE = 0.12;

    /** The level lies this margin above this quantile of a window's log weights. */
    private static final double MARGIN = 0.2;

    private static final double QUANTILE = 0.9;
    private static final int DRAWS = 256;

    /** The chance of a short step, or of a long one, from a point. */
    double chance(boolean isShort, double logWeight) {
        double least = Double.isFinite(level) ? MIN_SHARE : EVEN_SHARE;
        double ofShort =
                logWeight > level ? Math.min(1 - (1 - least) * FastMath.exp(level - logWeight), MAX_SHARE) : least;
        return isShort ? ofShort : 1 - ofShort;
    }

    public static ShortSteps fit(Layout layout, WhitenedDraws window) {
        StudentTProposal proposal = new StudentTProposal(layout, new RandomStream(0, RandomStream.Purpose.WARM_UP, 0));
        double[] logWeights = new double[Math.min(DRAWS, window.points().length)];
        Arrays.setAll(logWeights, k -> {
            int at = k * window.points().length / logWeights.length;
            return window.logDensities()[at] - proposal.logDensity(window.points()[at]);
        });
        double level = Sample.of(logWeights).quantile(QUANTILE) + MARGIN;
        return Double.isFinite(level) ? new ShortSteps(level) : EVEN;
    }

    public NamedArrays into(NamedArrays state) {
        return state.with(KEY, level);
    }

    static ShortSteps from(NamedArrays state) {
        return state.has(KEY) ? new ShortSteps(state.scalar(KEY)) : EVEN;
    }
}
