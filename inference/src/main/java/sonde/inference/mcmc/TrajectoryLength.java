package sonde.inference.mcmc;

import java.util.Arrays;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;

/**
 * Sets the longest trajectory to that at which the slowest coordinates gain most for each leapfrog step. In warm-up the chains try
 * up to twice the present length, and sum their squared jumps in a few bins of length.
 */
public record TrajectoryLength(Layout layout) implements Adaptation {
    /** In periods of {@link Hamiltonian}. */
    static final String MAX_LENGTH = "leaps";

    private static final int BINS = 4;
    private static final int LIMIT = 128;

    /** The longest that is tried under a tuning. */
    static int tried(NamedArrays tuning) {
        return (int) Math.min(2 * tuning.scalar(MAX_LENGTH), LIMIT);
    }

    /** A tuning whose longest trajectory has so many times the periods. */
    public static NamedArrays scaled(NamedArrays tuning, double factor) {
        return tuning.with(MAX_LENGTH, Math.ceil(factor * tuning.scalar(MAX_LENGTH)));
    }

    /** The entries of a state that the sums take: by bin, the count and then the squared jumps. */
    static int sums(Layout layout) {
        return BINS * (layout.dimension() + 1);
    }

    private static int bin(Layout layout, int length, int longest) {
        return Hamiltonian.jumpsAt(layout) + (length - 1) * BINS / longest * (layout.dimension() + 1);
    }

    /** Takes in a trajectory that is about to be decided, weighted by its chance of acceptance. */
    static void record(
            double[] state,
            Metropolis metropolis,
            Layout layout,
            double[] end,
            double logRatio,
            int length,
            int longest) {
        int bin = bin(layout, length, longest);
        state[bin]++;
        double chance = logRatio > -40 ? FastMath.exp(Math.min(logRatio, 0)) : 0;
        for (int i = 0; i < end.length && chance > 0; i++) {
            double jump = end[i] - metropolis.position(state, i);
            state[bin + 1 + i] += chance * jump * jump;
        }
    }

    /** Lengths are uniform up to the longest, so each candidate is scored on its bin and all below. The noise and the state are left out. */
    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        if (window.states()[0].length <= Hamiltonian.jumpsAt(layout) || tuning.flag(AdaptiveMcmc.TERMINAL)) {
            return tuning;
        }
        int tried = tried(tuning);
        double[] sums = new double[layout.firstNoiseRow() + 1];
        int best = 1;
        double bestScore = 0;
        for (int longest = 1; longest <= tried; longest++) {
            int bin = bin(layout, longest, tried);
            if (longest < tried && bin(layout, longest + 1, tried) == bin) {
                continue;
            }
            for (double[] state : window.states()) {
                Dense.addMultiple(sums, 1, Arrays.copyOfRange(state, bin, bin + sums.length));
            }
            // A mean squared jump of 2 is an independent draw, and going further does nothing for variances or tails.
            double jump = Math.min(Arrays.stream(sums, 1, sums.length).min().orElseThrow() / sums[0], 2);
            double score = jump / (4 - jump) / (longest + 1);
            if (score > bestScore) {
                best = longest;
                bestScore = score;
            }
        }
        return tuning.with(MAX_LENGTH, best);
    }
}
