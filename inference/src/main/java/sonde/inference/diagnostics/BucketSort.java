package sonde.inference.diagnostics;

import java.util.Arrays;

/**
 * Sorts numbers and keeps track of where each came from, which no sort of the library does. It deals them into as many buckets of
 * equal width as there are values. That nearly sorts the draws of a smooth density, and a bucket that is crowded is dealt again.
 */
final class BucketSort {
    private static final int CROWD = 24;

    private final double[] values;
    private final int[] origins;

    private BucketSort(double[] values) {
        this.values = values;
        this.origins = new int[values.length];
    }

    /** Sorts in place, with any NaN last, and returns the index that each value had. */
    static int[] sort(double[] values) {
        BucketSort sort = new BucketSort(values);
        sort.number();
        sort.sort(0, values.length);
        return sort.origins;
    }

    private void number() {
        for (int i = 0; i < origins.length; i++) {
            origins[i] = i;
        }
    }

    private void sort(int from, int to) {
        double least = Double.POSITIVE_INFINITY;
        double greatest = Double.NEGATIVE_INFINITY;
        boolean numbers = true;
        for (int i = from; i < to; i++) {
            double value = values[i];
            least = value < least ? value : least;
            greatest = value > greatest ? value : greatest;
            numbers &= !Double.isNaN(value);
        }
        if (numbers && least == greatest) {
            return;
        }
        double scale = (to - from - 1) / (greatest - least);
        if (numbers && scale > 0 && Double.isFinite(scale)) {
            deal(from, to, least, scale);
            insert(from, to);
        } else {
            compare(from, to);
        }
    }

    private void deal(int from, int to, double least, double scale) {
        double[] given = Arrays.copyOfRange(values, from, to);
        int[] givenOrigins = Arrays.copyOfRange(origins, from, to);
        int[] ends = starts(given, least, scale, from);
        for (int i = 0; i < given.length; i++) {
            int at = ends[(int) ((given[i] - least) * scale)]++;
            values[at] = given[i];
            origins[at] = givenOrigins[i];
        }
        for (int bucket = 0, start = from; bucket < ends.length; start = ends[bucket++]) {
            if (ends[bucket] - start > CROWD) {
                sort(start, ends[bucket]);
            }
        }
    }

    private static int[] starts(double[] given, double least, double scale, int from) {
        int[] starts = new int[given.length];
        for (double value : given) {
            starts[(int) ((value - least) * scale)]++;
        }
        for (int bucket = 0, start = from; bucket < starts.length; bucket++) {
            int count = starts[bucket];
            starts[bucket] = start;
            start += count;
        }
        return starts;
    }

    private void insert(int from, int to) {
        for (int i = from + 1; i < to; i++) {
            double value = values[i];
            int origin = origins[i];
            int at = i;
            for (; at > from && values[at - 1] > value; at--) {
                values[at] = values[at - 1];
                origins[at] = origins[at - 1];
            }
            values[at] = value;
            origins[at] = origin;
        }
    }

    /** For values whose range cannot be cut into buckets. */
    private void compare(int from, int to) {
        record Entry(double value, int origin) {}
        Entry[] entries = new Entry[to - from];
        Arrays.setAll(entries, i -> new Entry(values[from + i], origins[from + i]));
        Arrays.sort(entries, (a, b) -> Double.compare(a.value(), b.value()));
        for (int i = from; i < to; i++) {
            values[i] = entries[i - from].value();
            origins[i] = entries[i - from].origin();
        }
    }
}
