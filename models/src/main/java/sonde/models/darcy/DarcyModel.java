package sonde.models.darcy;

import java.util.Arrays;
import java.util.Map;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.Residuals;
import sonde.inference.lanes.Blocks;
import sonde.models.Positivity;
import sonde.models.sparse.SparseCholesky;

/** Heads at wells from transmissivities. A cell's residual is the water that leaves it, less what enters. */
final class DarcyModel implements ForwardModel, Differentiable, Residuals {
    private final Aquifer aquifer;
    private final SparseCholesky pattern;
    private final Stencils stencils;
    private final int[] observed;

    /** Of the last solve, by lane, for its adjoint. */
    private double[][] factors = new double[0][];

    private double[] heads = new double[0];

    /** Takes the cell of each prediction. */
    DarcyModel(Aquifer aquifer, SparseCholesky pattern, Stencils stencils, int[] observed) {
        this.stencils = stencils;
        this.aquifer = aquifer;
        this.pattern = pattern;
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
            factors = new double[lanes][pattern.entries()];
        }
        for (int c = 0; c < lanes; c++) {
            setLane(states, lanes, c, headsOf(Blocks.lane(fields.values(), lanes, c, 0, aquifer.cells()), factors[c]));
        }
        Positivity.require(fields, states);
    }

    private double[] headsOf(double[] field, double[] factor) {
        double[] diagonal = new double[field.length];
        double[] between = new double[aquifer.links().length];
        double[] values = aquifer.inflows().clone();
        for (int k = 0; k < between.length; k++) {
            Aquifer.Link link = aquifer.links()[k];
            double first = field[link.first()] * link.firstShape();
            double second = field[link.second()] * link.secondShape();
            between[k] = -first * second / (first + second);
            diagonal[link.first()] -= between[k];
            diagonal[link.second()] -= between[k];
        }
        for (Aquifer.Outlet outlet : aquifer.outlets()) {
            double conductance = field[outlet.cell()] * outlet.shape();
            diagonal[outlet.cell()] += conductance;
            values[outlet.cell()] += conductance * outlet.head();
        }
        if (pattern.factorise(diagonal, between, factor)) {
            pattern.solve(factor, values);
        } else {
            Arrays.fill(values, Double.NaN);
        }
        return values;
    }

    private static void setLane(double[] block, int lanes, int lane, double[] values) {
        for (int i = 0; i < values.length; i++) {
            block[i * lanes + lane] = values[i];
        }
    }

    /** The matrix is symmetric, so the solve's factor serves its adjoint too. */
    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        int cells = aquifer.cells();
        double[] byField = new double[stencils.entries()];
        for (int c = 0; c < lanes; c++) {
            double[] multipliers = new double[cells];
            for (int row = 0; row < observed.length; row++) {
                multipliers[observed[row]] -= weights[row * lanes + c];
            }
            pattern.solve(factors[c], multipliers);
            jacobians(
                    new FieldBlock(1, Blocks.lane(fields.values(), lanes, c, 0, cells), Map.of()),
                    Blocks.lane(heads, lanes, c, 0, cells),
                    byField,
                    new double[byField.length]);
            for (int equation = 0, at = 0; equation < cells; equation++) {
                for (int cell : stencils.cells()[equation]) {
                    gradient.values()[cell * lanes + c] += multipliers[equation] * byField[at++];
                }
            }
        }
    }

    @Override
    public int[][] stencils() {
        return stencils.cells();
    }

    @Override
    public void residuals(FieldBlock fields, double[] state, double[] residuals) {
        double[] field = fields.values();
        for (int cell = 0; cell < residuals.length; cell++) {
            residuals[cell] = -aquifer.inflows()[cell];
        }
        for (Aquifer.Link link : aquifer.links()) {
            double first = field[link.first()] * link.firstShape();
            double second = field[link.second()] * link.secondShape();
            double flow = first * second / (first + second) * (state[link.first()] - state[link.second()]);
            residuals[link.first()] += flow;
            residuals[link.second()] -= flow;
        }
        for (Aquifer.Outlet outlet : aquifer.outlets()) {
            residuals[outlet.cell()] += field[outlet.cell()] * outlet.shape() * (state[outlet.cell()] - outlet.head());
        }
    }

    @Override
    public void jacobians(FieldBlock fields, double[] state, double[] byField, double[] byState) {
        double[] field = fields.values();
        Arrays.fill(byField, 0);
        Arrays.fill(byState, 0);
        for (int k = 0; k < aquifer.links().length; k++) {
            Aquifer.Link link = aquifer.links()[k];
            double first = field[link.first()] * link.firstShape();
            double share = first / (first + field[link.second()] * link.secondShape());
            double drop = state[link.first()] - state[link.second()];
            addFlow(
                    byField,
                    k,
                    drop * (1 - share) * (1 - share) * link.firstShape(),
                    drop * share * share * link.secondShape());
            addFlow(byState, k, first * (1 - share), -first * (1 - share));
        }
        for (Aquifer.Outlet outlet : aquifer.outlets()) {
            byField[stencils.own()[outlet.cell()]] += outlet.shape() * (state[outlet.cell()] - outlet.head());
            byState[stencils.own()[outlet.cell()]] += outlet.shape() * field[outlet.cell()];
        }
    }

    /** Enters the derivatives of the flow that leaves a link's first cell for its second. */
    private void addFlow(double[] jacobian, int link, double byFirst, double bySecond) {
        jacobian[stencils.own()[aquifer.links()[link].first()]] += byFirst;
        jacobian[stencils.forward()[link]] += bySecond;
        jacobian[stencils.backward()[link]] -= byFirst;
        jacobian[stencils.own()[aquifer.links()[link].second()]] -= bySecond;
    }
}
