package sonde.inference.linalg;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Of a symmetric matrix, largest first, by Householder's reduction and implicit QL steps. Every inner loop runs along whole
 * rows, which the compiler turns into vector code.
 *
 * @param vectors a row each
 */
public record Eigenpairs(double[] values, double[][] vectors) {
    private static final int MAX_SWEEPS = 60;

    /** Overwrites the matrix. */
    public static Eigenpairs of(double[][] symmetric) {
        int size = symmetric.length;
        double[] values = new double[size];
        double[] beside = new double[size];
        for (int k = 0; k < size; k++) {
            values[k] = symmetric[k][k];
            beside[k] = reduce(symmetric, k);
        }
        double[][] vectors = basis(symmetric);
        double negligible = Math.ulp(IntStream.range(0, size)
                .mapToDouble(k -> Math.abs(values[k]) + Math.abs(beside[k]))
                .max()
                .orElse(0));
        for (int first = 0; first < size; first++) {
            for (int sweeps = 0; Math.abs(beside[first]) > negligible; sweeps++) {
                if (sweeps == MAX_SWEEPS) {
                    throw new ArithmeticException("the eigenvalues of a symmetric matrix did not converge");
                }
                int last = first + 1;
                while (Math.abs(beside[last]) > negligible) {
                    last++;
                }
                sweep(values, beside, first, last, vectors);
            }
        }
        List<Integer> order = IntStream.range(0, size)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -values[k]))
                .toList();
        return new Eigenpairs(
                order.stream().mapToDouble(k -> values[k]).toArray(),
                order.stream().map(k -> vectors[k]).toArray(double[][]::new));
    }

    /** Reflects by I − vvᵀ so that row k ends just past the diagonal. Returns its entry there, and leaves v in the row. */
    private static double reduce(double[][] matrix, int k) {
        double[] v = matrix[k];
        Arrays.fill(v, 0, k + 1, 0);
        double length = Math.sqrt(Dense.dot(v, 0, v, v.length));
        if (length == 0) {
            return 0;
        }
        double entry = -Math.copySign(length, v[k + 1]);
        v[k + 1] -= entry;
        double scale = Math.sqrt(2 / Dense.dot(v, 0, v, v.length));
        Arrays.setAll(v, i -> scale * v[i]);
        double[] w = combination(matrix, v, k + 1);
        Dense.addMultiple(w, -Dense.dot(v, 0, w, v.length) / 2, v);
        for (int i = k + 1; i < v.length; i++) {
            add(matrix[i], -v[i], w, k + 1);
            add(matrix[i], -w[i], v, k + 1);
        }
        return entry;
    }

    /** The weighted sum of the rows of a trailing block. */
    private static double[] combination(double[][] matrix, double[] weights, int from) {
        double[] sum = new double[weights.length];
        for (int i = from; i < weights.length; i++) {
            add(sum, weights[i], matrix[i], from);
        }
        return sum;
    }

    private static void add(double[] sum, double factor, double[] term, int from) {
        for (int i = from; i < sum.length; i++) {
            sum[i] += factor * term[i];
        }
    }

    /** The transposed product of the reflections. */
    private static double[][] basis(double[][] reflections) {
        int size = reflections.length;
        double[][] product = new double[size][size];
        for (int k = size - 1; k >= 0; k--) {
            product[k][k] = 1;
            double[] w = combination(product, reflections[k], k + 1);
            for (int i = k + 1; i < size; i++) {
                add(product[i], -reflections[k][i], w, k + 1);
            }
        }
        return IntStream.range(0, size)
                .mapToObj(j -> Arrays.stream(product).mapToDouble(row -> row[j]).toArray())
                .toArray(double[][]::new);
    }

    /** One QL step with Wilkinson's shift, on a block that nothing negligible splits. */
    private static void sweep(double[] diagonal, double[] beside, int first, int last, double[][] vectors) {
        double half = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first]);
        double lead = diagonal[last]
                - diagonal[first]
                + beside[first] / (half + Math.copySign(Math.sqrt(half * half + 1), half));
        double sine = 1;
        double cosine = 1;
        double moved = 0;
        for (int i = last - 1; i >= first; i--) {
            double bulge = sine * beside[i];
            double kept = cosine * beside[i];
            double length = Math.sqrt(bulge * bulge + lead * lead);
            beside[i + 1] = length;
            sine = length == 0 ? 0 : bulge / length;
            cosine = length == 0 ? 1 : lead / length;
            double lower = diagonal[i + 1] - moved;
            double mixed = (diagonal[i] - lower) * sine + 2 * cosine * kept;
            moved = sine * mixed;
            diagonal[i + 1] = lower + moved;
            lead = cosine * mixed - kept;
            rotate(vectors[i], vectors[i + 1], cosine, sine);
        }
        diagonal[first] -= moved;
        beside[first] = lead;
        beside[last] = 0;
    }

    private static void rotate(double[] first, double[] second, double cosine, double sine) {
        for (int i = 0; i < first.length; i++) {
            double a = first[i];
            double b = second[i];
            first[i] = cosine * a - sine * b;
            second[i] = sine * a + cosine * b;
        }
    }
}
