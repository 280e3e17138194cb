package sonde.models.darcy;

import java.util.Arrays;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.Residuals;
import sonde.inference.lanes.Blocks;
import sonde.models.Positivity;

/** Heads at wells from transmissivities. */
final class DarcyModel implements ForwardModel, Differentiable, Residuals {
    private final FluxScheme scheme;
    private final int cells;
    private final int[] observed;

    /** Of the last solve, by lane, for its adjoint. */
    private double[][] factors = new double[0][];

    private double[] heads = new double[0];

    /** Takes the cell of each prediction. */
    DarcyModel(FluxScheme scheme, int[] observed) {
        this.scheme = scheme;
        this.cells = scheme.stencils().cells().length;
        this.observed = observed;
    }

    @Override
    public int outputs() {
        return observed.length;
    }

    @Override
    public int cellOf(int output) {
        return observed[output];
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        if (heads.length != fields.values().length) {
            heads = new double[fields.values().length];
        }
        states(fields, heads);
        for (int row = 0; row < observed.length; row++) {
            System.arraycopy(heads, observed[row] * lanes, predictions, row * lanes, lanes);
        }
    }

    @Override
    public void states(FieldBlock fields, double[] states) {
        int lanes = fields.lanes();
        if (factors.length != lanes) {
            factors = new double[lanes][scheme.factorLength()];
        }
        for (int c = 0; c < lanes; c++) {
            double[] solved = scheme.heads(Blocks.lane(fields.values(), lanes, c, 0, cells), factors[c]);
            for (int cell = 0; cell < cells; cell++) {
                states[cell * lanes + c] = solved[cell];
            }
        }
        Positivity.require(fields, states);
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int c = 0; c < lanes; c++) {
            double[] multipliers = new double[cells];
            for (int row = 0; row < observed.length; row++) {
                multipliers[observed[row]] -= weights[row * lanes + c];
            }
            scheme.solveTransposed(factors[c], multipliers);
            double[] byField = new double[scheme.stencils().entries()];
            scheme.addJacobians(
                    Blocks.lane(fields.values(), lanes, c, 0, cells),
                    Blocks.lane(heads, lanes, c, 0, cells),
                    byField,
                    new double[byField.length]);
            for (int equation = 0, at = 0; equation < cells; equation++) {
                for (int cell : stencils()[equation]) {
                    gradient.values()[cell * lanes + c] += multipliers[equation] * byField[at++];
                }
            }
        }
    }

    @Override
    public int[][] stencils() {
        return scheme.stencils().cells();
    }

    @Override
    public void residuals(FieldBlock fields, double[] state, double[] residuals) {
        scheme.residuals(fields.values(), state, residuals);
    }

    @Override
    public void jacobians(FieldBlock fields, double[] state, double[] byField, double[] byState) {
        Arrays.fill(byField, 0);
        Arrays.fill(byState, 0);
        scheme.addJacobians(fields.values(), state, byField, byState);
    }
}
