package sonde.models.traveltime;

/** One field at a time. */
final class PlainSweeper extends Sweeper {
    PlainSweeper() {
        super(1);
    }

    @Override
    boolean visit(ShotMesh mesh, Heading heading, int node, double factor, double[] slowness, Arrivals arrivals) {
        double[] times = arrivals.times;
        Stencil stencil = mesh.stencils[heading.index()][node];
        int stepZ = heading.z() * mesh.columns;
        int cell = node + heading.cellOffset(mesh.columns);
        double s = slowness[mesh.fieldCells[cell]];
        double inRow = times[node - heading.x()];
        double inColumn = times[node - stepZ];
        double best = lesser(
                inRow + lesser(s, slowness[mesh.fieldCells[cell + stepZ]]) * stencil.across(),
                inColumn + lesser(s, slowness[mesh.fieldCells[cell + heading.x()]]) * stencil.down());
        double bar = times[node] * CLEARLY;
        if (stencil.isCrossed()) {
            double base = stencil.centred() ? times[node - heading.x() - stepZ] : inRow;
            double factored = s * factor;
            if (base + factored * stencil.least() < bar) {
                double low = factored * stencil.low();
                double d = lesser(inColumn - inRow, factored * stencil.high());
                d = d < low ? low : d;
                double root = Math.sqrt(factored * factored * stencil.spanSquared() - d * d);
                best = lesser(best, (base + d * stencil.lean()) + root * stencil.gain());
            }
        }
        if (best >= bar) {
            return false;
        }
        if (arrivals.recording) {
            arrivals.replaced[arrivals.note(node, heading)] = times[node];
        }
        times[node] = best;
        return true;
    }

    private static double lesser(double first, double second) {
        return second < first ? second : first;
    }
}
