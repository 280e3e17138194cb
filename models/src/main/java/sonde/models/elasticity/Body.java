package sonde.models.elasticity;

import sonde.inference.field.Axis;

/**
 * A grid of bilinear elements. Nodes are numbered with x fastest, and component {@code a} of node {@code n} is the unknown
 * {@code 2n + a}.
 */
record Body(Axis across, Axis up, double poisson) {
    static final int CORNERS = 4;

    /** The unknowns of one element. */
    static final int OWN = 2 * CORNERS;

    /** A displacement at a point, as a weighted sum of unknowns. */
    record Gauge(int[] unknowns, double[] weights) {}

    int cells() {
        return across.cells() * up.cells();
    }

    int unknowns() {
        return 2 * (across.cells() + 1) * (up.cells() + 1);
    }

    int node(int column, int row) {
        return row * (across.cells() + 1) + column;
    }

    /** A cell's corners are numbered like the nodes. */
    int corner(int cell, int corner) {
        return node(cell % across.cells() + corner % 2, cell / across.cells() + corner / 2);
    }

    int unknown(int cell, int own) {
        return 2 * corner(cell, own / 2) + own % 2;
    }

    /** Takes a point in units of cells. */
    Gauge gauge(double x, double y, int component) {
        int column = Math.min((int) x, across.cells() - 1);
        int row = Math.min((int) y, up.cells() - 1);
        int[] unknowns = new int[CORNERS];
        double[] weights = new double[CORNERS];
        for (int corner = 0; corner < CORNERS; corner++) {
            unknowns[corner] = unknown(row * across.cells() + column, 2 * corner + component);
            weights[corner] = hat(corner % 2, x - column) * hat(corner / 2, y - row);
        }
        return new Gauge(unknowns, weights);
    }

    private static double hat(int end, double fraction) {
        return end == 0 ? 1 - fraction : fraction;
    }

    /** An element's stiffness at μ = 1, row-major. Two Gauss points each way integrate it exactly. */
    double[] stiffness() {
        double lambda = 2 * poisson / (1 - 2 * poisson);
        double area = across.width() * up.width();
        double[] stiffness = new double[OWN * OWN];
        for (int point = 0; point < CORNERS; point++) {
            double[] slopes = slopes(hat(point % 2, 0.5 + Math.sqrt(3) / 6), hat(point / 2, 0.5 + Math.sqrt(3) / 6));
            for (int at = 0; at < stiffness.length; at++) {
                int i = at / OWN & ~1;
                int j = at % OWN & ~1;
                int a = at / OWN % 2;
                int b = at % 2;
                double both = a == b ? slopes[i] * slopes[j] + slopes[i + 1] * slopes[j + 1] : 0;
                stiffness[at] += area
                        / CORNERS
                        * (lambda * slopes[i + a] * slopes[j + b] + slopes[i + b] * slopes[j + a] + both);
            }
        }
        return stiffness;
    }

    /** Each corner's shape function, differentiated by x and by y. */
    private double[] slopes(double x, double y) {
        double[] slopes = new double[OWN];
        for (int corner = 0; corner < CORNERS; corner++) {
            slopes[2 * corner] = (corner % 2 == 0 ? -1 : 1) * hat(corner / 2, y) / across.width();
            slopes[2 * corner + 1] = (corner < 2 ? -1 : 1) * hat(corner % 2, x) / up.width();
        }
        return slopes;
    }
}
