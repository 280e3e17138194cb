package sonde.inference.diagnostics;

import java.util.Arrays;

/** The order of the pooled draws of chains of equal length. Sorting is most of the cost of a convergence check. */
final class Ranks {
    private final int length;
    /** The values, ascending. */
    private final double[] sorted;
    /** Where each sorted value came from: chain × length + index. */
    private final int[] origins;

    private Ranks(int length, double[] sorted, int[] origins) {
        this.length = length;
        this.sorted = sorted;
        this.origins = origins;
    }

    static Ranks of(double[][] chains) {
        int length = chains[0].length;
        double[] values = new double[chains.length * length];
        for (int c = 0; c < chains.length; c++) {
            System.arraycopy(chains[c], 0, values, c * length, length);
        }
        return new Ranks(length, values, BucketSort.sort(values));
    }

    Sample sample() {
        return Sample.ofSorted(sorted);
    }

    /** The ranks of the distances from the median, by merging its two sides. */
    Ranks folded() {
        double median = sample().quantile(0.5);
        double[] distances = new double[sorted.length];
        int[] from = new int[sorted.length];
        int above = sorted.length / 2;
        int below = above - 1;
        for (int i = 0; i < sorted.length; i++) {
            boolean down = above == sorted.length || (below >= 0 && median - sorted[below] < sorted[above] - median);
            int nearest = down ? below-- : above++;
            distances[i] = Math.abs(sorted[nearest] - median);
            from[i] = origins[nearest];
        }
        return new Ranks(length, distances, from);
    }

    /** The chains, with each value replaced by the normal score of its rank. Ties share their average rank. */
    double[][] normalScores(NormalScores table) {
        int count = sorted.length;
        double[] pooled = new double[count];
        int first = 0;
        while (first < count) {
            int end = first + 1;
            while (end < count && sorted[end] == sorted[first]) {
                end++;
            }
            double score = table.of(first + end + 1);
            for (; first < end; first++) {
                pooled[origins[first]] = score;
            }
        }
        double[][] scores = new double[count / length][];
        Arrays.setAll(scores, c -> Arrays.copyOfRange(pooled, c * length, (c + 1) * length));
        return scores;
    }
}
