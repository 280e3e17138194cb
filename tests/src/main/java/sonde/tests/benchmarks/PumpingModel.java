package sonde.tests.benchmarks;

import java.util.Arrays;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelContext;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;

/**
 * A transient pumping test in a square of unit cells, with no drawdown around it. The field is the transmissivity, and a second one
 * multiplies the storativity. The data are the drawdowns in the cell {@code well} after the implicit time step {@code step}; each
 * step is {@code model.config.growth} times as long as the last.
 */
public class PumpingModel implements ForwardModel {
    private static final int STEPS = 5;
    private static final double RATE = 5;

    /** The storativity over the first time step. */
    private static final double STORAGE = 0.25;

    private final int side;
    private final double[] wells;
    private final double[] steps;

    /** The drawdowns are rounded to {@code model.config.rounding}, if that is set, as a simulator's printed ones are. */
    private final double rounding;

    private final double growth;
    private final double[] storages = new double[STEPS];
    private final boolean twoFields;

    /** By lane, of the last block solved. */
    private Solution[] solutions = new Solution[0];

    private record Solution(double[] field, Banded[] factors, double[][] drawdowns) {}

    public PumpingModel(ModelContext context) {
        this.twoFields = context.fields().size() == 2;
        this.side = (int) Math.round(Math.sqrt(context.cells() / (twoFields ? 2.0 : 1.0)));
        this.growth = ((Number) context.config().getOrDefault("growth", 2)).doubleValue();
        Arrays.setAll(storages, step -> STORAGE / Math.pow(growth, step));
        this.wells = context.column("well");
        this.steps = context.column("step");
        this.rounding = ((Number) context.config().getOrDefault("rounding", 0)).doubleValue();
    }

    @Override
    public int outputs() {
        return wells.length;
    }

    /** -1 beyond the edge. */
    private int neighbour(int cell, int face) {
        int column = cell % side + (face == 0 ? -1 : face == 1 ? 1 : 0);
        int row = cell / side + (face == 2 ? -1 : face == 3 ? 1 : 0);
        return Math.min(column, row) < 0 || Math.max(column, row) >= side ? -1 : column + side * row;
    }

    /** The drawdowns after each step, and the factors that gave them. */
    private double[][] drawdowns(double[] field, Banded[] factors) {
        double[][] all = new double[STEPS][side * side];
        for (int step = 0; step < STEPS; step++) {
            factors[step] =
                    step > 0 && growth == 1 ? factors[0] : matrix(field, step).factor();
            for (int cell = 0; step > 0 && cell < side * side; cell++) {
                all[step][cell] = storage(field, cell, step) * all[step - 1][cell];
            }
            all[step][side / 2 * (side + 1)] += RATE;
            factors[step].solve(all[step]);
        }
        return all;
    }

    private double storage(double[] field, int cell, int step) {
        return storages[step] * (twoFields ? field[side * side + cell] : 1);
    }

    private Banded matrix(double[] field, int step) {
        Banded matrix = new Banded(side * side, side);
        for (int cell = 0; cell < side * side; cell++) {
            matrix.add(cell, cell, storage(field, cell, step));
            for (int face = 0; face < 4; face++) {
                int other = neighbour(cell, face);
                double conductance = other < 0 ? 2 * field[cell] : 2 / (1 / field[cell] + 1 / field[other]);
                matrix.add(cell, cell, conductance);
                matrix.add(cell, other < 0 ? field.length : other, -conductance);
            }
        }
        return matrix;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        solutions = new Solution[lanes];
        for (int c = 0; c < lanes; c++) {
            double[] field = Blocks.lane(fields.values(), lanes, c, 0, fields.values().length / lanes);
            Banded[] factors = new Banded[STEPS];
            double[][] all = drawdowns(field, factors);
            solutions[c] = new Solution(field, factors, all);
            for (int k = 0; k < wells.length; k++) {
                double value = all[(int) steps[k]][(int) wells[k]];
                predictions[k * lanes + c] = rounding > 0 ? rounding * Math.rint(value / rounding) : value;
            }
        }
    }

    /** The same with its adjoint, for exact runs of one field to compare with. */
    public static final class WithAdjoint extends PumpingModel implements Differentiable {
        public WithAdjoint(ModelContext context) {
            super(context);
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            int lanes = fields.lanes();
            for (int c = 0; c < lanes; c++) {
                Blocks.set(
                        gradient.values(), lanes, c, super.pullBack(c, Blocks.lane(weights, lanes, c, 0, outputs())));
            }
        }
    }

    private double[] pullBack(int lane, double[] weights) {
        double[] field = solutions[lane].field();
        Banded[] factors = solutions[lane].factors();
        double[][] all = solutions[lane].drawdowns();
        double[] adjoint = new double[field.length];
        double[] gradient = new double[field.length];
        for (int step = STEPS - 1; step >= 0; step--) {
            adjoint = Dense.times(storage(field, 0, step) / growth, adjoint);
            for (int k = 0; k < wells.length; k++) {
                adjoint[(int) wells[k]] += (int) steps[k] == step ? weights[k] : 0;
            }
            factors[step].solve(adjoint);
            double[] drawdown = all[step];
            for (int cell = 0; cell < field.length; cell++) {
                for (int face = 0; face < 4; face++) {
                    int other = neighbour(cell, face);
                    double share = other < 0 ? 1 : field[other] / (field[cell] + field[other]);
                    gradient[cell] -= 2
                            * share
                            * share
                            * (adjoint[cell] - (other < 0 ? 0 : adjoint[other]))
                            * (drawdown[cell] - (other < 0 ? 0 : drawdown[other]));
                }
            }
        }
        return gradient;
    }
}
