package sonde.inference.prior;

import java.util.Arrays;
import sonde.inference.NamedArrays;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.ModeCovariance;

/**
 * S(l), the covariance of the coordinates at unit relative variance, as Chebyshev series on panels of log l. It includes
 * a jitter larger than the expansion's error, so it is positive definite at every length.
 *
 * @param edges the panels' ends, ascending; a length beyond them is treated as the nearest end
 * @param terms by panel and then degree, each a lower triangle packed by rows
 */
public record LengthExpansion(double[] edges, double[][] terms) implements ModeCovariance {

    @Override
    public void evaluate(double[] lengths, double[] packed) {
        double log = clamped(lengths[0]);
        int panel = panelOf(log);
        int count = terms.length / (edges.length - 1);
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

    /** The derivative of a Chebyshev polynomial is its degree times one of the second kind. */
    @Override
    public void differentiate(double[] lengths, int which, double[] packed) {
        double log = clamped(lengths[0]);
        int panel = panelOf(log);
        int count = log == StrictMath.log(lengths[0]) ? terms.length / (edges.length - 1) : 0;
        double width = edges[panel + 1] - edges[panel];
        double x = (2 * log - edges[panel] - edges[panel + 1]) / width;
        Arrays.fill(packed, 0);
        double before = 0;
        double second = 1;
        for (int degree = 1; degree < count; degree++) {
            Dense.addMultiple(packed, degree * second * 2 / (width * lengths[0]), terms[panel * count + degree]);
            double next = 2 * x * second - before;
            before = second;
            second = next;
        }
    }

    private double clamped(double length) {
        return Math.min(Math.max(StrictMath.log(length), edges[0]), edges[edges.length - 1]);
    }

    private int panelOf(double log) {
        int panel = 0;
        while (log > edges[panel + 1]) {
            panel++;
        }
        return panel;
    }

    @Override
    public NamedArrays into(NamedArrays arrays) {
        return arrays.with("panel_edges", edges).withRows("panel_terms", terms);
    }

    @Override
    public LengthExpansion leading(int modes) {
        return new LengthExpansion(
                edges,
                Arrays.stream(terms)
                        .map(term -> Arrays.copyOf(term, ModeCovariance.packedSize(modes)))
                        .toArray(double[][]::new));
    }
}
