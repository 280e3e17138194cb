package sonde.inference.transport;

import java.util.Arrays;
import sonde.inference.sampling.Metropolis;
import sonde.inference.sampling.Trial;

/**
 * How far trajectories of several lengths move a chain in each whitened coordinate, kept in its state. Pooled over the
 * chains, it gives the length at which the slowest coordinate gains most for each leap.
 *
 * @param at where its sums start in a state: by bin, the count and then the squared jumps
 * @param leaps the most leaps so far; up to twice as many are tried
 */
record Jumps(int at, int dimension, int leaps) {
    private static final int BINS = 4;
    private static final int MAX_LEAPS = 128;

    int mostLeaps() {
        return Math.min(2 * leaps, MAX_LEAPS);
    }

    int end() {
        return at + BINS * (dimension + 1);
    }

    private int bin(int taken) {
        return at + (taken - 1) * BINS / mostLeaps() * (dimension + 1);
    }

    /** Takes in a trajectory that is about to be decided. */
    void add(double[] state, Trial trial, int lane, Metropolis metropolis) {
        int bin = bin(trial.rounds);
        state[bin]++;
        if (!metropolis.accepts(state, trial, lane)) {
            return;
        }
        for (int i = 0; i < dimension; i++) {
            double jump = trial.point[i * trial.lanes + lane] - metropolis.point(state, i);
            state[bin + 1 + i] += jump * jump;
        }
    }

    /** Trajectories have from one leap to the most, so each candidate is scored on its bin and all below. */
    int best(double[][] states) {
        double[] sums = new double[dimension + 1];
        int best = 1;
        double bestScore = 0;
        for (int most = 1; most <= mostLeaps(); most++) {
            if (most < mostLeaps() && bin(most + 1) == bin(most)) {
                continue;
            }
            for (double[] state : states) {
                for (int i = 0; i <= dimension; i++) {
                    sums[i] += state[bin(most) + i];
                }
            }
            // A mean squared jump of 2 is an independent draw, and going further does nothing for variances or tails.
            double jump = Math.min(Arrays.stream(sums, 1, sums.length).min().orElseThrow() / sums[0], 2);
            double score = jump / (4 - jump) / (most + 1);
            if (score > bestScore) {
                best = most;
                bestScore = score;
            }
        }
        return best;
    }
}
