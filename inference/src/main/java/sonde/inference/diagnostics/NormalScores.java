package sonde.inference.diagnostics;

import sonde.inference.distribution.StandardNormal;

/**
 * The normal scores of the ranks among a number of draws. Every quantity needs the same ones, so each is worked out once. Threads may
 * share it: they would only write the same values.
 */
final class NormalScores {
    private final int count;

    /** By twice the rank, since ties share a mean rank; for the lower half, and zero until it is asked for. */
    private final double[] known;

    NormalScores(int count) {
        this.count = count;
        this.known = new double[count + 2];
    }

    double of(int twiceRank) {
        int lower = Math.min(twiceRank, 2 * (count + 1) - twiceRank);
        double score = known[lower];
        if (score == 0) {
            score = StandardNormal.quantile((lower / 2.0 - 0.375) / (count + 0.25));
            known[lower] = score;
        }
        return lower == twiceRank ? score : -score;
    }
}
