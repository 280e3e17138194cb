package sonde.models.sparse;

import static sonde.models.sparse.Fronts.LANES;
import static sonde.models.sparse.Fronts.TILE_ROWS;

import java.util.Arrays;
import java.util.function.ObjIntConsumer;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.Payback;
import sonde.models.sparse.FrontKernels.Terms;
import sonde.models.sparse.Fronts.Front;
import sonde.models.sparse.Fronts.Placed;

/**
 * What is left between a few kept unknowns once Cholesky's method has eliminated all the others, for eight matrices that
 * differ in their shift; and its derivatives by the elements' coefficients. The adjoint is the recurrence of selected
 * inversion (Erisman and Tinney, "On computing certain elements of the inverse of a sparse matrix"), so it costs two
 * eliminations however many unknowns are kept.
 *
 * <p>An instance serves one thread. The caller owns each factor, in which a pivot is held as one over its root. Shifts and weights are
 * doubles, and all other numbers are in the instance's {@link Arithmetic}.
 */
public final class SchurComplement {
    private static final Payback PAYBACK = new Payback();

    private final Fronts layout;
    private final Arithmetic arithmetic;
    private final KernelPath path;
    private final double[] stack;
    private final double[] sums = new double[LANES];
    private final int kept;
    private FrontKernels kernels;

    public SchurComplement(Fronts layout, Arithmetic arithmetic, KernelPath path) {
        this.layout = layout;
        this.arithmetic = arithmetic;
        kernels = new FrontKernels(arithmetic);
        this.path = path;
        stack = new double[layout.stackSize];
        kept = layout.root.pivots;
    }

    /**
     * Factorises, and adds to a matrix between the kept unknowns, stored by rows, each lane's complement times its weight.
     * A matrix that is not positive definite gives NaN.
     *
     * @param factor receives {@link Fronts#factorSize} numbers; or is empty, if no derivative will be asked for
     */
    public void eliminate(
            double[] coefficients, double[] shifts, double[] weights, double[] factor, double[] complement) {
        if (path == KernelPath.VECTOR && PAYBACK.isDue(LANES * layout.multiplyAdds())) {
            kernels = arithmetic == Arithmetic.DOUBLES ? new VectorFrontKernels() : new VectorPairKernels();
        }
        double[] ownShifts = converted(shifts);
        double[] ownWeights = converted(weights);
        Arrays.fill(stack, 0);
        for (Front front : layout.fronts) {
            for (Placed placed : front.elements) {
                kernels.assemble(stack, placed, coefficients[placed.element().coefficient()], ownShifts);
            }
            factorise(front);
            kernels.update(stack, front);
            if (factor.length > 0) {
                System.arraycopy(stack, front.address, factor, front.stored, front.size());
            }
            Arrays.fill(stack, front.address, front.address + front.size(), 0);
        }
        for (int i = 0; i < kept; i++) {
            for (int j = 0; j <= i; j++) {
                double sum = complement[i * kept + j];
                for (int lane = 0; lane < LANES; lane++) {
                    sum = arithmetic.plus(
                            sum,
                            arithmetic.times(
                                    ownWeights[lane], stack[layout.root.address + layout.root.entry(i, j) + lane]));
                }
                complement[i * kept + j] = sum;
                complement[j * kept + i] = sum;
            }
        }
    }

    private double[] converted(double[] values) {
        return Arrays.stream(values).map(arithmetic::of).toArray();
    }

    private void factorise(Front front) {
        int rowStep = front.entry(1, 0);
        for (int column = 0; column < front.pivots; column++) {
            int row = front.address + column * rowStep;
            int pivot = row + column * LANES;
            kernels.pivot(stack, row, column);
            kernels.substitute(
                    stack,
                    pivot + rowStep,
                    stack,
                    pivot,
                    new Terms(row + rowStep, LANES, row, LANES, column),
                    front.rows.length - column - 1,
                    rowStep);
        }
    }

    /**
     * Adds the derivatives by the coefficients of the sum of the weighted complement's entries, each times one of a
     * symmetric matrix.
     */
    public void pullBack(
            double[] byComplement, double[] shifts, double[] weights, double[] factor, double[] byCoefficient) {
        double[] ownShifts = converted(shifts);
        double[] ownWeights = converted(weights);
        for (int i = 0; i < kept; i++) {
            for (int j = 0; j <= i; j++) {
                for (int lane = 0; lane < LANES; lane++) {
                    stack[layout.root.address + layout.root.entry(i, j) + lane] =
                            arithmetic.times(ownWeights[lane], byComplement[i * kept + j]);
                }
            }
        }
        for (int k = layout.fronts.size() - 1; k >= 0; k--) {
            Front front = layout.fronts.get(k);
            backSubstitute(
                    stack, front.address + front.entry(front.pivots, 0), front.boundary(), front.square, factor, front);
            pullBackPivots(front, factor);
            for (Placed placed : front.elements) {
                int own = placed.element().coefficient();
                kernels.contract(stack, placed, ownShifts, sums);
                byCoefficient[own] = arithmetic.plus(byCoefficient[own], sum(sums, 0));
            }
        }
    }

    /** Finds some rows' entries in a front's columns, from those in its boundary's columns, which the table locates. */
    private void backSubstitute(double[] x, int out, int rows, int[] table, double[] factor, Front front) {
        kernels.multiply(x, out, rows, table, factor, front);
        int rowStep = front.entry(1, 0);
        for (int column = front.pivots - 1; column >= 0; column--) {
            int at = out + column * LANES;
            int pivot = front.stored + front.entry(column, column);
            kernels.substitute(
                    x,
                    at,
                    factor,
                    pivot,
                    new Terms(at + LANES, LANES, pivot + rowStep, rowStep, front.pivots - column - 1),
                    rows,
                    rowStep);
        }
    }

