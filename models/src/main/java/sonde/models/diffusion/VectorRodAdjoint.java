package sonde.models.diffusion;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** {@link RodAdjoint} through the Vector API: the same operations in the same order. */
final class VectorRodAdjoint extends RodAdjoint {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    private final int whole;

    VectorRodAdjoint(RodSolver solver) {
        super(solver);
        this.whole = SPECIES.loopBound(lanes);
    }

    private static DoubleVector load(double[] values, int at) {
        return DoubleVector.fromArray(SPECIES, values, at);
    }

    @Override
    void addSource(double[] weights, int row, int node, double ofReal, double ofImaginary, int first) {
        for (int c = 0; c < whole; c += WIDTH) {
            DoubleVector weight = load(weights, row + c);
            load(real, node + c).add(weight.mul(ofReal)).intoArray(real, node + c);
            load(imaginary, node + c).add(weight.mul(ofImaginary)).intoArray(imaginary, node + c);
        }
        super.addSource(weights, row, node, ofReal, ofImaginary, whole);
    }

    @Override
    void eliminate(int node, int first) {
        for (int at = node; at < node + whole; at += WIDTH) {
            DoubleVector behind = load(solver.conductance, at - lanes);
            DoubleVector scale = DoubleVector.broadcast(SPECIES, 1.0).div(load(solver.conductance, at));
            DoubleVector sourceReal =
                    load(real, at).add(behind.mul(load(real, at - lanes))).mul(scale);
            DoubleVector sourceImaginary = load(imaginary, at)
                    .add(behind.mul(load(imaginary, at - lanes)))
                    .mul(scale);
            DoubleVector byReal = load(solver.linkReal, at);
            DoubleVector byImaginary = load(solver.linkImaginary, at);
            sourceReal.mul(byReal).sub(sourceImaginary.mul(byImaginary)).intoArray(real, at);
            sourceReal.mul(byImaginary).add(sourceImaginary.mul(byReal)).intoArray(imaginary, at);
        }
        super.eliminate(node, whole);
    }

    @Override
    void substitute(int node, int first) {
        for (int at = node; at < node + whole; at += WIDTH) {
            int next = at + lanes;
            DoubleVector nextReal = load(real, next);
            DoubleVector nextImaginary = load(imaginary, next);
            DoubleVector byReal = load(solver.linkReal, at);
            DoubleVector byImaginary = load(solver.linkImaginary, at);
            DoubleVector hereReal = load(real, at).add(byReal.mul(nextReal).sub(byImaginary.mul(nextImaginary)));
            DoubleVector hereImaginary =
                    load(imaginary, at).add(byReal.mul(nextImaginary).add(byImaginary.mul(nextReal)));
            hereReal.intoArray(real, at);
            hereImaginary.intoArray(imaginary, at);
            DoubleVector ofImaginary = nextImaginary
                    .sub(hereImaginary)
                    .mul(load(solver.imaginary, next).sub(load(solver.imaginary, at)));
            DoubleVector ofReal =
                    nextReal.sub(hereReal).mul(load(solver.real, next).sub(load(solver.real, at)));
            load(byConductance, at).add(ofImaginary.sub(ofReal)).intoArray(byConductance, at);
        }
        super.substitute(node, whole);
    }
}
