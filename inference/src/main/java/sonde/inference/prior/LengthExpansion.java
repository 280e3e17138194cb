package sonde.inference.prior;

import java.util.Arrays;
import sonde.inference.Dense;

/**
 * S(l), the covariance of the coordinates at unit relative variance, as Chebyshev series on panels of log l. It includes
 * a jitter larger than the expansion's error, so it is positive definite at every length.
 *
 * @param edges the panels' ends, ascending; a length beyond them is treated as the nearest end
 * @param terms by panel and then degree, each a lower triangle packed by rows
 */
public record LengthExpansion(double[] edges, double[][] terms) {
    /** The entries in the lower triangle of so many rows, which is also where the next row starts. */
    public static int packedSize(int rows) {
        return rows * (rows + 1) / 2;
    }

    /** Fills a packed lower triangle. */
    public void evaluate(double length, double[] packed) {
        int panels = edges.length - 1;
        int count = terms.length / panels;
        double log = Math.min(Math.max(StrictMath.log(length), edges[0]), edges[panels]);
        int panel = 0;
        while (log > edges[panel + 1]) {
            panel++;
        }
        System.arraycopy(terms[panel * count], 0, packed, 0, packed.length);
        double x = (2 * log - edges[panel] - edges[panel + 1]) / (edges[panel + 1] - edges[panel]);
        double before = 1;
        double chebyshev = x;
        for (int degree = 1; degree < count; degree++) {
            Dense.addMultiple(packed, chebyshev, terms[panel * count + degree]);
            double next = 2 * x * chebyshev - before;
            before = chebyshev;
            chebyshev = next;
        }
    }

    /** The expansion of the leading modes alone. */
    LengthExpansion leading(int modes) {
        return new LengthExpansion(
                edges,
                Arrays.stream(terms)
                        .map(term -> Arrays.copyOf(term, packedSize(modes)))
                        .toArray(double[][]::new));
    }
}
