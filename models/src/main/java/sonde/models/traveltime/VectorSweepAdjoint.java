package sonde.models.traveltime;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link SweepAdjoint} through the Vector API: the same operations in the same order, with zeros added in idle lanes. */
final class VectorSweepAdjoint extends SweepAdjoint {
    private static final VectorSpecies<Double> SPECIES = VectorSweeper.SPECIES;
    private static final int WIDTH = SPECIES.length();

    /** What is left of the change's weight for the waves not yet tried. Handed on in an array, so that no vector is boxed. */
    private final double[] left = new double[WIDTH];

    VectorSweepAdjoint() {
        super(WIDTH);
    }

    private static DoubleVector load(double[] values, int row) {
        return DoubleVector.fromArray(SPECIES, values, row * WIDTH);
    }

    private static void add(double[] values, int row, DoubleVector more) {
        load(values, row).add(more).intoArray(values, row * WIDTH);
    }

    @Override
    void undo(ShotMesh mesh, Arrivals arrivals, int change, double[] slowness, double[] gradient) {
        int node = arrivals.steps[change] / 4;
        if (take(node, arrivals.replaced, change)) {
            Heading heading = Heading.of(arrivals.steps[change] % 4);
            Stencil stencil = mesh.stencils[heading.index()][node];
            int stepZ = heading.z() * mesh.columns;
            int cell = node + heading.cellOffset(mesh.columns);
            int own = mesh.fieldCells[cell];
            alongEdge(
                    node, node - heading.x(), own, mesh.fieldCells[cell + stepZ], stencil.across(), slowness, gradient);
            alongEdge(node, node - stepZ, own, mesh.fieldCells[cell + heading.x()], stencil.down(), slowness, gradient);
            if (stencil.isCrossed()) {
                throughCell(node, heading.x(), stepZ, stencil, mesh.factor(heading, node), own, slowness, gradient);
            }
        }
        load(arrivals.replaced, change).intoArray(times, node * WIDTH);
    }

    /** Moves the weights of the lanes that changed out of a node, and says whether there were any. */
    private boolean take(int node, double[] replaced, int change) {
        DoubleVector weight = load(adjoint, node);
        DoubleVector taken = weight.blend(0, load(times, node).compare(VectorOperators.EQ, load(replaced, change)));
        taken.intoArray(left, 0);
        weight.sub(taken).intoArray(adjoint, node * WIDTH);
        return taken.compare(VectorOperators.NE, 0).anyTrue();
    }

    private void alongEdge(int node, int from, int own, int over, double length, double[] slowness, double[] gradient) {
        DoubleVector inOwn = load(slowness, own);
        DoubleVector inOver = load(slowness, over);
        VectorMask<Double> beside = inOver.compare(VectorOperators.LT, inOwn);
        VectorMask<Double> took = load(times, node)
                .compare(
                        VectorOperators.EQ,
                        load(times, from).add(inOwn.blend(inOver, beside).mul(length)));
        if (took.anyTrue()) {
            DoubleVector all = load(left, 0);
            DoubleVector rest = all.blend(0, took);
            rest.intoArray(left, 0);
            DoubleVector weight = all.sub(rest);
            add(adjoint, from, weight);
            DoubleVector whole = weight.mul(length);
            DoubleVector ofOwn = whole.blend(0, beside);
            add(gradient, own, ofOwn);
            add(gradient, over, whole.sub(ofOwn));
        }
    }

    private void throughCell(
            int node,
            int stepX,
            int stepZ,
            Stencil stencil,
            double factor,
            int own,
            double[] slowness,
            double[] gradient) {
        int base = node - stepX - (stencil.centred() ? stepZ : 0);
        DoubleVector weight = load(left, 0);
        DoubleVector s = load(slowness, own);
        DoubleVector factored = s.mul(factor);
        DoubleVector d = load(times, node - stepZ).sub(load(times, node - stepX));
        DoubleVector root =
                factored.mul(factored).mul(stencil.spanSquared()).sub(d.mul(d)).lanewise(VectorOperators.SQRT);
        DoubleVector byDifference = d.mul(-stencil.gain())
                .div(root)
                .add(stencil.lean())
                .blend(0, d.compare(VectorOperators.LE, factored.mul(stencil.low())))
                .blend(0, d.compare(VectorOperators.GE, factored.mul(stencil.high())))
                .blend(0, weight.compare(VectorOperators.EQ, 0));
        DoubleVector turned = weight.mul(byDifference);
        add(adjoint, base, weight);
        add(adjoint, node - stepZ, turned);
        add(adjoint, node - stepX, turned.neg());
        add(
                gradient,
                own,
                weight.mul(load(times, node).sub(load(times, base)).sub(byDifference.mul(d)))
                        .div(s));
    }
}
