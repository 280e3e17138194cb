package sonde.inference.diagnostics;

import java.util.Arrays;

/** The order of the pooled draws of chains of equal length. Sorting is most of the cost of a convergence check. */
final class Ranks {
    private static final int DIGIT = 11;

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

    /** A radix sort, since the library has no sort that also gives the permutation. */
    static Ranks of(double[][] chains) {
        int length = chains[0].length;
        int count = chains.length * length;
        long[] keys = new long[count];
        int[] origins = new int[count];
        for (int c = 0; c < chains.length; c++) {
            fillKeys(chains[c], c * length, keys, origins);
        }
        long[] spareKeys = new long[count];
        int[] spareOrigins = new int[count];
        for (int shift = 0; shift < Long.SIZE; shift += 2 * DIGIT) {
            distribute(keys, origins, spareKeys, spareOrigins, shift);
            distribute(spareKeys, spareOrigins, keys, origins, shift + DIGIT);
        }
        double[] sorted = new double[count];
        for (int i = 0; i < count; i++) {
            sorted[i] = Double.longBitsToDouble(keys[i] < 0 ? keys[i] ^ Long.MIN_VALUE : ~keys[i]);
        }
        return new Ranks(length, sorted, origins);
    }

    /** As unsigned numbers, the keys are in the order of the values. */
    private static void fillKeys(double[] chain, int from, long[] keys, int[] origins) {
        for (int i = 0; i < chain.length; i++) {
            long bits = Double.doubleToRawLongBits(chain[i]);
            keys[from + i] = bits ^ ((bits >> 63) | Long.MIN_VALUE);
            origins[from + i] = from + i;
        }
    }

    private static void distribute(long[] keys, int[] origins, long[] toKeys, int[] toOrigins, int shift) {
        int mask = (1 << DIGIT) - 1;
        int[] next = new int[mask + 2];
        for (long key : keys) {
            next[((int) (key >>> shift) & mask) + 1]++;
        }
        for (int digit = 0; digit < mask; digit++) {
            next[digit + 1] += next[digit];
        }
        for (int i = 0; i < keys.length; i++) {
            int to = next[(int) (keys[i] >>> shift) & mask]++;
            toKeys[to] = keys[i];
            toOrigins[to] = origins[i];
        }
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
