package sonde.models.sparse;

import static jdk.incubator.vector.DoubleVector.fromArray;
import static sonde.models.sparse.Arithmetic.FLUSH;
import static sonde.models.sparse.Fronts.LANES;
import static sonde.models.sparse.Fronts.TILE_ROWS;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;
import sonde.models.sparse.Fronts.Front;
import sonde.models.sparse.Fronts.Placed;

/**
 * {@link VectorFrontKernels} for {@link Arithmetic#FLOAT_PAIRS}. Java cannot share vector code between float and double.
 *
 * <p>Each load and store reinterprets its bits in place. In a helper method that would exhaust the compiler's budget for inlining, and
 * the kernels would be fifty times slower.
 */
final class VectorPairKernels extends FrontKernels {
    private static final VectorSpecies<Double> SPECIES =
            DoubleVector.SPECIES_PREFERRED.length() > LANES ? DoubleVector.SPECIES_512 : DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    private static final VectorSpecies<Float> FLOATS = SPECIES.withLanes(float.class);

    /** The sums of a tile, on their way to where they are subtracted. */
    private final double[] tile = new double[2 * TILE_ROWS * WIDTH];

    VectorPairKernels() {
        super(Arithmetic.FLOAT_PAIRS);
    }

    @Override
    void assemble(double[] stack, Placed placed, double coefficient, double[] shifts) {
        double[] stiffness = placed.element().stiffness();
        double[] mass = placed.element().mass();
        int[] addresses = placed.addresses();
        FloatVector multiple =
                (FloatVector) DoubleVector.broadcast(SPECIES, coefficient).reinterpretShape(FLOATS, 0);
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            FloatVector shift = (FloatVector) fromArray(SPECIES, shifts, lane).reinterpretShape(FLOATS, 0);
            for (int k = 0; k < addresses.length; k++) {
                ((DoubleVector) shift.fma((float) mass[k], (float) stiffness[k])
                                .fma(
                                        multiple,
                                        fromArray(SPECIES, stack, addresses[k] + lane)
                                                .reinterpretShape(FLOATS, 0))
                                .reinterpretShape(SPECIES, 0))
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
            FloatVector shift = (FloatVector) fromArray(SPECIES, shifts, lane).reinterpretShape(FLOATS, 0);
            FloatVector diagonal = FloatVector.zero(FLOATS);
            FloatVector rest = FloatVector.zero(FLOATS);
            for (int k = 0; k < size; k++) {
                diagonal = shift.fma((float) mass[k], (float) stiffness[k])
                        .fma(fromArray(SPECIES, stack, addresses[k] + lane).reinterpretShape(FLOATS, 0), diagonal);
            }
            for (int k = size; k < addresses.length; k++) {
                rest = shift.fma((float) mass[k], (float) stiffness[k])
                        .fma(fromArray(SPECIES, stack, addresses[k] + lane).reinterpretShape(FLOATS, 0), rest);
            }
            ((DoubleVector) diagonal.add(rest.add(rest)).reinterpretShape(SPECIES, 0)).intoArray(sums, lane);
        }
    }

