package sonde.inference.snesim;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * Every pattern that a template finds in an image. A node at depth d stands for the facies at the template's first d offsets,
 * and counts the facies seen at the centre of that pattern. Nodes are numbered by depth, so that a search reads memory in order.
 */
final class SearchTree {
    /** Fewer matches than this say nothing reliable, so the furthest known cell is dropped. */
    private static final int MIN_MATCHES = 3;

    private final int kinds;

    /** By node and then facies; zero for no child. */
    private int[] children;

    private int[] counts;
    private int nodes = 1;
    private int widest = 1;

    SearchTree(Image image, int[][] template) {
        this.kinds = image.codes().length;
        this.children = new int[kinds];
        this.counts = new int[kinds];
        byte[] facies = image.facies();
        int[][] places = IntStream.range(0, facies.length)
                .mapToObj(image.extent()::place)
                .toArray(int[][]::new);
        for (byte kind : facies) {
            counts[kind]++;
        }
        // The node that each cell's pattern has reached; -1 once the template has left the image.
        int[] reached = new int[facies.length];
        for (int[] offset : template) {
            int before = nodes;
            for (int centre = 0; centre < facies.length; centre++) {
                int cell = reached[centre] < 0 ? -1 : image.extent().cell(places[centre], offset);
                reached[centre] = cell < 0 ? -1 : child(reached[centre], facies[cell]);
                if (cell >= 0) {
                    counts[reached[centre] * kinds + facies[centre]]++;
                }
            }
            widest = Math.max(widest, nodes - before);
        }
    }

    private int child(int node, int kind) {
        if (children[node * kinds + kind] == 0) {
            if (nodes * kinds == children.length) {
                children = Arrays.copyOf(children, 2 * children.length);
                counts = Arrays.copyOf(counts, children.length);
            }
            children[node * kinds + kind] = nodes++;
        }
        return children[node * kinds + kind];
    }

    /** Scratch space for one thread's searches. */
    final class Search {
        private int[] matching = new int[widest + 1];
        private int[] next = new int[widest + 1];
        private final int[] sums = new int[kinds];

        /**
         * Counts each facies at the centre of the patterns that match the nearest known cells, as many of those as leave enough matches.
         *
         * @param around the facies at each offset, or -1 where it is not known
         * @param depth the offsets to look at
         */
        void count(byte[] around, int depth, int[] found) {
            System.arraycopy(counts, 0, found, 0, kinds);
            matching[0] = 0;
            int size = 1;
            for (int level = 0; level < depth; level++) {
                size = around[level] < 0 ? descend(size, 0, kinds) : descend(size, around[level], around[level] + 1);
                if (around[level] >= 0) {
                    int total = sum(size);
                    if (total < MIN_MATCHES) {
                        return;
                    }
                    System.arraycopy(sums, 0, found, 0, kinds);
                    // Fewer patterns can only agree with these.
                    if (isUnanimous(total)) {
                        return;
                    }
                }
            }
        }

        private boolean isUnanimous(int total) {
            for (int sum : sums) {
                if (sum == total) {
                    return true;
                }
            }
            return false;
        }

        private int descend(int size, int firstKind, int endKind) {
            int[] from = matching;
            int[] to = next;
            int kept = 0;
            for (int kind = firstKind; kind < endKind; kind++) {
                for (int k = 0; k < size; k++) {
                    int child = children[from[k] * kinds + kind];
                    to[kept] = child;
                    kept += -child >>> 31;
                }
            }
            matching = to;
            next = from;
            return kept;
        }

        private int sum(int size) {
            int total = 0;
            for (int kind = 0; kind < kinds; kind++) {
                int sum = 0;
                for (int k = 0; k < size; k++) {
                    sum += counts[matching[k] * kinds + kind];
                }
                sums[kind] = sum;
                total += sum;
            }
            return total;
        }
    }
}
