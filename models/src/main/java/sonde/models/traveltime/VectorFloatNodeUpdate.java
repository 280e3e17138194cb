package sonde.models.traveltime;

import static jdk.incubator.vector.FloatVector.fromArray;
import static jdk.incubator.vector.VectorOperators.ASHR;
import static jdk.incubator.vector.VectorOperators.GT;
import static jdk.incubator.vector.VectorOperators.LSHL;
import static jdk.incubator.vector.VectorOperators.NE;
import static jdk.incubator.vector.VectorOperators.SQRT;
import static sonde.models.traveltime.FloatShotGroup.ACROSS;
import static sonde.models.traveltime.FloatShotGroup.CENTRED;
import static sonde.models.traveltime.FloatShotGroup.DOWN;
import static sonde.models.traveltime.FloatShotGroup.GAIN;
import static sonde.models.traveltime.FloatShotGroup.LANES;
import static sonde.models.traveltime.FloatShotGroup.LEAN;
import static sonde.models.traveltime.FloatShotGroup.LOW;
import static sonde.models.traveltime.FloatShotGroup.RANGE;
import static sonde.models.traveltime.FloatShotGroup.SPAN_SQUARED;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;

/** {@link FloatNodeUpdate} through the Vector API: the same roundings in the same order. */
final class VectorFloatNodeUpdate extends FloatNodeUpdate {
    private static final VectorSpecies<Float> SPECIES =
            FloatVector.SPECIES_PREFERRED.length() > LANES ? FloatVector.SPECIES_512 : FloatVector.SPECIES_PREFERRED;
    private static final VectorSpecies<Integer> BITS = SPECIES.withLanes(int.class);
    private static final int WIDTH = SPECIES.length();
    private static final IntVector ZERO = IntVector.zero(BITS);
    private static final IntVector MARGIN = IntVector.broadcast(BITS, CLEARLY);
    private static final IntVector CHANGED = IntVector.broadcast(BITS, Tape.OfFloats.CHANGED);
    private static final IntVector THROUGH = IntVector.broadcast(BITS, Tape.OfFloats.THROUGH);
    private static final IntVector ALONG_COLUMN = IntVector.broadcast(BITS, Tape.OfFloats.ALONG_COLUMN);
    private static final IntVector FREE = IntVector.broadcast(BITS, Tape.OfFloats.FREE);
    private static final IntVector LEAST_SQUARE = IntVector.broadcast(BITS, Float.floatToIntBits(Float.MIN_NORMAL));
    private static final FloatVector ROUNDING = FloatVector.broadcast(SPECIES, ROUNDER);
    private static final FloatVector ONE = FloatVector.broadcast(SPECIES, 1);
    private static final IntVector VALUE = IntVector.broadcast(BITS, ~Tape.OfFloats.FLAGS);

    /**
     * The most by which a changed time leads that of its neighbour in the row, and then in the column. As variables of the loop these
     * vectors would go on the heap.
     */
    private final int[] leads = new int[2 * LANES];

    VectorFloatNodeUpdate(int columns, int rows) {
        super(columns, rows);
    }

