package sonde.models.traveltime;

import static sonde.models.traveltime.ShotGroup.ACROSS;
import static sonde.models.traveltime.ShotGroup.CENTRED;
import static sonde.models.traveltime.ShotGroup.DOWN;
import static sonde.models.traveltime.ShotGroup.GAIN;
import static sonde.models.traveltime.ShotGroup.HIGH;
import static sonde.models.traveltime.ShotGroup.LANES;
import static sonde.models.traveltime.ShotGroup.LEAN;
import static sonde.models.traveltime.ShotGroup.LOW;
import static sonde.models.traveltime.ShotGroup.SPAN_SQUARED;

import sonde.inference.lanes.MultiplyAdd;

/**
 * The update of one node's time in every shot of a group, and its adjoint.
 *
 * <p>A node takes the earliest of three waves: one along each of two edges, at the speed of the faster side, and one
 * through the cell between them. The equation is factored: in the cell the slope of time is divided by that of the
 * distance from the source, taken by the same differences. So the error of the cone at the source cancels, and a
 * uniform medium is solved exactly.
 */
class NodeUpdate {
    /** A new time must beat the old by more than rounding could, or ties would keep the sweeps going. */
    static final double CLEARLY = 1 - 1e-12;

    /** Each is by node, or cell, and then lane. */
    final double[] times;

    final double[] slowness;
    final double[] byTime;
    final double[] bySlowness;

    NodeUpdate(int nodes) {
        times = new double[nodes * LANES];
        slowness = new double[times.length];
        byTime = new double[times.length];
        bySlowness = new double[times.length];
    }

    /** Updates the nodes of a column that are due, from a first step on, and then up to the most for as long as they change. */
    void sweep(ShotGroup group, int firstStep, int due, int most, Tape.OfDoubles tape) {
        int stride = Heading.z(firstStep & 3) * Heading.COUNT;
        for (int k = 0; k < most; k++) {
            if (!apply(group, firstStep + k * stride, tape) && k + 1 >= due) {
                return;
            }
        }
    }

    /** Offers a node the waves of one heading. If any lane takes one, it says so, and adds the step to the tape. */
    private boolean apply(ShotGroup group, int step, Tape.OfDoubles tape) {
        int heading = step & 3;
        int node = (step >> 2) * LANES;
        int stepX = Heading.x(heading) * group.rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        int toCell = Heading.cellOffset(heading, group.rows) * LANES;
        double[] stencils = group.stencils;
        boolean changed = false;
        for (int lane = 0; lane < group.sourceNodes.length; lane++) {
            int at = node + lane;
            int stencil = group.stencilAt[step] + lane;
            double s = slowness[at + toCell];
            double inRow = times[at - stepX];
            double inColumn = times[at - stepZ];
            double alongRow =
                    MultiplyAdd.of(lesser(s, slowness[at + toCell + stepZ]), stencils[stencil + ACROSS], inRow);
            double alongColumn =
                    MultiplyAdd.of(lesser(s, slowness[at + toCell + stepX]), stencils[stencil + DOWN], inColumn);
            double base = stencils[stencil + CENTRED] != 0 ? times[at - stepX - stepZ] : inRow;
            double factored = s * group.factors[group.factorAt[step] + lane];
            double d = clamp(inColumn - inRow, factored * stencils[stencil + LOW], factored * stencils[stencil + HIGH]);
            double root = Math.sqrt(factored * factored * stencils[stencil + SPAN_SQUARED] - d * d);
            double through =
                    MultiplyAdd.of(root, stencils[stencil + GAIN], MultiplyAdd.of(d, stencils[stencil + LEAN], base));
            double edge = lesser(alongRow, alongColumn);
            double bar = times[at] * CLEARLY;
            double entry = Tape.OfDoubles.UNCHANGED;
            if (through < lesser(bar, edge)) {
                times[at] = through;
                entry = inColumn - inRow;
            } else if (edge < bar) {
                times[at] = edge;
                entry = alongColumn < alongRow ? Tape.OfDoubles.ALONG_COLUMN : Tape.OfDoubles.ALONG_ROW;
            }
            tape.entries[tape.size * LANES + lane] = entry;
            changed |= entry != Tape.OfDoubles.UNCHANGED;
        }
        if (changed) {
            tape.steps[tape.size++] = step;
        }
        return changed;
    }

    private static double lesser(double first, double second) {
        return second < first ? second : first;
    }

    private static double clamp(double value, double low, double high) {
        return value < low ? low : lesser(value, high);
    }

    /** Hands the derivative by the time that an update of the tape made to the times and slownesses that it was made from. */
    void pullBack(ShotGroup group, Tape.OfDoubles tape, int update) {
        int step = tape.steps[update];
        int heading = step & 3;
        int stepX = Heading.x(heading) * group.rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        double[] stencils = group.stencils;
        for (int lane = 0; lane < group.sourceNodes.length; lane++) {
            int at = (step >> 2) * LANES + lane;
            double entry = tape.entries[update * LANES + lane];
            double weight = byTime[at];
            if (weight == 0 || entry == Tape.OfDoubles.UNCHANGED) {
                continue;
            }
            byTime[at] = 0;
            int cell = at + Heading.cellOffset(heading, group.rows) * LANES;
            int stencil = group.stencilAt[step] + lane;
            if (entry == Tape.OfDoubles.ALONG_ROW) {
                byTime[at - stepX] += weight;
                bySlowness[faster(cell, cell + stepZ)] += weight * stencils[stencil + ACROSS];
            } else if (entry == Tape.OfDoubles.ALONG_COLUMN) {
                byTime[at - stepZ] += weight;
                bySlowness[faster(cell, cell + stepX)] += weight * stencils[stencil + DOWN];
            } else {
                double factor = group.factors[group.factorAt[step] + lane];
                double free = entry / (slowness[cell] * factor);
                double u = clamp(free, stencils[stencil + LOW], stencils[stencil + HIGH]);
                double root = Math.sqrt(stencils[stencil + SPAN_SQUARED] - u * u);
                double lean = stencils[stencil + LEAN];
                double gain = stencils[stencil + GAIN];
                double byDifference = u == free ? lean - gain * u / root : 0;
                double toColumn = weight * byDifference;
                double toCorner = weight * stencils[stencil + CENTRED];
                byTime[at - stepX - stepZ] += toCorner;
                byTime[at - stepZ] += toColumn;
                byTime[at - stepX] += (weight - toCorner) - toColumn;
                // The delay is homogeneous in d and the slowness, so what d does not account for is the slowness's.
                bySlowness[cell] += weight * (((lean - byDifference) * u + gain * root) * factor);
            }
        }
    }

    private int faster(int own, int other) {
        return slowness[other] < slowness[own] ? other : own;
    }
}
