package sonde.models.darcy;

import java.util.Arrays;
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
    private final int[] observed;

    /** Of the last solve, by lane, for its adjoint. */
    private double[][] factors = new double[0][];

    private double[] heads = new double[0];

    /** Takes the cell of each prediction. */
    DarcyModel(Aquifer aquifer, SparseCholesky pattern, int[] observed) {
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
        double[] multipliers = new double[heads.length];
        for (int c = 0; c < lanes; c++) {
            double[] values = new double[aquifer.cells()];
            for (int row = 0; row < observed.length; row++) {
                values[observed[row]] -= weights[row * lanes + c];
            }
            pattern.solve(factors[c], values);
            setLane(multipliers, lanes, c, values);
        }
        adjoint(fields, heads, multipliers, gradient.values(), new double[heads.length]);
    }

    @Override
    public void residuals(FieldBlock fields, double[] states, double[] residuals) {
        int lanes = fields.lanes();
        double[] field = fields.values();
        for (int cell = 0; cell < aquifer.cells(); cell++) {
            Arrays.fill(residuals, cell * lanes, (cell + 1) * lanes, -aquifer.inflows()[cell]);
        }
        for (Aquifer.Link link : aquifer.links()) {
            for (int i = link.first() * lanes, j = link.second() * lanes, end = i + lanes; i < end; i++, j++) {
                double first = field[i] * link.firstShape();
                double second = field[j] * link.secondShape();
                double flow = first * second / (first + second) * (states[i] - states[j]);
                residuals[i] += flow;
                residuals[j] -= flow;
            }
        }
        for (Aquifer.Outlet outlet : aquifer.outlets()) {
            for (int i = outlet.cell() * lanes, end = i + lanes; i < end; i++) {
                residuals[i] += field[i] * outlet.shape() * (states[i] - outlet.head());
            }
        }
    }

    @Override
    public void tangent(
            FieldBlock fields, double[] states, double[] fieldChange, double[] stateChange, double[] change) {
        int lanes = fields.lanes();
        double[] field = fields.values();
        Arrays.fill(change, 0);
        for (Aquifer.Link link : aquifer.links()) {
            for (int i = link.first() * lanes, j = link.second() * lanes, end = i + lanes; i < end; i++, j++) {
                double first = field[i] * link.firstShape();
                double share = first / (first + field[j] * link.secondShape());
                double rest = 1 - share;
                double conductanceChange = rest * rest * link.firstShape() * fieldChange[i]
                        + share * share * link.secondShape() * fieldChange[j];
                double flow =
                        conductanceChange * (states[i] - states[j]) + first * rest * (stateChange[i] - stateChange[j]);
                change[i] += flow;
                change[j] -= flow;
            }
        }
        for (Aquifer.Outlet outlet : aquifer.outlets()) {
            for (int i = outlet.cell() * lanes, end = i + lanes; i < end; i++) {
                change[i] +=
                        outlet.shape() * (fieldChange[i] * (states[i] - outlet.head()) + field[i] * stateChange[i]);
            }
        }
    }

    @Override
    public void adjoint(FieldBlock fields, double[] states, double[] weights, double[] byField, double[] byState) {
        int lanes = fields.lanes();
        double[] field = fields.values();
        Arrays.fill(byField, 0);
        Arrays.fill(byState, 0);
        for (Aquifer.Link link : aquifer.links()) {
            for (int i = link.first() * lanes, j = link.second() * lanes, end = i + lanes; i < end; i++, j++) {
                double first = field[i] * link.firstShape();
                double share = first / (first + field[j] * link.secondShape());
                double rest = 1 - share;
                double weight = weights[i] - weights[j];
                double byConductance = weight * (states[i] - states[j]);
                double byDrop = weight * first * rest;
                byField[i] += byConductance * rest * rest * link.firstShape();
                byField[j] += byConductance * share * share * link.secondShape();
                byState[i] += byDrop;
                byState[j] -= byDrop;
            }
        }
        for (Aquifer.Outlet outlet : aquifer.outlets()) {
            for (int i = outlet.cell() * lanes, end = i + lanes; i < end; i++) {
                byField[i] += weights[i] * outlet.shape() * (states[i] - outlet.head());
                byState[i] += weights[i] * outlet.shape() * field[i];
            }
        }
    }
}
