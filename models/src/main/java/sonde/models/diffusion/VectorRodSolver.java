package sonde.models.diffusion;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** {@link RodSolver} through the Vector API: the same operations in the same order. */
final class VectorRodSolver extends RodSolver {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    private final int whole;

    VectorRodSolver(Rod rod, int lanes) {
        super(rod, lanes);
        this.whole = SPECIES.loopBound(lanes);
    }

    private static DoubleVector load(double[] values, int at) {
        return DoubleVector.fromArray(SPECIES, values, at);
    }

    @Override
    int firstPlainLane() {
        return whole;
    }

    @Override
    void solve(Contour.Point z) {
        for (int node = lanes; node < conductance.length; node += lanes) {
            eliminate(node, z.real(), z.imaginary());
        }
        for (int node = conductance.length - lanes; node > 0; node -= lanes) {
            substitute(node);
        }
        super.solve(z);
    }

    private void eliminate(int node, double zReal, double zImaginary) {
        for (int at = node; at < node + whole; at += WIDTH) {
            int before = at - lanes;
            DoubleVector behind = load(conductance, before);
            DoubleVector ahead = load(conductance, at);
            DoubleVector pivotReal = ahead.add(zReal).add(behind).sub(behind.mul(load(linkReal, before)));
            DoubleVector minusPivotImaginary =
                    behind.mul(load(linkImaginary, before)).sub(zImaginary);
            DoubleVector norm = DoubleVector.broadcast(SPECIES, 1.0)
                    .div(pivotReal.mul(pivotReal).add(minusPivotImaginary.mul(minusPivotImaginary)));
            DoubleVector inverseReal = pivotReal.mul(norm);
            DoubleVector inverseImaginary = minusPivotImaginary.mul(norm);
            ahead.mul(inverseReal).intoArray(linkReal, at);
            ahead.mul(inverseImaginary).intoArray(linkImaginary, at);
            DoubleVector lastReal = load(real, before);
            DoubleVector lastImaginary = load(imaginary, before);
            behind.mul(lastReal.mul(inverseReal).sub(lastImaginary.mul(inverseImaginary)))
                    .intoArray(real, at);
            behind.mul(lastReal.mul(inverseImaginary).add(lastImaginary.mul(inverseReal)))
                    .intoArray(imaginary, at);
        }
    }

    private void substitute(int node) {
        for (int at = node; at < node + whole; at += WIDTH) {
            DoubleVector nextReal = load(real, at + lanes);
            DoubleVector nextImaginary = load(imaginary, at + lanes);
            DoubleVector byReal = load(linkReal, at);
            DoubleVector byImaginary = load(linkImaginary, at);
            load(real, at)
                    .add(byReal.mul(nextReal).sub(byImaginary.mul(nextImaginary)))
                    .intoArray(real, at);
            load(imaginary, at)
                    .add(byReal.mul(nextImaginary).add(byImaginary.mul(nextReal)))
                    .intoArray(imaginary, at);
        }
    }

    @Override
    void addTo(double[] predictions, int[] rows, Contour.Point z) {
        for (int i = 0; i < rows.length; i++) {
            addRow(predictions, rows[i], z.ofReal()[i], z.ofImaginary()[i]);
        }
        super.addTo(predictions, rows, z);
    }

    private void addRow(double[] predictions, int row, double ofReal, double ofImaginary) {
        int node = rod.nodes()[row] * lanes;
        double fraction = rod.fractions()[row];
        for (int c = 0; c < whole; c += WIDTH) {
            DoubleVector here = load(real, node + c)
                    .mul(ofReal)
                    .add(load(imaginary, node + c).mul(ofImaginary));
            DoubleVector next = load(real, node + lanes + c)
                    .mul(ofReal)
                    .add(load(imaginary, node + lanes + c).mul(ofImaginary));
            load(predictions, row * lanes + c)
                    .add(here.add(next.sub(here).mul(fraction)))
                    .intoArray(predictions, row * lanes + c);
        }
    }
}
