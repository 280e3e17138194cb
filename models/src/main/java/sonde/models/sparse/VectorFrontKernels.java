package sonde.models.sparse;

import static jdk.incubator.vector.DoubleVector.fromArray;
import static sonde.models.sparse.Fronts.LANES;
import static sonde.models.sparse.Fronts.TILE_ROWS;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;
import sonde.models.sparse.Fronts.Front;
import sonde.models.sparse.Fronts.Placed;

/** {@link FrontKernels} through the Vector API: the same roundings in the same order. */
final class VectorFrontKernels extends FrontKernels {
    private static final VectorSpecies<Double> SPECIES =
            DoubleVector.SPECIES_PREFERRED.length() > LANES ? DoubleVector.SPECIES_512 : DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    VectorFrontKernels() {
        super(Arithmetic.DOUBLES);
    }

    @Override
    void assemble(double[] stack, Placed placed, double coefficient, double[] shifts) {
        double[] stiffness = placed.element().stiffness();
        double[] mass = placed.element().mass();
        int[] addresses = placed.addresses();
        DoubleVector multiple = DoubleVector.broadcast(SPECIES, coefficient);
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            DoubleVector shift = fromArray(SPECIES, shifts, lane);
            for (int k = 0; k < addresses.length; k++) {
                shift.fma(mass[k], stiffness[k])
                        .fma(multiple, fromArray(SPECIES, stack, addresses[k] + lane))
                        .intoArray(stack, addresses[k] + lane);
            }
        }
    }

    @Override
    void contract(double[] stack, Placed placed, double[] shifts, double[] sums) {
        double[] stiffness = placed.element().stiffness();
        double[] mass = placed.element().mass();
        int[] addresses = placed.addresses();
        int size = placed.unknowns().length;
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            DoubleVector shift = fromArray(SPECIES, shifts, lane);
            DoubleVector diagonal = DoubleVector.zero(SPECIES);
            DoubleVector rest = DoubleVector.zero(SPECIES);
            for (int k = 0; k < size; k++) {
                diagonal =
                        shift.fma(mass[k], stiffness[k]).fma(fromArray(SPECIES, stack, addresses[k] + lane), diagonal);
            }
            for (int k = size; k < addresses.length; k++) {
                rest = shift.fma(mass[k], stiffness[k]).fma(fromArray(SPECIES, stack, addresses[k] + lane), rest);
            }
            diagonal.add(rest.add(rest)).intoArray(sums, lane);
        }
    }

    @Override
    void pivot(double[] x, int row, int count) {
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            DoubleVector sum = DoubleVector.zero(SPECIES);
            int at = row + lane;
            for (int k = 0; k < count; k++, at += LANES) {
                DoubleVector entry = fromArray(SPECIES, x, at);
                sum = entry.fma(entry, sum);
            }
            DoubleVector.broadcast(SPECIES, 1.0)
                    .div(fromArray(SPECIES, x, at).sub(sum).lanewise(VectorOperators.SQRT))
                    .intoArray(x, at);
        }
    }

    @Override
    void substitute(double[] x, int out, double[] y, int scale, Terms terms, int rows, int rowStep) {
        int a = terms.a();
        int aStep = terms.aStep();
        int b = terms.b();
        int bStep = terms.bStep();
        int count = terms.count();
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            DoubleVector multiple = fromArray(SPECIES, y, scale + lane);
            int row = 0;
            int shift = lane;
            for (; row + TILE_ROWS <= rows; row += TILE_ROWS, shift += TILE_ROWS * rowStep) {
                DoubleVector sum0 = DoubleVector.zero(SPECIES);
                DoubleVector sum1 = DoubleVector.zero(SPECIES);
                DoubleVector sum2 = DoubleVector.zero(SPECIES);
                DoubleVector sum3 = DoubleVector.zero(SPECIES);
                for (int i = a + shift, j = b + lane, end = j + count * bStep; j < end; i += aStep, j += bStep) {
                    DoubleVector term = fromArray(SPECIES, y, j);
                    sum0 = fromArray(SPECIES, x, i).fma(term, sum0);
                    sum1 = fromArray(SPECIES, x, i + rowStep).fma(term, sum1);
                    sum2 = fromArray(SPECIES, x, i + 2 * rowStep).fma(term, sum2);
                    sum3 = fromArray(SPECIES, x, i + 3 * rowStep).fma(term, sum3);
                }
                int at = out + shift;
                fromArray(SPECIES, x, at).sub(sum0).mul(multiple).intoArray(x, at);
                fromArray(SPECIES, x, at + rowStep).sub(sum1).mul(multiple).intoArray(x, at + rowStep);
                fromArray(SPECIES, x, at + 2 * rowStep).sub(sum2).mul(multiple).intoArray(x, at + 2 * rowStep);
                fromArray(SPECIES, x, at + 3 * rowStep).sub(sum3).mul(multiple).intoArray(x, at + 3 * rowStep);
            }
            for (; row < rows; row++, shift += rowStep) {
                DoubleVector sum = DoubleVector.zero(SPECIES);
                for (int i = a + shift, j = b + lane, end = j + count * bStep; j < end; i += aStep, j += bStep) {
                    sum = fromArray(SPECIES, x, i).fma(fromArray(SPECIES, y, j), sum);
                }
                fromArray(SPECIES, x, out + shift).sub(sum).mul(multiple).intoArray(x, out + shift);
            }
        }
    }

    @Override
    void update(double[] stack, Front front) {
        int count = front.boundary();
        int rowStep = front.entry(1, 0);
        int start = front.address + front.entry(front.pivots, 0);
        int next = 0;
        for (int first = 0; first < count; first += TILE_ROWS) {
            for (int pair = 0; pair < Math.min(count, first + TILE_ROWS); pair += 2, next += 2 * TILE_ROWS) {
                for (int lane = 0; lane < LANES; lane += WIDTH) {
                    updateTile(stack, front, start + first * rowStep + lane, start + pair * rowStep + lane, next, lane);
                }
            }
        }
    }

    private static void updateTile(double[] stack, Front front, int a, int b, int next, int lane) {
        int rowStep = front.entry(1, 0);
        DoubleVector sum00 = DoubleVector.zero(SPECIES);
        DoubleVector sum01 = DoubleVector.zero(SPECIES);
        DoubleVector sum10 = DoubleVector.zero(SPECIES);
        DoubleVector sum11 = DoubleVector.zero(SPECIES);
        DoubleVector sum20 = DoubleVector.zero(SPECIES);
        DoubleVector sum21 = DoubleVector.zero(SPECIES);
        DoubleVector sum30 = DoubleVector.zero(SPECIES);
        DoubleVector sum31 = DoubleVector.zero(SPECIES);
        for (int k = 0; k < front.pivots * LANES; k += LANES) {
            DoubleVector b0 = fromArray(SPECIES, stack, b + k);
            DoubleVector b1 = fromArray(SPECIES, stack, b + k + rowStep);
            DoubleVector a0 = fromArray(SPECIES, stack, a + k);
            sum00 = a0.fma(b0, sum00);
            sum01 = a0.fma(b1, sum01);
            DoubleVector a1 = fromArray(SPECIES, stack, a + k + rowStep);
            sum10 = a1.fma(b0, sum10);
            sum11 = a1.fma(b1, sum11);
            DoubleVector a2 = fromArray(SPECIES, stack, a + k + 2 * rowStep);
            sum20 = a2.fma(b0, sum20);
            sum21 = a2.fma(b1, sum21);
            DoubleVector a3 = fromArray(SPECIES, stack, a + k + 3 * rowStep);
            sum30 = a3.fma(b0, sum30);
            sum31 = a3.fma(b1, sum31);
        }
        int[] targets = front.lower;
        int at = targets[next] + lane;
        fromArray(SPECIES, stack, at).sub(sum00).intoArray(stack, at);
        at = targets[next + 1] + lane;
        fromArray(SPECIES, stack, at).sub(sum01).intoArray(stack, at);
        at = targets[next + 2] + lane;
        fromArray(SPECIES, stack, at).sub(sum10).intoArray(stack, at);
        at = targets[next + 3] + lane;
        fromArray(SPECIES, stack, at).sub(sum11).intoArray(stack, at);
        at = targets[next + 4] + lane;
        fromArray(SPECIES, stack, at).sub(sum20).intoArray(stack, at);
        at = targets[next + 5] + lane;
        fromArray(SPECIES, stack, at).sub(sum21).intoArray(stack, at);
        at = targets[next + 6] + lane;
        fromArray(SPECIES, stack, at).sub(sum30).intoArray(stack, at);
        at = targets[next + 7] + lane;
        fromArray(SPECIES, stack, at).sub(sum31).intoArray(stack, at);
    }

    @Override
    void multiply(double[] x, int out, int rows, int[] table, double[] factor, Front front) {
        int start = front.stored + front.entry(front.pivots, 0);
        for (int row = 0; row < rows; row += TILE_ROWS) {
            for (int pair = 0; pair < front.pivots; pair += 2) {
                for (int lane = 0; lane < LANES; lane += WIDTH) {
                    multiplyTile(
                            x,
                            out + front.entry(row, pair),
                            table,
                            row * front.boundary(),
                            factor,
                            start + pair * LANES,
                            front,
                            lane);
                }
            }
        }
    }

    private static void multiplyTile(
            double[] x, int out, int[] table, int first, double[] factor, int start, Front front, int lane) {
        int rowStep = front.entry(1, 0);
        DoubleVector sum00 = DoubleVector.zero(SPECIES);
        DoubleVector sum01 = DoubleVector.zero(SPECIES);
        DoubleVector sum10 = DoubleVector.zero(SPECIES);
        DoubleVector sum11 = DoubleVector.zero(SPECIES);
        DoubleVector sum20 = DoubleVector.zero(SPECIES);
        DoubleVector sum21 = DoubleVector.zero(SPECIES);
        DoubleVector sum30 = DoubleVector.zero(SPECIES);
        DoubleVector sum31 = DoubleVector.zero(SPECIES);
        int b = start + lane;
        for (int k = first, end = first + front.boundary() * TILE_ROWS; k < end; k += TILE_ROWS, b += rowStep) {
            DoubleVector b0 = fromArray(SPECIES, factor, b);
            DoubleVector b1 = fromArray(SPECIES, factor, b + LANES);
            DoubleVector a0 = fromArray(SPECIES, x, table[k] + lane);
            sum00 = a0.fma(b0, sum00);
            sum01 = a0.fma(b1, sum01);
            DoubleVector a1 = fromArray(SPECIES, x, table[k + 1] + lane);
            sum10 = a1.fma(b0, sum10);
            sum11 = a1.fma(b1, sum11);
            DoubleVector a2 = fromArray(SPECIES, x, table[k + 2] + lane);
            sum20 = a2.fma(b0, sum20);
            sum21 = a2.fma(b1, sum21);
            DoubleVector a3 = fromArray(SPECIES, x, table[k + 3] + lane);
            sum30 = a3.fma(b0, sum30);
            sum31 = a3.fma(b1, sum31);
        }
        sum00.neg().intoArray(x, out + lane);
        sum01.neg().intoArray(x, out + lane + LANES);
        sum10.neg().intoArray(x, out + lane + rowStep);
        sum11.neg().intoArray(x, out + lane + rowStep + LANES);
        sum20.neg().intoArray(x, out + lane + 2 * rowStep);
        sum21.neg().intoArray(x, out + lane + 2 * rowStep + LANES);
        sum30.neg().intoArray(x, out + lane + 3 * rowStep);
        sum31.neg().intoArray(x, out + lane + 3 * rowStep + LANES);
    }

    @Override
    void products(double[] x, int second, int entries, int[] fours, double[] out) {
        int length = entries * LANES;
        for (int four = 0; four < fours.length / 4; four++) {
            for (int lane = 0; lane < LANES; lane += WIDTH) {
                int i = fours[4 * four] * length + lane;
                int j = fours[4 * four + 1] * length + lane;
                int k = second + fours[4 * four + 2] * length + lane;
                int l = second + fours[4 * four + 3] * length + lane;
                DoubleVector sum = DoubleVector.zero(SPECIES);
                for (int at = 0; at < length; at += LANES) {
                    sum = fromArray(SPECIES, x, i + at)
                            .sub(fromArray(SPECIES, x, j + at))
                            .fma(fromArray(SPECIES, x, k + at).sub(fromArray(SPECIES, x, l + at)), sum);
                }
                sum.intoArray(out, four * LANES + lane);
            }
        }
    }
}