    @Override
    void pivot(double[] x, int row, int count) {
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            FloatVector sum = FloatVector.zero(FLOATS);
            int at = row + lane;
            for (int k = 0; k < count; k++, at += LANES) {
                FloatVector entry = (FloatVector) fromArray(SPECIES, x, at).reinterpretShape(FLOATS, 0);
                sum = entry.fma(entry, sum);
            }
            ((DoubleVector) FloatVector.broadcast(FLOATS, 1f)
                            .div(fromArray(SPECIES, x, at)
                                    .reinterpretShape(FLOATS, 0)
                                    .sub(sum)
                                    .lanewise(VectorOperators.SQRT))
                            .reinterpretShape(SPECIES, 0))
                    .intoArray(x, at);
        }
    }

    @Override
    void substitute(double[] x, int out, double[] y, int scale, Terms terms, int rows, int rowStep) {
        for (int lane = 0; lane < LANES; lane += WIDTH) {
            int row = 0;
            for (; row + TILE_ROWS <= rows; row += TILE_ROWS) {
                sumFourRows(x, y, terms, row * rowStep + lane, lane, rowStep);
                finishRows(x, out + row * rowStep + lane, y, scale + lane, TILE_ROWS, rowStep);
            }
            for (; row < rows; row++) {
                sumRow(x, y, terms, row * rowStep + lane, lane);
                finishRows(x, out + row * rowStep + lane, y, scale + lane, 1, rowStep);
            }
        }
    }

    private void sumFourRows(double[] x, double[] y, Terms terms, int shift, int lane, int rowStep) {
        FloatVector sum0 = FloatVector.zero(FLOATS);
        FloatVector sum1 = FloatVector.zero(FLOATS);
        FloatVector sum2 = FloatVector.zero(FLOATS);
        FloatVector sum3 = FloatVector.zero(FLOATS);
        int end = terms.b() + lane + terms.count() * terms.bStep();
        for (int i = terms.a() + shift, j = terms.b() + lane; j < end; i += terms.aStep(), j += terms.bStep()) {
            FloatVector term = (FloatVector) fromArray(SPECIES, y, j).reinterpretShape(FLOATS, 0);
            sum0 = term.fma(fromArray(SPECIES, x, i).reinterpretShape(FLOATS, 0), sum0);
            sum1 = term.fma(fromArray(SPECIES, x, i + rowStep).reinterpretShape(FLOATS, 0), sum1);
            sum2 = term.fma(fromArray(SPECIES, x, i + 2 * rowStep).reinterpretShape(FLOATS, 0), sum2);
            sum3 = term.fma(fromArray(SPECIES, x, i + 3 * rowStep).reinterpretShape(FLOATS, 0), sum3);
        }
        ((DoubleVector) sum0.reinterpretShape(SPECIES, 0)).intoArray(tile, 0);
        ((DoubleVector) sum1.reinterpretShape(SPECIES, 0)).intoArray(tile, WIDTH);
        ((DoubleVector) sum2.reinterpretShape(SPECIES, 0)).intoArray(tile, 2 * WIDTH);
        ((DoubleVector) sum3.reinterpretShape(SPECIES, 0)).intoArray(tile, 3 * WIDTH);
    }

    private void sumRow(double[] x, double[] y, Terms terms, int shift, int lane) {
        FloatVector sum = FloatVector.zero(FLOATS);
        int end = terms.b() + lane + terms.count() * terms.bStep();
        for (int i = terms.a() + shift, j = terms.b() + lane; j < end; i += terms.aStep(), j += terms.bStep()) {
            FloatVector term = (FloatVector) fromArray(SPECIES, y, j).reinterpretShape(FLOATS, 0);
            sum = term.fma(fromArray(SPECIES, x, i).reinterpretShape(FLOATS, 0), sum);
        }
        ((DoubleVector) sum.reinterpretShape(SPECIES, 0)).intoArray(tile, 0);
    }

    private void finishRows(double[] x, int out, double[] y, int scale, int rows, int rowStep) {
        FloatVector multiple = (FloatVector) fromArray(SPECIES, y, scale).reinterpretShape(FLOATS, 0);
        for (int row = 0, at = out; row < rows; row++, at += rowStep) {
            FloatVector entry = (FloatVector) fromArray(SPECIES, x, at).reinterpretShape(FLOATS, 0);
            entry = entry.sub(fromArray(SPECIES, tile, row * WIDTH).reinterpretShape(FLOATS, 0));
            entry = entry.mul(multiple).add(FLUSH).sub(FLUSH);
            ((DoubleVector) entry.reinterpretShape(SPECIES, 0)).intoArray(x, at);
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
                    updateTile(stack, front, start + first * rowStep + lane, start + pair * rowStep + lane);
                    subtractTile(stack, front.lower, next, lane);
                }
            }
        }
    }

    private void updateTile(double[] stack, Front front, int a, int b) {
        int rowStep = front.entry(1, 0);
        FloatVector sum00 = FloatVector.zero(FLOATS);
        FloatVector sum01 = FloatVector.zero(FLOATS);
        FloatVector sum10 = FloatVector.zero(FLOATS);
        FloatVector sum11 = FloatVector.zero(FLOATS);
        FloatVector sum20 = FloatVector.zero(FLOATS);
        FloatVector sum21 = FloatVector.zero(FLOATS);
        FloatVector sum30 = FloatVector.zero(FLOATS);
        FloatVector sum31 = FloatVector.zero(FLOATS);
        for (int k = 0; k < front.pivots * LANES; k += LANES) {
            FloatVector b0 = (FloatVector) fromArray(SPECIES, stack, b + k).reinterpretShape(FLOATS, 0);
            FloatVector b1 =
                    (FloatVector) fromArray(SPECIES, stack, b + k + rowStep).reinterpretShape(FLOATS, 0);
            FloatVector a0 = (FloatVector) fromArray(SPECIES, stack, a + k).reinterpretShape(FLOATS, 0);
            sum00 = a0.fma(b0, sum00);
            sum01 = a0.fma(b1, sum01);
            FloatVector a1 =
                    (FloatVector) fromArray(SPECIES, stack, a + k + rowStep).reinterpretShape(FLOATS, 0);
            sum10 = a1.fma(b0, sum10);
            sum11 = a1.fma(b1, sum11);
            FloatVector a2 =
                    (FloatVector) fromArray(SPECIES, stack, a + k + 2 * rowStep).reinterpretShape(FLOATS, 0);
            sum20 = a2.fma(b0, sum20);
            sum21 = a2.fma(b1, sum21);
            FloatVector a3 =
                    (FloatVector) fromArray(SPECIES, stack, a + k + 3 * rowStep).reinterpretShape(FLOATS, 0);
            sum30 = a3.fma(b0, sum30);
            sum31 = a3.fma(b1, sum31);
        }
        ((DoubleVector) sum00.reinterpretShape(SPECIES, 0)).intoArray(tile, 0);
        ((DoubleVector) sum01.reinterpretShape(SPECIES, 0)).intoArray(tile, WIDTH);
        ((DoubleVector) sum10.reinterpretShape(SPECIES, 0)).intoArray(tile, 2 * WIDTH);
        ((DoubleVector) sum11.reinterpretShape(SPECIES, 0)).intoArray(tile, 3 * WIDTH);
        ((DoubleVector) sum20.reinterpretShape(SPECIES, 0)).intoArray(tile, 4 * WIDTH);
        ((DoubleVector) sum21.reinterpretShape(SPECIES, 0)).intoArray(tile, 5 * WIDTH);
        ((DoubleVector) sum30.reinterpretShape(SPECIES, 0)).intoArray(tile, 6 * WIDTH);
        ((DoubleVector) sum31.reinterpretShape(SPECIES, 0)).intoArray(tile, 7 * WIDTH);
    }

    private void subtractTile(double[] stack, int[] targets, int next, int lane) {
        for (int k = 0; k < 2 * TILE_ROWS; k++) {
            int at = targets[next + k] + lane;
            FloatVector left = (FloatVector) fromArray(SPECIES, stack, at).reinterpretShape(FLOATS, 0);
            left = left.sub(fromArray(SPECIES, tile, k * WIDTH).reinterpretShape(FLOATS, 0));
            ((DoubleVector) left.reinterpretShape(SPECIES, 0)).intoArray(stack, at);
        }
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
        FloatVector sum00 = FloatVector.zero(FLOATS);
        FloatVector sum01 = FloatVector.zero(FLOATS);
        FloatVector sum10 = FloatVector.zero(FLOATS);
        FloatVector sum11 = FloatVector.zero(FLOATS);
        FloatVector sum20 = FloatVector.zero(FLOATS);
        FloatVector sum21 = FloatVector.zero(FLOATS);
        FloatVector sum30 = FloatVector.zero(FLOATS);
        FloatVector sum31 = FloatVector.zero(FLOATS);
        int b = start + lane;
        for (int k = first, end = first + front.boundary() * TILE_ROWS; k < end; k += TILE_ROWS, b += rowStep) {
            FloatVector b0 = (FloatVector) fromArray(SPECIES, factor, b).reinterpretShape(FLOATS, 0);
            FloatVector b1 = (FloatVector) fromArray(SPECIES, factor, b + LANES).reinterpretShape(FLOATS, 0);
            FloatVector a0 =
                    (FloatVector) fromArray(SPECIES, x, table[k] + lane).reinterpretShape(FLOATS, 0);
            sum00 = a0.fma(b0, sum00);
            sum01 = a0.fma(b1, sum01);
            FloatVector a1 =
                    (FloatVector) fromArray(SPECIES, x, table[k + 1] + lane).reinterpretShape(FLOATS, 0);
            sum10 = a1.fma(b0, sum10);
            sum11 = a1.fma(b1, sum11);
            FloatVector a2 =
                    (FloatVector) fromArray(SPECIES, x, table[k + 2] + lane).reinterpretShape(FLOATS, 0);
            sum20 = a2.fma(b0, sum20);
            sum21 = a2.fma(b1, sum21);
            FloatVector a3 =
                    (FloatVector) fromArray(SPECIES, x, table[k + 3] + lane).reinterpretShape(FLOATS, 0);
            sum30 = a3.fma(b0, sum30);
            sum31 = a3.fma(b1, sum31);
        }
        ((DoubleVector) sum00.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane);
        ((DoubleVector) sum01.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane + LANES);
        ((DoubleVector) sum10.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane + rowStep);
        ((DoubleVector) sum11.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane + rowStep + LANES);
        ((DoubleVector) sum20.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane + 2 * rowStep);
        ((DoubleVector) sum21.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane + 2 * rowStep + LANES);
        ((DoubleVector) sum30.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane + 3 * rowStep);
        ((DoubleVector) sum31.neg().reinterpretShape(SPECIES, 0)).intoArray(x, out + lane + 3 * rowStep + LANES);
    }
}
