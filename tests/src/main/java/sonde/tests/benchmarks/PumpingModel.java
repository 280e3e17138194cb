package sonde.tests.benchmarks;

import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelContext;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;

/**
 * A transient pumping test in a square of unit cells, with no drawdown around it. The field is the transmissivity. The data are the
 * drawdowns in the cell {@code well} after the implicit time step {@code step}; each step is twice as long as the last.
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

    public PumpingModel(ModelContext context) {
        this.side = (int) Math.round(Math.sqrt(context.cells()));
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
        double[][] all = new double[STEPS][];
        for (int step = 0; step < STEPS; step++) {
            Banded matrix = new Banded(field.length, side);
            for (int cell = 0; cell < field.length; cell++) {
                matrix.add(cell, cell, STORAGE / (1 << step));
                for (int face = 0; face < 4; face++) {
                    int other = neighbour(cell, face);
                    double conductance = other < 0 ? 2 * field[cell] : 2 / (1 / field[cell] + 1 / field[other]);
                    matrix.add(cell, cell, conductance);
                    matrix.add(cell, other < 0 ? field.length : other, -conductance);
                }
            }
            factors[step] = matrix.factor();
            all[step] = step == 0 ? new double[field.length] : Dense.times(STORAGE / (1 << step), all[step - 1]);
            all[step][side / 2 * (side + 1)] += RATE;
            factors[step].solve(all[step]);
        }
        return all;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        for (int c = 0; c < lanes; c++) {
            double[][] all = drawdowns(Blocks.lane(fields.values(), lanes, c, 0, side * side), new Banded[STEPS]);
            for (int k = 0; k < wells.length; k++) {
                double value = all[(int) steps[k]][(int) wells[k]];
                predictions[k * lanes + c] = rounding > 0 ? rounding * Math.rint(value / rounding) : value;
            }
        }
    }

    /** The same with its adjoint, for exact runs to compare with. */
    public static final class WithAdjoint extends PumpingModel implements Differentiable {
        public WithAdjoint(ModelContext context) {
            super(context);
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            int lanes = fields.lanes();
            for (int c = 0; c < lanes; c++) {
                double[] field = Blocks.lane(fields.values(), lanes, c, 0, fields.values().length / lanes);
                Blocks.set(
                        gradient.values(),
                        lanes,
                        c,
                        super.pullBack(field, Blocks.lane(weights, lanes, c, 0, outputs())));
            }
        }
    }

    private double[] pullBack(double[] field, double[] weights) {
        Banded[] factors = new Banded[STEPS];
        double[][] all = drawdowns(field, factors);
        double[] adjoint = new double[field.length];
        double[] gradient = new double[field.length];
        for (int step = STEPS - 1; step >= 0; step--) {
            adjoint = Dense.times(STORAGE / (2 << step), adjoint);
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
