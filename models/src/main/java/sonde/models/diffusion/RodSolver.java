package sonde.models.diffusion;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Solves z V = ∂/∂x (ν ∂V/∂x) for a block of rods and one complex z, by tridiagonal elimination. The lanes are the inner
 * loop, so that their chains of dependent divisions overlap. {@link VectorRodSolver} takes over the leading lanes.
 */
class RodSolver {
    final Rod rod;
    final int lanes;
    /** ν / h² by element. */
    final double[] conductance;
    /** V by node: after elimination the part g of V = g + c × (next V), and after substitution V itself. */
    final double[] real;

    final double[] imaginary;
    /** The factor c by node. */
    final double[] linkReal;

    final double[] linkImaginary;

    private @Nullable RodAdjoint adjoint;

    RodSolver(Rod rod, int lanes) {
        this.rod = rod;
        this.lanes = lanes;
        this.conductance = new double[rod.elements() * lanes];
        this.real = new double[conductance.length + lanes];
        this.imaginary = new double[real.length];
        this.linkReal = new double[real.length];
        this.linkImaginary = new double[real.length];
        Arrays.fill(real, 0, lanes, rod.left());
        Arrays.fill(real, conductance.length, real.length, rod.right());
    }

    final void setDiffusivities(double[] byCell) {
        for (int element = 0; element < rod.elements(); element++) {
            System.arraycopy(byCell, element / rod.split() * lanes, conductance, element * lanes, lanes);
        }
        double scale = 1 / (rod.spacing() * rod.spacing());
        for (int at = 0; at < conductance.length; at++) {
            conductance[at] *= scale;
        }
    }

    final RodAdjoint adjoint() {
        if (adjoint == null) {
            adjoint = firstPlainLane() > 0 ? new VectorRodAdjoint(this) : new RodAdjoint(this);
        }
        return adjoint;
    }

    /** How many leading lanes a subclass has dealt with. */
    int firstPlainLane() {
        return 0;
    }

    void solve(Contour.Point z) {
        int first = firstPlainLane();
        if (first == lanes) {
            return;
        }
        for (int node = lanes; node < conductance.length; node += lanes) {
            for (int at = node + first; at < node + lanes; at++) {
                int before = at - lanes;
                double behind = conductance[before];
                double ahead = conductance[at];
                double pivotReal = ahead + z.real() + behind - behind * linkReal[before];
                double minusPivotImaginary = behind * linkImaginary[before] - z.imaginary();
                double norm = 1 / (pivotReal * pivotReal + minusPivotImaginary * minusPivotImaginary);
                double inverseReal = pivotReal * norm;
                double inverseImaginary = minusPivotImaginary * norm;
                linkReal[at] = ahead * inverseReal;
                linkImaginary[at] = ahead * inverseImaginary;
                real[at] = behind * (real[before] * inverseReal - imaginary[before] * inverseImaginary);
                imaginary[at] = behind * (real[before] * inverseImaginary + imaginary[before] * inverseReal);
            }
        }
        for (int node = conductance.length - lanes; node > 0; node -= lanes) {
            for (int at = node + first; at < node + lanes; at++) {
                int next = at + lanes;
                real[at] += linkReal[at] * real[next] - linkImaginary[at] * imaginary[next];
                imaginary[at] += linkReal[at] * imaginary[next] + linkImaginary[at] * real[next];
            }
        }
    }

    /** Adds this point's share of the contour integral to some rows of the predictions. */
    void addTo(double[] predictions, int[] rows, Contour.Point z) {
        int first = firstPlainLane();
        for (int i = 0; i < rows.length && first < lanes; i++) {
            int node = rod.nodes()[rows[i]] * lanes;
            double fraction = rod.fractions()[rows[i]];
            for (int c = first; c < lanes; c++) {
                double here = real[node + c] * z.ofReal()[i] + imaginary[node + c] * z.ofImaginary()[i];
                double next = real[node + lanes + c] * z.ofReal()[i] + imaginary[node + lanes + c] * z.ofImaginary()[i];
                predictions[rows[i] * lanes + c] += here + (next - here) * fraction;
            }
        }
    }
}
