package sonde.models.sparse;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Queue;

/**
 * Eliminates the unknowns of a symmetric pattern, each time the one with the fewest neighbours and then the lowest number.
 * The caller may sort them into stages, each of which is finished before the next.
 * The graph never holds more than twice the factor's entries.
 */
final class MinimumDegree {
    private static final int GONE = Integer.MAX_VALUE;

    /** Those that are eliminated, and not yet handed out. */
    private final Queue<Integer> eliminated = new ArrayDeque<>();

    /** Unknowns of this stage wait for all others, even where they could go earlier at no cost. */
    static final int LAST_STAGE = 100;

    private static final int STAGE_SHIFT = 56;

    private final int[] stages;

    /** Each unknown's neighbours, ascending, at the start of an array that may be longer. */
    private final int[][] neighbours;

    private final int[] degrees;

    /** A tournament tree of keys, each a stage above a degree above an unknown's number. The least is at index 1. */
    private final long[] keys;

    private final int[] merged;

    MinimumDegree(int[] stages, int[] first, int[] second) {
        this.stages = stages;
        int size = stages.length;
        degrees = new int[size];
        for (int k = 0; k < first.length; k++) {
            degrees[first[k]]++;
            degrees[second[k]]++;
        }
        neighbours = Arrays.stream(degrees).mapToObj(int[]::new).toArray(int[][]::new);
        for (int k = 0; k < first.length; k++) {
            neighbours[first[k]][--degrees[first[k]]] = second[k];
            neighbours[second[k]][--degrees[second[k]]] = first[k];
        }
        merged = new int[size];
        keys = new long[2 * size];
        for (int unknown = 0; unknown < size; unknown++) {
            neighbours[unknown] =
                    Arrays.stream(neighbours[unknown]).sorted().distinct().toArray();
            setDegree(unknown, neighbours[unknown].length);
        }
    }

    /** Eliminates one more unknown, and returns it. */
    int next() {
        if (eliminated.isEmpty()) {
            eliminateLeast();
        }
        return eliminated.remove();
    }

    /** A neighbour that has no neighbours of its own outside the clique would be next, so all such go at once. */
    private void eliminateLeast() {
        int least = (int) keys[1];
        int[] clique = Arrays.copyOf(neighbours[least], degrees[least]);
        retire(least, clique);
        for (int other : clique) {
            join(other, clique);
        }
        int[] left = clique;
        for (int other : clique) {
            if (degrees[other] == clique.length - 1 && stages[other] < LAST_STAGE) {
                left = Arrays.stream(left).filter(unknown -> unknown != other).toArray();
                retire(other, left);
            }
        }
        for (int k = 0; left.length < clique.length && k < left.length; k++) {
            join(left[k], left);
        }
    }

    private void retire(int unknown, int[] clique) {
        neighbours[unknown] = clique;
        setDegree(unknown, GONE);
        eliminated.add(unknown);
    }

    /** The neighbours that an eliminated unknown had at its turn. */
    int[] neighboursOf(int unknown) {
        return neighbours[unknown];
    }

    /** Links an unknown to a clique, and drops its links to those that are gone. */
    private void join(int unknown, int[] clique) {
        int[] own = neighbours[unknown];
        int count = 0;
        for (int i = 0, j = 0; i < degrees[unknown] || j < clique.length; ) {
            int a = i < degrees[unknown] ? own[i] : Integer.MAX_VALUE;
            int b = j < clique.length ? clique[j] : Integer.MAX_VALUE;
            int least = Math.min(a, b);
            i += a == least ? 1 : 0;
            j += b == least ? 1 : 0;
            if (least != unknown && degrees[least] != GONE) {
                merged[count++] = least;
            }
        }
        if (count > own.length) {
            neighbours[unknown] = new int[count];
        }
        System.arraycopy(merged, 0, neighbours[unknown], 0, count);
        setDegree(unknown, count);
    }

    private void setDegree(int unknown, int degree) {
        degrees[unknown] = degree;
        int at = degrees.length + unknown;
        keys[at] = degree == GONE
                ? Long.MAX_VALUE
                : (long) stages[unknown] << STAGE_SHIFT | (long) degree << Integer.SIZE | unknown;
        for (at /= 2; at > 0; at /= 2) {
            keys[at] = Math.min(keys[2 * at], keys[2 * at + 1]);
        }
    }
}
