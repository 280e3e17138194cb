package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.lanes.LaneKernels;

/** The values of some {@link Terms} for a block of draws, and the way back for a gradient. */
final class TermBlock {
    private final Variables variables;
    private final int[][] recipes;
    private final LaneKernels kernels;
    private final int lanes;
    private final double[] centred;
    private final double[] white;

    /** By degree, the polynomials of the limited variables. */
    private final double[][] hermite;

    /** The recipes of the terms that are one variable. */
    private final int[] linear;

    private final double[] values;
    private final double[][] byHermite;
    private final double[] byWhite;

    TermBlock(Terms terms, LaneKernels kernels, int lanes) {
        this.variables = terms.variables();
        this.recipes = terms.recipes();
        this.kernels = kernels;
        this.lanes = lanes;
        this.centred = new double[variables.centre().length * lanes];
        this.white = new double[centred.length];
        this.hermite = new double
                [Arrays.stream(recipes).mapToInt(recipe -> recipe[2]).max().orElse(1) + 1][white.length];
        this.linear = IntStream.range(0, recipes.length)
                .filter(t -> recipes[t][0] == 0 && recipes[t][2] == 1)
                .toArray();
        this.values = new double[terms.count() * lanes];
        this.byHermite = new double[hermite.length][white.length];
        this.byWhite = new double[white.length];
        Arrays.fill(hermite[0], 1);
        Arrays.fill(values, 0, lanes, 1);
    }

    /** The block of the terms, which the next call overwrites. */
    double[] at(double[] draws) {
        double[] centre = variables.centre();
        for (int i = 0; i < centre.length; i++) {
            for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                centred[at] = draws[at] - centre[i];
            }
        }
        kernels.multiply(variables.whitening(), centre.length, centred, white, lanes);
        fillHermite();
        for (int t = 0; t < recipes.length; t++) {
            int[] recipe = recipes[t];
            kernels.product(
                    values, recipe[0] * lanes, hermite[recipe[2]], recipe[1] * lanes, values, (t + 1) * lanes, lanes);
        }
        // The products are built from the limited variables; only now do the linear terms get the unlimited ones.
        setLinearTerms(white);
        return values;
    }

    private void setLinearTerms(double[] byVariable) {
        for (int t : linear) {
            System.arraycopy(byVariable, recipes[t][1] * lanes, values, (t + 1) * lanes, lanes);
        }
    }

    private void fillHermite() {
        double[] limited = hermite[1];
        for (int i = 0; i * lanes < white.length; i++) {
            double limit = variables.limits()[i];
            for (int at = i * lanes; at < (i + 1) * lanes; at++) {
                limited[at] = Math.min(Math.max(white[at], -limit), limit);
            }
        }
        for (int k = 2; k < hermite.length; k++) {
            double behind = Math.sqrt(k - 1.0);
            double scale = 1 / Math.sqrt(k);
            for (int at = 0; at < white.length; at++) {
                hermite[k][at] = (limited[at] * hermite[k - 1][at] - behind * hermite[k - 2][at]) * scale;
            }
        }
    }

    /** Adds to {@code byDraw} what follows from derivatives with respect to the last terms. It overwrites those and the terms. */
    void pullBack(double[] byTerm, double[] byDraw) {
        Arrays.fill(byWhite, 0);
        for (double[] ofDegree : byHermite) {
            Arrays.fill(ofDegree, 0);
        }
        for (int t : linear) {
            System.arraycopy(byTerm, (t + 1) * lanes, byWhite, recipes[t][1] * lanes, lanes);
            Arrays.fill(byTerm, (t + 1) * lanes, (t + 2) * lanes, 0);
        }
        setLinearTerms(hermite[1]);
        for (int t = recipes.length - 1; t >= 0; t--) {
            int parent = recipes[t][0] * lanes;
            int variable = recipes[t][1] * lanes;
            int degree = recipes[t][2];
            kernels.addProduct(byTerm, (t + 1) * lanes, hermite[degree], variable, byTerm, parent, lanes);
            kernels.addProduct(byTerm, (t + 1) * lanes, values, parent, byHermite[degree], variable, lanes);
        }
        for (int k = 1; k < hermite.length; k++) {
            double slope = Math.sqrt(k);
            for (int at = 0; at < white.length; at++) {
                byWhite[at] += white[at] == hermite[1][at] ? byHermite[k][at] * slope * hermite[k - 1][at] : 0;
            }
        }
        kernels.addTransposed(variables.whitening(), variables.centre().length, byWhite, byDraw, lanes);
    }
}