    /** It is one method because a call for each node doubles its time, and a call that is inlined puts its vectors on the heap. */
    @Override
    @SuppressWarnings("checkstyle:MethodLength")
    int sweep(FloatShotGroup group, int firstStep, int due, int most, Tape.OfFloats tape) {
        int heading = firstStep & 3;
        int stepX = Heading.x(heading) * group.rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        int toCell = Heading.cellOffset(heading, group.rows) * LANES;
        float[] stencils = group.stencils;
        float[] times = this.times;
        float[] slowness = this.slowness;
        int size = tape.size;
        int[] leads = this.leads;
        ZERO.intoArray(leads, 0);
        ZERO.intoArray(leads, LANES);
        for (int k = 0, step = firstStep; k < most; k++, step += Heading.z(heading) * Heading.COUNT) {
            boolean changed = false;
            for (int lane = 0; lane < LANES; lane += WIDTH) {
                int at = (step >> 2) * LANES + lane;
                int stencil = group.stencilAt[step] + lane;
                FloatVector s = fromArray(SPECIES, slowness, at + toCell);
                FloatVector inRow = fromArray(SPECIES, times, at - stepX);
                FloatVector inColumn = fromArray(SPECIES, times, at - stepZ);
                IntVector alongRow = s.reinterpretAsInts()
                        .min(fromArray(SPECIES, slowness, at + toCell + stepZ).reinterpretAsInts())
                        .reinterpretAsFloats()
                        .fma(fromArray(SPECIES, stencils, stencil + ACROSS), inRow)
                        .reinterpretAsInts();
                IntVector alongColumn = s.reinterpretAsInts()
                        .min(fromArray(SPECIES, slowness, at + toCell + stepX).reinterpretAsInts())
                        .reinterpretAsFloats()
                        .fma(fromArray(SPECIES, stencils, stencil + DOWN), inColumn)
                        .reinterpretAsInts();
                IntVector edge = alongRow.min(alongColumn);
                FloatVector centred = fromArray(SPECIES, stencils, stencil + CENTRED);
                FloatVector base =
                        fromArray(SPECIES, times, at - stepX - stepZ).fma(centred, inRow.mul(ONE.sub(centred)));
                FloatVector factored = s.mul(fromArray(SPECIES, group.factors, group.factorAt[step] + lane));
                FloatVector low = factored.mul(fromArray(SPECIES, stencils, stencil + LOW));
                IntVector range = factored.mul(fromArray(SPECIES, stencils, stencil + RANGE))
                        .reinterpretAsInts();
                IntVector limited = inColumn.sub(inRow.add(low))
                        .reinterpretAsInts()
                        .max(ZERO)
                        .min(range);
                FloatVector d = limited.reinterpretAsFloats().add(low);
                IntVector through = d.neg()
                        .fma(d, factored.mul(factored).mul(fromArray(SPECIES, stencils, stencil + SPAN_SQUARED)))
                        .reinterpretAsInts()
                        .max(ZERO)
                        .reinterpretAsFloats()
                        .lanewise(SQRT)
                        .fma(
                                fromArray(SPECIES, stencils, stencil + GAIN),
                                d.fma(fromArray(SPECIES, stencils, stencil + LEAN), base))
                        .reinterpretAsInts();
                IntVector best = through.min(edge);
                IntVector old = fromArray(SPECIES, times, at).reinterpretAsInts();
                IntVector saved = old.sub(best);
                if (saved.compare(GT, MARGIN).anyTrue()) {
                    changed = true;
                    IntVector taken = MARGIN.sub(saved).lanewise(ASHR, 31);
                    old.sub(saved.and(taken)).reinterpretAsFloats().intoArray(times, at);
                    d.reinterpretAsInts()
                            .and(VALUE)
                            .or(taken.and(CHANGED))
                            .or(through.sub(edge).lanewise(ASHR, 31).and(THROUGH))
                            .or(alongColumn.sub(alongRow).lanewise(ASHR, 31).and(ALONG_COLUMN))
                            .or(limited.neg()
                                    .and(limited.sub(range))
                                    .lanewise(ASHR, 31)
                                    .and(FREE))
                            .intoArray(tape.entries, size * LANES + lane);
                    IntVector.fromArray(BITS, leads, 0)
                            .max(taken.and(inRow.reinterpretAsInts().sub(best)))
                            .intoArray(leads, 0);
                    IntVector.fromArray(BITS, leads, LANES)
                            .max(taken.and(inColumn.reinterpretAsInts().sub(best)))
                            .intoArray(leads, LANES);
                } else if (WIDTH < LANES) {
                    ZERO.intoArray(tape.entries, size * LANES + lane);
                }
            }
            if (changed) {
                tape.steps[size++] = step;
            } else if (k + 1 >= due) {
                break;
            }
        }
        tape.size = size;
        return (IntVector.fromArray(BITS, leads, 0).compare(GT, MARGIN).anyTrue() ? Sweeper.TURNS_X : 0)
                | (IntVector.fromArray(BITS, leads, LANES).compare(GT, MARGIN).anyTrue() ? Sweeper.TURNS_Z : 0);
    }

    @Override
    void pullBack(FloatShotGroup group, Tape.OfFloats tape) {
        for (int update = tape.size - 1; update >= 0; update--) {
            int step = tape.steps[update];
            if (reached[step >> 2]) {
                boolean any = false;
                for (int lane = 0; lane < LANES; lane += WIDTH) {
                    any |= pullBack(group, tape.entries, update, step, lane);
                }
                if (any) {
                    reachUpwind(group, step);
                }
            }
        }
    }

