package sonde.models.traveltime;

import static sonde.models.traveltime.FloatShotGroup.ACROSS;
import static sonde.models.traveltime.FloatShotGroup.CENTRED;
import static sonde.models.traveltime.FloatShotGroup.DOWN;
import static sonde.models.traveltime.FloatShotGroup.GAIN;
import static sonde.models.traveltime.FloatShotGroup.LANES;
import static sonde.models.traveltime.FloatShotGroup.LEAN;
import static sonde.models.traveltime.FloatShotGroup.LOW;
import static sonde.models.traveltime.FloatShotGroup.RANGE;
import static sonde.models.traveltime.FloatShotGroup.SPAN_SQUARED;

import java.util.Arrays;
import sonde.inference.lanes.MultiplyAdd;

/**
 * {@link NodeUpdate} in single precision. Times are compared by their bits, as integers, which orders positive floats rightly and
 * takes a vector one cycle.
 */
class FloatNodeUpdate {
    /** A new time must beat the old by more than so many units in the last place, which is 2 to 3 parts in 100,000. */
    static final int CLEARLY = 256;

    /**
     * Adding this and taking it away again rounds a derivative to about 1e-5 of the largest weight. That ends the faint fringes of the
     * rays, which would cost most of the adjoint's time.
     */
    static final float ROUNDER = 96;

    /** Each is by node, or cell, and then lane. Between adjoints the derivatives are all zero. */
    final float[] times;

    final float[] slowness;
    final float[] byTime;
    final float[] byLogSlowness;

    /** By node: whether the adjoint may have given it a derivative. */
    final boolean[] reached;

    /** What the present sweep is to return. */
    private int turns;

    private final int rows;

    FloatNodeUpdate(int columns, int rows) {
        this.rows = rows;
        times = new float[columns * rows * LANES];
        slowness = new float[times.length];
        byTime = new float[times.length];
        byLogSlowness = new float[times.length];
        reached = new boolean[columns * rows];
    }

    /** Sets the slowness of every cell and lane from that of the field's cells. */
    final void gather(float[] field, int[] cells) {
        for (int at = 0; at < cells.length; at++) {
            slowness[at] = field[cells[at]];
        }
    }

    /** As {@link Sweeper.Updates#sweep}. */
    int sweep(FloatShotGroup group, int firstStep, int due, int most, Tape.OfFloats tape) {
        turns = 0;
        for (int k = 0, step = firstStep; k < most; k++, step += Heading.z(firstStep & 3) * Heading.COUNT) {
            int flags = 0;
            for (int lane = 0; lane < LANES; lane++) {
                int entry = update(group, step, lane);
                tape.entries[tape.size * LANES + lane] = entry;
                flags |= entry;
            }
            if ((flags & Tape.OfFloats.CHANGED) != 0) {
                tape.steps[tape.size++] = step;
            } else if (k + 1 >= due) {
                break;
            }
        }
        return turns;
    }

    /** Offers a node the waves of one heading, and gives the entry for the tape. */
    private int update(FloatShotGroup group, int step, int lane) {
        int heading = step & 3;
        int stepX = Heading.x(heading) * rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        int at = (step >> 2) * LANES + lane;
        int cell = at + Heading.cellOffset(heading, rows) * LANES;
        int stencil = group.stencilAt[step] + lane;
        float[] stencils = group.stencils;
        float s = slowness[cell];
        float inRow = times[at - stepX];
        float inColumn = times[at - stepZ];
        int alongRow = bits(MultiplyAdd.of(Math.min(s, slowness[cell + stepZ]), stencils[stencil + ACROSS], inRow));
        int alongColumn = bits(MultiplyAdd.of(Math.min(s, slowness[cell + stepX]), stencils[stencil + DOWN], inColumn));
        int edge = Math.min(alongRow, alongColumn);
        float factored = s * group.factors[group.factorAt[step] + lane];
        float low = factored * stencils[stencil + LOW];
        int most = bits(factored * stencils[stencil + RANGE]);
        int limited = Math.min(Math.max(bits(inColumn - (inRow + low)), 0), most);
        float d = Float.intBitsToFloat(limited) + low;
        float centred = stencils[stencil + CENTRED];
        float base = MultiplyAdd.of(times[at - stepX - stepZ], centred, inRow * (1 - centred));
        int through = bits(MultiplyAdd.of(
                root(factored, stencils[stencil + SPAN_SQUARED], d, 0),
                stencils[stencil + GAIN],
                MultiplyAdd.of(d, stencils[stencil + LEAN], base)));
        int best = Math.min(through, edge);
        if (bits(times[at]) - best <= CLEARLY) {
            return 0;
        }
        times[at] = Float.intBitsToFloat(best);
        turns |= (bits(inRow) - best > CLEARLY ? Sweeper.TURNS_X : 0)
                | (bits(inColumn) - best > CLEARLY ? Sweeper.TURNS_Z : 0);
        return (bits(d) & ~Tape.OfFloats.FLAGS)
                | Tape.OfFloats.CHANGED
                | (through - edge < 0 ? Tape.OfFloats.THROUGH : 0)
                | (alongColumn - alongRow < 0 ? Tape.OfFloats.ALONG_COLUMN : 0)
                | (limited > 0 && limited < most ? Tape.OfFloats.FREE : 0);
    }