    /** The same between the pivots themselves, whose block is filled on both sides of its diagonal. */
    private void pullBackPivots(Front front, double[] factor) {
        int rowStep = front.entry(1, 0);
        Arrays.fill(stack, front.address, front.address + front.pivots * rowStep, 0);
        for (int column = front.pivots - 1; column >= 0; column--) {
            int at = front.address + front.entry(column, column);
            int pivot = front.stored + front.entry(column, column);
            int below = front.rows.length - column - 1;
            int later = front.pivots - column - 1;
            kernels.substitute(
                    stack,
                    at + LANES,
                    factor,
                    pivot,
                    new Terms(at + rowStep + LANES, rowStep, pivot + rowStep, rowStep, below),
                    later,
                    LANES);
            for (int k = 1; k <= later; k++) {
                System.arraycopy(stack, at + k * LANES, stack, at + k * rowStep, LANES);
            }
            kernels.substitute(
                    stack, at, factor, pivot, new Terms(at + rowStep, rowStep, pivot + rowStep, rowStep, below), 1, 0);
        }
    }

    private double sum(double[] x, int at) {
        return arithmetic.plus(sumOfFour(x, at), sumOfFour(x, at + 4));
    }

    private double sumOfFour(double[] x, int at) {
        return arithmetic.plus(arithmetic.plus(x[at], x[at + 1]), arithmetic.plus(x[at + 2], x[at + 3]));
    }

    /**
     * For each four kept unknowns i, j, k and l, the derivative of S(i, k) − S(i, l) − S(j, k) + S(j, l) by an element's
     * coefficient, where S is the weighted complement. Kept unknowns are counted from 0, and one past the last stands for
     * none. It costs about as much as a solve for each kept unknown, and is for doubles alone.
     *
     * @param receiver takes those derivatives and the coefficient's place, for each element in turn
     */
    public void differences(
            int[] fours, double[] shifts, double[] weights, double[] factor, ObjIntConsumer<double[]> receiver) {
        int rows = (kept + TILE_ROWS - 1) / TILE_ROWS * TILE_ROWS;
        int depth = layout.fronts.stream()
                .mapToInt(front -> front.depth + front.width)
                .max()
                .orElseThrow();
        // For each kept unknown, the solution that is 1 there and 0 at the others, on a stack like the fronts'.
        double[] solutions = new double[depth * rows * LANES];
        for (int k = 0; k < kept; k++) {
            Arrays.fill(solutions, layout.root.entry(k, k), layout.root.entry(k, k + 1), 1);
        }
        int[] table = new int
                [rows * layout.fronts.stream().mapToInt(Front::boundary).max().orElseThrow()];
        Products products = new Products(fours, shifts, weights);
        for (int k = layout.fronts.size() - 1; k >= 0; k--) {
            Front front = layout.fronts.get(k);
            for (int column = 0; column < front.boundary(); column++) {
                int unknown = front.rows[front.pivots + column];
                for (int row = 0; row < rows; row++) {
                    table[Fronts.inSquare(front.boundary(), row, column)] = inSolutions(rows, row, unknown);
                }
            }
            backSubstitute(solutions, front.depth * rows * LANES, kept, table, factor, front);
            for (Placed placed : front.elements) {
                receiver.accept(
                        products.of(placed, solutions, rows), placed.element().coefficient());
            }
        }
    }

    private int inSolutions(int rows, int row, int unknown) {
        Front front = layout.frontOf[unknown];
        return front.depth * rows * LANES + front.entry(row, layout.columnOf[unknown]);
    }

    /** An element's matrix between differences of the solutions. */
    private final class Products {
        private final int[] fours;
        private final double[] shifts;
        private final double[] byLane;
        private final double[] derivatives;

        /** Each solution at the element's unknowns, with a row of zeros; then the same times the element's matrix. */
        private final double[] local;

        /** Minus the weights, and then one row of the matrix. */
        private final double[] matrixRow;

        Products(int[] fours, double[] shifts, double[] weights) {
            this.fours = fours;
            this.shifts = shifts;
            byLane = new double[fours.length / 4 * LANES];
            derivatives = new double[fours.length / 4];
            int largest = layout.fronts.stream()
                    .flatMap(front -> front.elements.stream())
                    .mapToInt(placed -> placed.unknowns().length)
                    .max()
                    .orElseThrow();
            local = new double[2 * (kept + 1) * largest * LANES];
            matrixRow = new double[(1 + largest) * LANES];
            for (int lane = 0; lane < LANES; lane++) {
                matrixRow[lane] = -weights[lane];
            }
        }

        double[] of(Placed placed, double[] solutions, int rows) {
            int size = placed.unknowns().length;
            int length = size * LANES;
            int second = (kept + 1) * length;
            Arrays.fill(local, kept * length, 2 * second, 0);
            for (int i = 0; i < size; i++) {
                for (int row = 0; row < kept; row++) {
                    System.arraycopy(
                            solutions,
                            inSolutions(rows, row, placed.unknowns()[i]),
                            local,
                            row * length + i * LANES,
                            LANES);
                }
            }
            Element element = placed.element();
            for (int i = 0; i < size; i++) {
                for (int at = 0; at < length; at++) {
                    int place = Element.place(size, i, at / LANES);
                    matrixRow[LANES + at] = element.stiffness()[place] + shifts[at % LANES] * element.mass()[place];
                }
                kernels.substitute(
                        local, second + i * LANES, matrixRow, 0, new Terms(0, LANES, LANES, LANES, size), kept, length);
            }
            kernels.products(local, second, size, fours, byLane);
            for (int k = 0; k < derivatives.length; k++) {
                derivatives[k] = sum(byLane, k * LANES);
            }
            return derivatives;
        }
    }
}
