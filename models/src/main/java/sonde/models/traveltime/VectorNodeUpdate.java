package sonde.models.traveltime;

import static jdk.incubator.vector.DoubleVector.fromArray;
import static jdk.incubator.vector.VectorOperators.EQ;
import static jdk.incubator.vector.VectorOperators.LT;
import static jdk.incubator.vector.VectorOperators.NE;
import static jdk.incubator.vector.VectorOperators.SQRT;
import static sonde.models.traveltime.ShotGroup.ACROSS;
import static sonde.models.traveltime.ShotGroup.CENTRED;
import static sonde.models.traveltime.ShotGroup.DOWN;
import static sonde.models.traveltime.ShotGroup.GAIN;
import static sonde.models.traveltime.ShotGroup.HIGH;
import static sonde.models.traveltime.ShotGroup.LANES;
import static sonde.models.traveltime.ShotGroup.LEAN;
import static sonde.models.traveltime.ShotGroup.LOW;
import static sonde.models.traveltime.ShotGroup.SPAN_SQUARED;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@link NodeUpdate} through the Vector API: the same roundings in the same order. It has no helper methods, since the
 * compiler stops inlining them in methods of this size, and their vectors would then go on the heap.
 */
final class VectorNodeUpdate extends NodeUpdate {
    private static final VectorSpecies<Double> SPECIES =
            DoubleVector.SPECIES_PREFERRED.length() > LANES ? DoubleVector.SPECIES_512 : DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();
    private static final DoubleVector ZERO = DoubleVector.zero(SPECIES);
    private static final DoubleVector UNCHANGED = DoubleVector.broadcast(SPECIES, Tape.OfDoubles.UNCHANGED);
    private static final DoubleVector ALONG_ROW = DoubleVector.broadcast(SPECIES, Tape.OfDoubles.ALONG_ROW);
    private static final DoubleVector ALONG_COLUMN = DoubleVector.broadcast(SPECIES, Tape.OfDoubles.ALONG_COLUMN);

    VectorNodeUpdate(int nodes) {
        super(nodes);
    }

    @Override
    void sweep(ShotGroup group, int firstStep, int due, int most, Tape.OfDoubles tape) {
        int heading = firstStep & 3;
        int stepX = Heading.x(heading) * group.rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        int toCell = Heading.cellOffset(heading, group.rows) * LANES;
        double[] stencils = group.stencils;
        double[] times = this.times;
        double[] slowness = this.slowness;
        int size = tape.size;
        for (int k = 0, step = firstStep; k < most; k++, step += Heading.z(heading) * Heading.COUNT) {
            boolean changed = false;
            for (int lane = 0; lane < LANES; lane += WIDTH) {
                int at = (step >> 2) * LANES + lane;
                int stencil = group.stencilAt[step] + lane;
                DoubleVector s = fromArray(SPECIES, slowness, at + toCell);
                DoubleVector overRow = fromArray(SPECIES, slowness, at + toCell + stepZ);
                DoubleVector overColumn = fromArray(SPECIES, slowness, at + toCell + stepX);
                DoubleVector inRow = fromArray(SPECIES, times, at - stepX);
                DoubleVector inColumn = fromArray(SPECIES, times, at - stepZ);
                DoubleVector alongRow = s.blend(overRow, overRow.compare(LT, s))
                        .fma(fromArray(SPECIES, stencils, stencil + ACROSS), inRow);
                DoubleVector alongColumn = s.blend(overColumn, overColumn.compare(LT, s))
                        .fma(fromArray(SPECIES, stencils, stencil + DOWN), inColumn);
                VectorMask<Double> byColumn = alongColumn.compare(LT, alongRow);
                DoubleVector edge = alongRow.blend(alongColumn, byColumn);
                DoubleVector old = fromArray(SPECIES, times, at);
                DoubleVector bar = old.mul(CLEARLY);
                VectorMask<Double> byEdge = edge.compare(LT, bar);

                DoubleVector centred = fromArray(SPECIES, stencils, stencil + CENTRED);
                DoubleVector base =
                        fromArray(SPECIES, times, at - stepX - stepZ).fma(centred, inRow.sub(inRow.mul(centred)));
                DoubleVector factored = s.mul(fromArray(SPECIES, group.factors, group.factorAt[step] + lane));
                DoubleVector low = factored.mul(fromArray(SPECIES, stencils, stencil + LOW));
                DoubleVector high = factored.mul(fromArray(SPECIES, stencils, stencil + HIGH));
                DoubleVector difference = inColumn.sub(inRow);
                DoubleVector d =
                        difference.blend(low, difference.compare(LT, low)).blend(high, high.compare(LT, difference));
                DoubleVector through = factored.mul(factored)
                        .mul(fromArray(SPECIES, stencils, stencil + SPAN_SQUARED))
                        .sub(d.mul(d))
                        .lanewise(SQRT)
                        .fma(
                                fromArray(SPECIES, stencils, stencil + GAIN),
                                d.fma(fromArray(SPECIES, stencils, stencil + LEAN), base));
                VectorMask<Double> crossed = through.compare(LT, bar.blend(edge, byEdge));
                if (crossed.or(byEdge).anyTrue()) {
                    changed = true;
                    old.blend(edge, byEdge).blend(through, crossed).intoArray(times, at);
                    UNCHANGED
                            .blend(ALONG_ROW.blend(ALONG_COLUMN, byColumn), byEdge)
                            .blend(difference, crossed)
                            .intoArray(tape.entries, size * LANES + lane);
                } else if (WIDTH < LANES) {
                    UNCHANGED.intoArray(tape.entries, size * LANES + lane);
                }
            }
            if (changed) {
                tape.steps[size++] = step;
            } else if (k + 1 >= due) {
                break;
            }
        }
        tape.size = size;
    }

