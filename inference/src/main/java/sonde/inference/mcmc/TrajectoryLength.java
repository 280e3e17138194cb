package sonde.inference.mcmc;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.util.FastMath;
import sonde.inference.NamedArrays;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;

/**
 * Sets the longest trajectory to that at which the slowest coordinates gain most for each leapfrog step. In warm-up the chains try
 * up to twice the present length, and sum their squared jumps in a few bins of length. Each coordinate's jumps are set beside its own
 * variance, since one that is narrower than its map makes small jumps and still mixes well.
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

    /** A tuning whose longest trajectory, at a period of 1, lasts at least so long. */
    public static NamedArrays atLeast(NamedArrays tuning, double time) {
        return atLeast(tuning, time, 1, LIMIT);
    }

    /** The same at any period, raising it to no more than so many periods. */
    public static NamedArrays atLeast(NamedArrays tuning, double time, int period, int maxPeriods) {
        double periods =
                Math.min(Math.ceil(time / StrictMath.exp(tuning.scalar(StepSize.LOG_STEP)) / period), maxPeriods);
        return tuning.with(MAX_LENGTH, Math.max(tuning.scalar(MAX_LENGTH), periods));
    }

    /** The entries of a state that the sums take: by bin, the count and then the squared jumps; then the positions and their squares. */
    static int sums(Layout layout) {
        return BINS * (layout.dimension() + 1) + 2 * layout.dimension();
    }

    private static int momentsAt(Layout layout) {
        return Hamiltonian.jumpsAt(layout) + BINS * (layout.dimension() + 1);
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
        for (int i = 0, at = momentsAt(layout); i < end.length; i++, at += 2) {
            double start = metropolis.position(state, i);
            state[bin + 1 + i] += chance > 0 ? chance * (end[i] - start) * (end[i] - start) : 0;
            state[at] += start;
            state[at + 1] += start * start;
        }
    }

    /** Of each coordinate, over all the chains of a window. */
    private double[] variances(double[][] states) {
        double[] mean = Dense.mean(states);
        double count = IntStream.range(0, BINS)
                .mapToDouble(bin -> mean[Hamiltonian.jumpsAt(layout) + bin * (layout.dimension() + 1)])
                .sum();
        return IntStream.range(0, layout.firstNoiseRow())
                .map(i -> momentsAt(layout) + 2 * i)
                .mapToDouble(at -> mean[at + 1] / count - mean[at] / count * mean[at] / count)
                .toArray();
    }

    /** Lengths are uniform up to the longest, so each candidate is scored on its bin and all below. The noise and the state are left out. */
    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        if (window.states()[0].length < Hamiltonian.jumpsAt(layout) + sums(layout)
                || tuning.flag(AdaptiveMcmc.TERMINAL)) {
            return tuning;
        }
        int tried = tried(tuning);
        double[] sums = new double[layout.firstNoiseRow() + 1];
        double[] variances = variances(window.states());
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
            // A mean squared jump of two variances is an independent draw, and going further does nothing for tails.
            double jump = IntStream.range(0, variances.length)
                    .mapToDouble(i -> sums[1 + i] / sums[0] / variances[i])
                    .reduce(2, Math::min);
            double score = jump / (4 - jump) / (longest + 1);
            if (score > bestScore) {
                best = longest;
                bestScore = score;
            }
        }
        return tuning.with(MAX_LENGTH, best);
    }
}
