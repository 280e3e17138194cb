package sonde.models.traveltime;

import java.util.Arrays;

/** Runs a solve's changes backwards, which gives the exact gradient of what the sweeps computed. */
class SweepAdjoint {

    private final int width;
    double[] times = new double[0];
    double[] adjoint = new double[0];

    SweepAdjoint(int width) {
        this.width = width;
    }

    /** Gives zeros, to be filled with the derivatives with respect to the final times. */
    double[] start(Arrivals arrivals) {
        if (times.length < arrivals.times.length) {
            times = new double[arrivals.times.length];
            adjoint = new double[times.length];
        }
        System.arraycopy(arrivals.times, 0, times, 0, arrivals.times.length);
        Arrays.fill(adjoint, 0);
        return adjoint;
    }

    /** Adds the derivatives with respect to slowness, in its layout. */
    void pullBack(ShotMesh mesh, Arrivals arrivals, double[] slowness, double[] gradient) {
        for (int change = arrivals.changes - 1; change >= 0; change--) {
            undo(mesh, arrivals, change, slowness, gradient);
        }
    }

    /** Hands the weight at a change's node to what the change was made from, and restores the old times. */
    void undo(ShotMesh mesh, Arrivals arrivals, int change, double[] slowness, double[] gradient) {
        int node = arrivals.steps[change] / 4;
        Heading heading = Heading.of(arrivals.steps[change] % 4);
        for (int lane = 0; lane < width; lane++) {
            int at = node * width + lane;
            double old = arrivals.replaced[change * width + lane];
            if (adjoint[at] != 0 && times[at] != old) {
                undoLane(mesh, heading, node, lane, slowness, gradient);
                adjoint[at] = 0;
            }
            times[at] = old;
        }
    }

    /** The wave that a node took is the one whose time it holds, to the bit. */
    private void undoLane(ShotMesh mesh, Heading heading, int node, int lane, double[] slowness, double[] gradient) {
        Stencil stencil = mesh.stencils[heading.index()][node];
        int stepZ = heading.z() * mesh.columns;
        int cell = node + heading.cellOffset(mesh.columns);
        int at = node * width + lane;
        int inRow = at - heading.x() * width;
        int inColumn = at - stepZ * width;
        int own = mesh.fieldCells[cell] * width + lane;
        int overRow = mesh.fieldCells[cell + stepZ] * width + lane;
        int overColumn = mesh.fieldCells[cell + heading.x()] * width + lane;
        int alongRow = slowness[overRow] < slowness[own] ? overRow : own;
        int alongColumn = slowness[overColumn] < slowness[own] ? overColumn : own;
        double weight = adjoint[at];
        if (times[at] == times[inRow] + slowness[alongRow] * stencil.across()) {
            adjoint[inRow] += weight;
            gradient[alongRow] += weight * stencil.across();
        } else if (times[at] == times[inColumn] + slowness[alongColumn] * stencil.down()) {
            adjoint[inColumn] += weight;
            gradient[alongColumn] += weight * stencil.down();
        } else {
            int base = stencil.centred() ? inRow - stepZ * width : inRow;
            double factored = slowness[own] * mesh.factor(heading, node);
            double d = times[inColumn] - times[inRow];
            double delay = times[at] - times[base];
            adjoint[base] += weight;
            if (d > factored * stencil.low() && d < factored * stencil.high()) {
                double byDifference = stencil.lean()
                        - stencil.gain() * d / Math.sqrt(factored * factored * stencil.spanSquared() - d * d);
                adjoint[inColumn] += weight * byDifference;
                adjoint[inRow] -= weight * byDifference;
                delay -= byDifference * d;
            }
            // The delay is homogeneous in d and the slowness, so what d does not account for is the slowness's.
            gradient[own] += weight * delay / slowness[own];
        }
    }
}
