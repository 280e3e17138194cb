package sonde.inference.method.surrogate;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The Hermite polynomials that are orthonormal under the standard normal, and products of them. */
public final class Hermite {
    private Hermite() {}

    /** The degrees from 0 to {@code degree} at a point. */
    public static double[] upTo(int degree, double x) {
        double[] values = new double[degree + 1];
        values[0] = 1;
        for (int k = 1; k <= degree; k++) {
            values[k] = (x * values[k - 1] - (k > 1 ? Math.sqrt(k - 1.0) * values[k - 2] : 0)) / Math.sqrt(k);
        }
        return values;
    }

    /**
     * Every way to share at most {@code total} among some variables, lowest sums first. Each is the list of its
     * variables in ascending order, one that gets n appearing n times; so it also names a product of polynomials.
     */
    static List<List<Integer>> shares(int variables, int total) {
        List<List<Integer>> all = new ArrayList<>(List.of(List.of()));
        for (int next = 0; next < all.size(); next++) {
            List<Integer> base = all.get(next);
            for (int v = base.isEmpty() ? 0 : base.get(base.size() - 1); v < variables && base.size() < total; v++) {
                all.add(Stream.concat(base.stream(), Stream.of(v)).toList());
            }
        }
        return all;
    }
}