    @Override
    void pullBack(ShotGroup group, Tape.OfDoubles tape, int update) {
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            pullBack(group, tape, update, lane);
        }
    }

    private void pullBack(ShotGroup group, Tape.OfDoubles tape, int update, int lane) {
        int step = tape.steps[update];
        int at = (step >> 2) * LANES + lane;
        DoubleVector entry = fromArray(SPECIES, tape.entries, update * LANES + lane);
        DoubleVector weight = fromArray(SPECIES, byTime, at);
        VectorMask<Double> changed = entry.compare(LT, UNCHANGED);
        if (!weight.compare(NE, ZERO).and(changed).anyTrue()) {
            return;
        }
        int heading = step & 3;
        int stepX = Heading.x(heading) * group.rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        int cell = at + Heading.cellOffset(heading, group.rows) * LANES;
        double[] stencils = group.stencils;
        int stencil = group.stencilAt[step] + lane;
        DoubleVector s = fromArray(SPECIES, slowness, cell);
        DoubleVector factor = fromArray(SPECIES, group.factors, group.factorAt[step] + lane);
        DoubleVector free = entry.div(s.mul(factor));
        DoubleVector u =
                free.min(fromArray(SPECIES, stencils, stencil + HIGH)).max(fromArray(SPECIES, stencils, stencil + LOW));
        DoubleVector root = fromArray(SPECIES, stencils, stencil + SPAN_SQUARED)
                .sub(u.mul(u))
                .lanewise(SQRT);
        DoubleVector lean = fromArray(SPECIES, stencils, stencil + LEAN);
        DoubleVector gain = fromArray(SPECIES, stencils, stencil + GAIN);
        DoubleVector byDifference = ZERO.blend(lean.sub(gain.mul(u).div(root)), u.compare(EQ, free));
        DoubleVector byOwn = lean.sub(byDifference).mul(u).add(gain.mul(root)).mul(factor);

        VectorMask<Double> crossed = entry.compare(LT, ALONG_ROW);
        DoubleVector alongRow = ZERO.blend(weight, entry.compare(EQ, ALONG_ROW));
        DoubleVector alongColumn = ZERO.blend(weight, entry.compare(EQ, ALONG_COLUMN));
        DoubleVector through = ZERO.blend(weight, crossed);
        DoubleVector toColumn = ZERO.blend(weight.mul(byDifference), crossed);
        DoubleVector toCorner = through.mul(fromArray(SPECIES, stencils, stencil + CENTRED));
        weight.blend(ZERO, changed).intoArray(byTime, at);
        fromArray(SPECIES, byTime, at - stepZ).add(toColumn.add(alongColumn)).intoArray(byTime, at - stepZ);
        fromArray(SPECIES, byTime, at - stepX - stepZ).add(toCorner).intoArray(byTime, at - stepX - stepZ);
        fromArray(SPECIES, byTime, at - stepX)
                .add(through.sub(toCorner).sub(toColumn).add(alongRow))
                .intoArray(byTime, at - stepX);

        DoubleVector byRow = alongRow.mul(fromArray(SPECIES, stencils, stencil + ACROSS));
        DoubleVector byColumn = alongColumn.mul(fromArray(SPECIES, stencils, stencil + DOWN));
        DoubleVector overRow =
                ZERO.blend(byRow, fromArray(SPECIES, slowness, cell + stepZ).compare(LT, s));
        DoubleVector overColumn =
                ZERO.blend(byColumn, fromArray(SPECIES, slowness, cell + stepX).compare(LT, s));
        fromArray(SPECIES, bySlowness, cell + stepZ).add(overRow).intoArray(bySlowness, cell + stepZ);
        fromArray(SPECIES, bySlowness, cell + stepX).add(overColumn).intoArray(bySlowness, cell + stepX);
        fromArray(SPECIES, bySlowness, cell)
                .add(ZERO.blend(weight.mul(byOwn), crossed)
                        .add(byRow.sub(overRow).add(byColumn.sub(overColumn))))
                .intoArray(bySlowness, cell);
    }
}
