package sonde.models.diffusion;

import java.util.Arrays;
import java.util.List;

/**
 * Sums, over the points of the contours, the derivatives of weighted data with respect to the conductances. The system
 * is symmetric, so the adjoint Λ reuses the factors that a {@link RodSolver} has just made, and an element's derivative
 * is minus the real part of ΔΛ ΔV across it. {@link VectorRodAdjoint} takes over the leading lanes.
 */
class RodAdjoint {
    final RodSolver solver;
    final int lanes;

    /** By node: the sources, and after elimination the part of Λ that does not depend on the next node. */
    final double[] real;

    final double[] imaginary;
    final double[] byConductance;

    RodAdjoint(RodSolver solver) {
        this.solver = solver;
        this.lanes = solver.lanes;
        this.real = new double[solver.real.length];
        this.imaginary = new double[real.length];
        this.byConductance = new double[solver.conductance.length];
    }

    /** Adds the share of the point that the solver has just solved. */
    final void add(double[] weights, int[] rows, Contour.Point z) {
        Arrays.fill(real, 0);
        Arrays.fill(imaginary, 0);
        for (int i = 0; i < rows.length; i++) {
            int node = solver.rod.nodes()[rows[i]] * lanes;
            double fraction = solver.rod.fractions()[rows[i]];
            addSource(
                    weights,
                    rows[i] * lanes,
                    node,
                    (1 - fraction) * z.ofReal()[i],
                    (fraction - 1) * z.ofImaginary()[i],
                    0);
            addSource(
                    weights,
                    rows[i] * lanes,
                    node + lanes,
                    fraction * z.ofReal()[i],
                    -fraction * z.ofImaginary()[i],
                    0);
        }
        // The ends are held, so what is measured there depends on nothing.
        for (double[] part : List.of(real, imaginary)) {
            Arrays.fill(part, 0, lanes, 0);
            Arrays.fill(part, byConductance.length, part.length, 0);
        }
        for (int node = lanes; node < byConductance.length; node += lanes) {
            eliminate(node, 0);
        }
        for (int node = byConductance.length - lanes; node >= 0; node -= lanes) {
            substitute(node, 0);
        }
    }

    void addSource(double[] weights, int row, int node, double ofReal, double ofImaginary, int first) {
        for (int c = first; c < lanes; c++) {
            real[node + c] += weights[row + c] * ofReal;
            imaginary[node + c] += weights[row + c] * ofImaginary;
        }
    }

    /** A link over the conductance ahead is the inverse of its pivot. */
    void eliminate(int node, int first) {
        for (int at = node + first; at < node + lanes; at++) {
            double behind = solver.conductance[at - lanes];
            double scale = 1 / solver.conductance[at];
            double sourceReal = (real[at] + behind * real[at - lanes]) * scale;
            double sourceImaginary = (imaginary[at] + behind * imaginary[at - lanes]) * scale;
            real[at] = sourceReal * solver.linkReal[at] - sourceImaginary * solver.linkImaginary[at];
            imaginary[at] = sourceReal * solver.linkImaginary[at] + sourceImaginary * solver.linkReal[at];
        }
    }

    void substitute(int node, int first) {
        for (int at = node + first; at < node + lanes; at++) {
            int next = at + lanes;
            real[at] += solver.linkReal[at] * real[next] - solver.linkImaginary[at] * imaginary[next];
            imaginary[at] += solver.linkReal[at] * imaginary[next] + solver.linkImaginary[at] * real[next];
            byConductance[at] += (imaginary[next] - imaginary[at]) * (solver.imaginary[next] - solver.imaginary[at])
                    - (real[next] - real[at]) * (solver.real[next] - solver.real[at]);
        }
    }

    /** Adds the sum to the derivatives with respect to the cells' diffusivities, and starts it again from zero. */
    final void moveTo(double[] byCell) {
        Rod rod = solver.rod;
        double scale = 1 / (rod.spacing() * rod.spacing());
        for (int element = 0; element < rod.elements(); element++) {
            for (int c = 0, cell = element / rod.split() * lanes; c < lanes; c++) {
                byCell[cell + c] += scale * byConductance[element * lanes + c];
            }
        }
        Arrays.fill(byConductance, 0);
    }
}
