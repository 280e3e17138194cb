package sonde.models.traveltime;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link PlainSweeper} through the Vector API: the same operations in the same order, whatever the other lanes do. */
final class VectorSweeper extends Sweeper {
    /** Four lanes at most: runs of this model have few chains, and wider square roots are no faster for each lane. */
    static final VectorSpecies<Double> SPECIES =
            DoubleVector.SPECIES_PREFERRED.length() > 4 ? DoubleVector.SPECIES_256 : DoubleVector.SPECIES_PREFERRED;

    private static final int WIDTH = SPECIES.length();

    VectorSweeper() {
        super(WIDTH);
    }

    private static DoubleVector load(double[] values, int row) {
        return DoubleVector.fromArray(SPECIES, values, row * WIDTH);
    }

    private static DoubleVector lesser(DoubleVector first, DoubleVector second) {
        return first.blend(second, second.compare(VectorOperators.LT, first));
    }

    @Override
    boolean visit(ShotMesh mesh, Heading heading, int node, double factor, double[] slowness, Arrivals arrivals) {
        double[] times = arrivals.times;
        Stencil stencil = mesh.stencils[heading.index()][node];
        int stepZ = heading.z() * mesh.columns;
        int cell = node + heading.cellOffset(mesh.columns);
        DoubleVector s = load(slowness, mesh.fieldCells[cell]);
        DoubleVector inRow = load(times, node - heading.x());
        DoubleVector inColumn = load(times, node - stepZ);
        DoubleVector edge = lesser(
                inRow.add(
                        lesser(s, load(slowness, mesh.fieldCells[cell + stepZ])).mul(stencil.across())),
                inColumn.add(lesser(s, load(slowness, mesh.fieldCells[cell + heading.x()]))
                        .mul(stencil.down())));
        DoubleVector old = load(times, node);
        DoubleVector bar = old.mul(CLEARLY);
        if (stencil.isCrossed()) {
            DoubleVector base = load(times, node - heading.x() - (stencil.centred() ? stepZ : 0));
            DoubleVector factored = s.mul(factor);
            VectorMask<Double> hopeful = base.add(factored.mul(stencil.least())).compare(VectorOperators.LT, bar);
            if (hopeful.anyTrue()) {
                DoubleVector low = factored.mul(stencil.low());
                DoubleVector capped = lesser(inColumn.sub(inRow), factored.mul(stencil.high()));
                DoubleVector d = capped.blend(low, capped.compare(VectorOperators.LT, low));
                DoubleVector root = factored.mul(factored)
                        .mul(stencil.spanSquared())
                        .sub(d.mul(d))
                        .lanewise(VectorOperators.SQRT);
                DoubleVector through = base.add(d.mul(stencil.lean())).add(root.mul(stencil.gain()));
                DoubleVector best = edge.blend(
                        through, through.compare(VectorOperators.LT, edge).and(hopeful));
                VectorMask<Double> better = best.compare(VectorOperators.LT, bar);
                if (!better.anyTrue()) {
                    return false;
                }
                if (arrivals.recording) {
                    old.intoArray(arrivals.replaced, arrivals.note(node, heading));
                }
                old.blend(best, better).intoArray(times, node * WIDTH);
                return true;
            }
        }
        // Apart from the branch above: a vector that two branches share is boxed.
        VectorMask<Double> better = edge.compare(VectorOperators.LT, bar);
        if (!better.anyTrue()) {
            return false;
        }
        if (arrivals.recording) {
            old.intoArray(arrivals.replaced, arrivals.note(node, heading));
        }
        old.blend(edge, better).intoArray(times, node * WIDTH);
        return true;
    }
}