    private static int bits(float value) {
        return Float.floatToRawIntBits(value);
    }

    private static float root(float factored, float spanSquared, float d, float leastSquare) {
        int square = Math.max(bits(MultiplyAdd.of(-d, d, factored * factored * spanSquared)), bits(leastSquare));
        return (float) Math.sqrt(Float.intBitsToFloat(square));
    }

    /** Starts an adjoint with a derivative by one time. */
    final void spread(int place, float weight) {
        byTime[place] += weight;
        reached[place / LANES] = true;
    }

    /** Hands the derivatives by the times back along a tape, to the logarithms of the slownesses. */
    void pullBack(FloatShotGroup group, Tape.OfFloats tape) {
        for (int update = tape.size - 1; update >= 0; update--) {
            int step = tape.steps[update];
            for (int lane = 0; lane < LANES && reached[step >> 2]; lane++) {
                int entry = tape.entries[update * LANES + lane];
                if ((entry & Tape.OfFloats.CHANGED) != 0) {
                    pullBack(group, step, lane, entry);
                }
            }
        }
    }

    private void pullBack(FloatShotGroup group, int step, int lane, int entry) {
        int heading = step & 3;
        int stepX = Heading.x(heading) * rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        int at = (step >> 2) * LANES + lane;
        int cell = at + Heading.cellOffset(heading, rows) * LANES;
        int stencil = group.stencilAt[step] + lane;
        float[] stencils = group.stencils;
        float weight = byTime[at] + ROUNDER - ROUNDER;
        float s = slowness[cell];
        byTime[at] = 0;
        if (weight == 0) {
            return;
        }
        reachUpwind(group, step);
        if ((entry & Tape.OfFloats.THROUGH) == 0) {
            boolean alongColumn = (entry & Tape.OfFloats.ALONG_COLUMN) != 0;
            int over = cell + (alongColumn ? stepX : stepZ);
            int faster = slowness[over] < s ? over : cell;
            byTime[at - (alongColumn ? stepZ : stepX)] += weight;
            byLogSlowness[faster] = MultiplyAdd.of(
                    weight * stencils[stencil + (alongColumn ? DOWN : ACROSS)],
                    slowness[faster],
                    byLogSlowness[faster]);
            return;
        }
        float d = Float.intBitsToFloat(entry & ~Tape.OfFloats.FLAGS);
        float factored = s * group.factors[group.factorAt[step] + lane];
        float root = root(factored, stencils[stencil + SPAN_SQUARED], d, Float.MIN_NORMAL);
        float lean = stencils[stencil + LEAN];
        float gain = stencils[stencil + GAIN];
        float byDifference = (entry & Tape.OfFloats.FREE) == 0 ? 0 : lean - gain * d / root;
        float toColumn = weight * byDifference;
        float toCorner = weight * stencils[stencil + CENTRED];
        byTime[at - stepZ] += toColumn;
        byTime[at - stepX - stepZ] += toCorner;
        byTime[at - stepX] += weight - toCorner - toColumn;
        byLogSlowness[cell] =
                MultiplyAdd.of(weight, MultiplyAdd.of(lean - byDifference, d, gain * root), byLogSlowness[cell]);
    }

    /** Marks the nodes that a step's time was made from. */
    final void reachUpwind(FloatShotGroup group, int step) {
        int inRow = (step >> 2) - Heading.x(step & 3) * group.rows;
        int stepZ = Heading.z(step & 3);
        reached[inRow] = true;
        reached[inRow - stepZ] = true;
        reached[(step >> 2) - stepZ] = true;
    }

    /** Adds the adjoint's result to the field's cells, in four partial sums each, and clears it. A cell has a derivative only if a corner has. */
    final void scatter(int[] cells, float[] sums) {
        for (int cell = 0; cell + rows + 1 < reached.length; cell++) {
            if (reached[cell] || reached[cell + 1] || reached[cell + rows] || reached[cell + rows + 1]) {
                for (int at = cell * LANES; at < (cell + 1) * LANES; at++) {
                    sums[4 * cells[at] + (at & 3)] += byLogSlowness[at];
                }
            }
        }
        Arrays.fill(byLogSlowness, 0);
        Arrays.fill(byTime, 0);
        Arrays.fill(reached, false);
    }
}
