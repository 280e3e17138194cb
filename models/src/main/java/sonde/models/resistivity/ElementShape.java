package sonde.models.resistivity;

import java.util.ArrayList;
import java.util.List;
import sonde.models.sparse.Element;

/**
 * A quadrilateral with vertical sides, and the hierarchical polynomials on it (Szabó and Babuška, "Finite element
 * analysis"). Depths are from its top left corner. A side of no height makes it a triangle, and has the order 0.
 *
 * @param orders of the polynomials along its top, bottom, left and right edges
 */
record ElementShape(double width, double topRight, double bottomLeft, double bottomRight, List<Integer> orders) {
    static final int TOP = 0;
    static final int BOTTOM = 1;
    static final int LEFT = 2;
    static final int RIGHT = 3;

    /** Among the polynomials of one variable, 0 and 1 are linear and are 1 at that end, and the rest vanish at both. */
    private static final int CONSTANT = -1;

    /**
     * Lobatto's points and weights on the interval from 0 to 1, by order less one. With exact integrals, the sharp peak at
     * an electrode would ring on through the elements as far as the next.
     */
    private static final double[][] POINTS = {
        {0, 1},
        {0, 0.5, 1},
        {0, 0.5 - Math.sqrt(0.05), 0.5 + Math.sqrt(0.05), 1}
    };

    private static final double[][] WEIGHTS = {
        {0.5, 0.5},
        {1.0 / 6, 4.0 / 6, 1.0 / 6},
        {1.0 / 12, 5.0 / 12, 5.0 / 12, 1.0 / 12}
    };

    /** The matrices of the Laplacian and of the identity. */
    record Matrices(double[] stiffness, double[] mass) {}

    /** The polynomials that belong to no other element. */
    int interior() {
        return (interiorOrder(TOP, BOTTOM) - 1) * (interiorOrder(LEFT, RIGHT) - 1);
    }

    private int interiorOrder(int edge, int opposite) {
        int lower = Math.min(orders.get(edge), orders.get(opposite));
        return lower > 0 ? lower : Math.max(orders.get(edge), orders.get(opposite));
    }

    /** Each is a product of two polynomials of one variable: the left corners, the right ones, each edge's, and the interior's. */
    private List<int[]> polynomials() {
        List<int[]> all = new ArrayList<>();
        for (int side = 0; side < 2; side++) {
            if (orders.get(LEFT + side) == 0) {
                all.add(new int[] {side, CONSTANT});
            } else {
                all.add(new int[] {side, 0});
                all.add(new int[] {side, 1});
            }
        }
        for (int edge = TOP; edge <= RIGHT; edge++) {
            for (int degree = 2; degree <= orders.get(edge); degree++) {
                all.add(edge < LEFT ? new int[] {degree, edge} : new int[] {edge - LEFT, degree});
            }
        }
        for (int across = 2; across <= interiorOrder(TOP, BOTTOM); across++) {
            for (int down = 2; down <= interiorOrder(LEFT, RIGHT); down++) {
                all.add(new int[] {across, down});
            }
        }
        return all;
    }

    /** The value and the slope of a polynomial on the interval from 0 to 1. Those of higher degree are Legendre's, integrated. */
    private static double[] polynomial(int degree, double t) {
        if (degree < 2) {
            return degree == CONSTANT
                    ? new double[] {1, 0}
                    : degree == 0 ? new double[] {1 - t, -1} : new double[] {t, 1};
        }
        double[] legendre = new double[degree + 1];
        legendre[0] = 1;
        legendre[1] = 2 * t - 1;
        for (int n = 2; n <= degree; n++) {
            legendre[n] = ((2 * n - 1) * legendre[1] * legendre[n - 1] - (n - 1) * legendre[n - 2]) / n;
        }
        return new double[] {(legendre[degree] - legendre[degree - 2]) / (4 * degree - 2), legendre[degree - 1]};
    }

    Matrices matrices() {
        List<int[]> polynomials = polynomials();
        int size = polynomials.size();
        Matrices matrices = new Matrices(new double[size * (size + 1) / 2], new double[size * (size + 1) / 2]);
        int across = Math.max(orders.get(TOP), orders.get(BOTTOM)) - 1;
        int down = Math.max(orders.get(LEFT), orders.get(RIGHT)) - 1;
        for (int i = 0; i < POINTS[across].length; i++) {
            for (int j = 0; j < POINTS[down].length; j++) {
                addPoint(
                        polynomials,
                        POINTS[across][i],
                        POINTS[down][j],
                        WEIGHTS[across][i] * WEIGHTS[down][j],
                        matrices);
            }
        }
        return matrices;
    }

    private void addPoint(List<int[]> polynomials, double across, double down, double weight, Matrices matrices) {
        double height = (1 - across) * bottomLeft + across * (bottomRight - topRight);
        if (height == 0) {
            return;
        }
        double dip = (1 - down) * topRight + down * (bottomRight - bottomLeft);
        double area = weight * width * height;
        int size = polynomials.size();
        double[] value = new double[size];
        double[] byX = new double[size];
        double[] byZ = new double[size];
        for (int k = 0; k < size; k++) {
            double[] first = polynomial(polynomials.get(k)[0], across);
            double[] second = polynomial(polynomials.get(k)[1], down);
            value[k] = first[0] * second[0];
            byZ[k] = first[0] * second[1] / height;
            byX[k] = (first[1] * second[0] - dip * byZ[k]) / width;
            for (int other = 0; other <= k; other++) {
                int place = Element.place(size, k, other);
                matrices.stiffness()[place] += area * (byX[k] * byX[other] + byZ[k] * byZ[other]);
                matrices.mass()[place] += area * value[k] * value[other];
            }
        }
    }
}