    private boolean pullBack(FloatShotGroup group, int[] entries, int update, int step, int lane) {
        int at = (step >> 2) * LANES + lane;
        IntVector entry = IntVector.fromArray(BITS, entries, update * LANES + lane);
        IntVector all = fromArray(SPECIES, byTime, at).reinterpretAsInts();
        IntVector taken = all.and(entry.lanewise(LSHL, 31).lanewise(ASHR, 31));
        IntVector weight =
                taken.reinterpretAsFloats().add(ROUNDING).sub(ROUNDING).reinterpretAsInts();
        all.sub(taken).reinterpretAsFloats().intoArray(byTime, at);
        if (!weight.compare(NE, ZERO).anyTrue()) {
            return false;
        }
        int heading = step & 3;
        int stepX = Heading.x(heading) * group.rows * LANES;
        int stepZ = Heading.z(heading) * LANES;
        int cell = at + Heading.cellOffset(heading, group.rows) * LANES;
        float[] stencils = group.stencils;
        int stencil = group.stencilAt[step] + lane;
        FloatVector s = fromArray(SPECIES, slowness, cell);
        FloatVector factored = s.mul(fromArray(SPECIES, group.factors, group.factorAt[step] + lane));
        FloatVector d = entry.and(VALUE).reinterpretAsFloats();
        FloatVector root = d.neg()
                .fma(d, factored.mul(factored).mul(fromArray(SPECIES, stencils, stencil + SPAN_SQUARED)))
                .reinterpretAsInts()
                .max(LEAST_SQUARE)
                .reinterpretAsFloats()
                .lanewise(SQRT);
        FloatVector lean = fromArray(SPECIES, stencils, stencil + LEAN);
        FloatVector gain = fromArray(SPECIES, stencils, stencil + GAIN);
        FloatVector byDifference = lean.sub(gain.mul(d).div(root))
                .reinterpretAsInts()
                .and(entry.lanewise(LSHL, 28).lanewise(ASHR, 31))
                .reinterpretAsFloats();

        IntVector throughBits = weight.and(entry.lanewise(LSHL, 30).lanewise(ASHR, 31));
        IntVector edgeBits = weight.sub(throughBits);
        IntVector columnBits = edgeBits.and(entry.lanewise(LSHL, 29).lanewise(ASHR, 31));
        FloatVector through = throughBits.reinterpretAsFloats();
        FloatVector alongColumn = columnBits.reinterpretAsFloats();
        FloatVector alongRow = edgeBits.sub(columnBits).reinterpretAsFloats();
        FloatVector toColumn = through.mul(byDifference);
        FloatVector toCorner = through.mul(fromArray(SPECIES, stencils, stencil + CENTRED));
        fromArray(SPECIES, byTime, at - stepZ).add(toColumn.add(alongColumn)).intoArray(byTime, at - stepZ);
        fromArray(SPECIES, byTime, at - stepX - stepZ).add(toCorner).intoArray(byTime, at - stepX - stepZ);
        fromArray(SPECIES, byTime, at - stepX)
                .add(through.sub(toCorner).sub(toColumn).add(alongRow))
                .intoArray(byTime, at - stepX);

        FloatVector byRow = alongRow.mul(fromArray(SPECIES, stencils, stencil + ACROSS));
        FloatVector byColumn = alongColumn.mul(fromArray(SPECIES, stencils, stencil + DOWN));
        FloatVector overRow = fromArray(SPECIES, slowness, cell + stepZ);
        FloatVector overColumn = fromArray(SPECIES, slowness, cell + stepX);
        FloatVector toOverRow = byRow.reinterpretAsInts()
                .and(overRow.reinterpretAsInts().sub(s.reinterpretAsInts()).lanewise(ASHR, 31))
                .reinterpretAsFloats();
        FloatVector toOverColumn = byColumn.reinterpretAsInts()
                .and(overColumn.reinterpretAsInts().sub(s.reinterpretAsInts()).lanewise(ASHR, 31))
                .reinterpretAsFloats();
        toOverRow.fma(overRow, fromArray(SPECIES, byLogSlowness, cell + stepZ)).intoArray(byLogSlowness, cell + stepZ);
        toOverColumn
                .fma(overColumn, fromArray(SPECIES, byLogSlowness, cell + stepX))
                .intoArray(byLogSlowness, cell + stepX);
        through.fma(
                        lean.sub(byDifference).fma(d, gain.mul(root)),
                        byRow.sub(toOverRow)
                                .add(byColumn.sub(toOverColumn))
                                .fma(s, fromArray(SPECIES, byLogSlowness, cell)))
                .intoArray(byLogSlowness, cell);
        return true;
    }
}
