package sonde.models.sparse;

import static sonde.models.sparse.Fronts.LANES;
import static sonde.models.sparse.Fronts.TILE_ROWS;

import sonde.inference.lanes.MultiplyAdd;
import sonde.models.sparse.Fronts.Front;
import sonde.models.sparse.Fronts.Placed;

/** The arithmetic of {@link SchurComplement}, on entries of {@link Fronts#LANES} numbers each, in plain Java. */
class FrontKernels {
    /** An inner product of so many entries of one array, from a on, with as many of another, from b on. */
    record Terms(int a, int aStep, int b, int bStep, int count) {}

    private final Arithmetic arithmetic;

    FrontKernels(Arithmetic arithmetic) {
        this.arithmetic = arithmetic;
    }

    private double entry(Placed placed, int k, double shift) {
        return arithmetic.multiplyAdd(
                shift,
                arithmetic.of(placed.element().mass()[k]),
                arithmetic.of(placed.element().stiffness()[k]));
    }

    /** Adds an element, times its coefficient, to the stack. */
    void assemble(double[] stack, Placed placed, double coefficient, double[] shifts) {
        for (int k = 0; k < placed.addresses().length; k++) {
            for (int lane = 0, at = placed.addresses()[k]; lane < LANES; lane++, at++) {
                stack[at] = arithmetic.multiplyAdd(entry(placed, k, shifts[lane]), coefficient, stack[at]);
            }
        }
    }

    /** The transpose of {@link #assemble}: sets each lane's sum of the element's entries times those of the stack. */
    void contract(double[] stack, Placed placed, double[] shifts, double[] sums) {
        for (int lane = 0; lane < LANES; lane++) {
            double diagonal = 0;
            double rest = 0;
            for (int k = 0; k < placed.addresses().length; k++) {
                double entry = entry(placed, k, shifts[lane]);
                if (k < placed.unknowns().length) {
                    diagonal = arithmetic.multiplyAdd(entry, stack[placed.addresses()[k] + lane], diagonal);
                } else {
                    rest = arithmetic.multiplyAdd(entry, stack[placed.addresses()[k] + lane], rest);
                }
            }
            sums[lane] = arithmetic.plus(diagonal, arithmetic.plus(rest, rest));
        }
    }

    /** Takes the squares of a row's first entries from the next one, and replaces that by one over its square root. */
    void pivot(double[] x, int row, int count) {
        for (int lane = 0; lane < LANES; lane++) {
            double sum = 0;
            int at = row + lane;
            for (int k = 0; k < count; k++, at += LANES) {
                sum = arithmetic.multiplyAdd(x[at], x[at], sum);
            }
            x[at] = arithmetic.inverseRoot(arithmetic.minus(x[at], sum));
        }
    }

    /**
     * One step of a triangular solve, for each of several rows of x. From the entry at {@code out} it takes the inner
     * product of the terms, and multiplies what is left by y's entry at {@code scale}.
     *
     * @param rowStep what {@code out} and the terms in x move by for the next row
     */
    void substitute(double[] x, int out, double[] y, int scale, Terms terms, int rows, int rowStep) {
        for (int row = 0; row < rows; row++) {
            for (int lane = 0, shift = row * rowStep; lane < LANES; lane++, shift++) {
                double sum = 0;
                for (int k = 0; k < terms.count(); k++) {
                    sum = arithmetic.multiplyAdd(
                            x[terms.a() + shift + k * terms.aStep()], y[terms.b() + lane + k * terms.bStep()], sum);
                }
                x[out + shift] =
                        arithmetic.flushed(arithmetic.times(arithmetic.minus(x[out + shift], sum), y[scale + lane]));
            }
        }
    }

    /** Takes the products of a finished front's boundary rows from the panels of its ancestors. */
    void update(double[] stack, Front front) {
        int count = front.boundary();
        int next = 0;
        for (int first = 0; first < count; first += TILE_ROWS) {
            for (int pair = 0; pair < Math.min(count, first + TILE_ROWS); pair += 2) {
                for (int at = 0; at < 2 * TILE_ROWS; at++) {
                    int a = front.address + front.entry(front.pivots + first + at / 2, 0);
                    int b = front.address + front.entry(front.pivots + pair + at % 2, 0);
                    int target = front.lower[next++];
                    for (int lane = 0; lane < LANES && target != Fronts.DUMP; lane++) {
                        double sum = 0;
                        for (int k = lane; k < front.pivots * LANES; k += LANES) {
                            sum = arithmetic.multiplyAdd(stack[a + k], stack[b + k], sum);
                        }
                        stack[target + lane] = arithmetic.minus(stack[target + lane], sum);
                    }
                }
            }
        }
    }

    /**
     * Sets rows like the front's, from {@code out} on, to minus a matrix times the boundary rows of its factor.
     *
     * @param table the addresses in x of the matrix's entries, laid out as {@link Front#square}
     */
    void multiply(double[] x, int out, int rows, int[] table, double[] factor, Front front) {
        int count = front.boundary();
        for (int row = 0; row < rows; row++) {
            for (int at = 0; at < front.pivots * LANES; at++) {
                double sum = 0;
                for (int k = 0; k < count; k++) {
                    sum = arithmetic.multiplyAdd(
                            x[table[Fronts.inSquare(count, row, k)] + at % LANES],
                            factor[front.stored + front.entry(front.pivots + k, 0) + at],
                            sum);
                }
                x[out + front.entry(row, 0) + at] = arithmetic.times(arithmetic.of(-1), sum);
            }
        }
    }

    /**
     * For each four numbers i, j, k and l, sets the lanes of the inner product of row i less row j with row k less row l.
     * Rows have so many entries; the first two are counted from the start of x, and the others from {@code second}. It is for doubles alone.
     */
    void products(double[] x, int second, int entries, int[] fours, double[] out) {
        int length = entries * LANES;
        for (int four = 0; four < fours.length / 4; four++) {
            for (int lane = 0; lane < LANES; lane++) {
                double sum = 0;
                for (int k = lane; k < length; k += LANES) {
                    sum = MultiplyAdd.of(
                            x[fours[4 * four] * length + k] - x[fours[4 * four + 1] * length + k],
                            x[second + fours[4 * four + 2] * length + k] - x[second + fours[4 * four + 3] * length + k],
                            sum);
                }
                out[four * LANES + lane] = sum;
            }
        }
    }
}
