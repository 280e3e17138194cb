package sonde.models.resistivity;

import java.util.Arrays;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Approximable;
import sonde.inference.posterior.Sensitivities;
import sonde.models.sparse.Arithmetic;

/**
 * Direct current from point electrodes, through a resistivity that varies along x and z.
 *
 * <p>For each wavenumber k along the strike, the potential u solves −∇·σ∇u + k²σu = δ / 2. One elimination gives it between
 * all pairs of electrodes, and each reading is a sum of four of those. The wavenumbers fill the vectors, and the fields of
 * a block are solved one by one, so a field costs the same in a block of any width.
 */
final class ResistivityModel implements ForwardModel, Differentiable, Sensitivities, SolveCost, Approximable {
    /** A Jacobian is made in parts of about so many numbers. */
    private static final int MAX_JACOBIAN_PART = 1 << 22;

    /** Beyond this resistivity, or one over it, products would overflow. */
    private static final double EXTREME = 1e50;

    private final Discretisation shared;
    private final Readings readings;
    private final KernelPath path;
    private final int[] activeCells;
    private final Eliminations eliminations;
    private final double[] conductivity;

    /** Each prediction is its reading's resistance times its scale. */
    ResistivityModel(Discretisation shared, double[] scales, KernelPath path) {
        this.shared = shared;
        this.path = path;
        readings = new Readings(shared.electrodes(), scales);
        activeCells = shared.electrodes().section.activeCells();
        eliminations = new Eliminations(shared, Arithmetic.DOUBLES, path);
        conductivity = new double[shared.electrodes().section.cells() + 1];
        Arrays.fill(conductivity, 1);
    }

    /** Floats lose the level of the potential, which cancels in every reading but a pole–pole one. */
    @Override
    public ForwardModel approximation() {
        return shared.electrodes().poles() == 2
                ? new ResistivityModel(shared, readings.scales(), path)
                : new PairedModel(shared, readings, path);
    }

    @Override
    public int outputs() {
        return readings.scales().length;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        eliminations.beginBlock();
        for (int lane = 0; lane < fields.lanes(); lane++) {
            solve(fields, lane, predictions);
        }
    }

    /** The same for one lane alone. */
    void solve(FieldBlock fields, int lane, double[] predictions) {
        if (load(fields, lane)) {
            double[] complement = eliminations.complement(lane, conductivity);
            readings.predict(at -> complement[at], predictions, fields.lanes(), lane);
        } else {
            readings.predict(at -> Double.NaN, predictions, fields.lanes(), lane);
        }
    }

    /** Takes one field's conductivity, and says whether it can be solved. */
    private boolean load(FieldBlock fields, int lane) {
        boolean solvable = true;
        for (int cell : activeCells) {
            double resistivity = fields.values()[cell * fields.lanes() + lane];
            solvable &= resistivity > 1 / EXTREME && resistivity < EXTREME;
            conductivity[cell] = 1 / resistivity;
        }
        return solvable;
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        for (int lane = 0; lane < fields.lanes(); lane++) {
            gradient(fields, lane, weights, gradient);
        }
    }

    /** The same for one lane alone. */
    void gradient(FieldBlock fields, int lane, double[] weights, GradientBlock gradient) {
        if (load(fields, lane)) {
            double[] byConductivity =
                    eliminations.pullBack(lane, conductivity, readings.byComplement(weights, fields.lanes(), lane));
            for (int cell : activeCells) {
                gradient.values()[cell * fields.lanes() + lane] =
                        -conductivity[cell] * conductivity[cell] * byConductivity[cell];
            }
        }
    }

    @Override
    public void jacobian(FieldBlock field, GradientBlock gradients, Rows rows) {
        if (!load(field, 0)) {
            return;
        }
        double[] scales = readings.scales();
        int most = Math.max(1, MAX_JACOBIAN_PART / conductivity.length / LANES) * LANES;
        int[] outputs = new int[LANES];
        for (int first = 0; first < scales.length; first += most) {
            int count = Math.min(most, scales.length - first);
            double[] part = eliminations.jacobian(conductivity, first, count);
            for (int batch = 0; batch < count; batch += LANES) {
                int filled = Math.min(LANES, count - batch);
                Arrays.fill(gradients.values(), 0);
                for (int cell : activeCells) {
                    double byResistivity = -Readings.POTENTIAL * conductivity[cell] * conductivity[cell];
                    for (int lane = 0; lane < filled; lane++) {
                        gradients.values()[cell * LANES + lane] =
                                byResistivity * scales[first + batch + lane] * part[cell * count + batch + lane];
                    }
                }
                for (int lane = 0; lane < LANES; lane++) {
                    outputs[lane] = lane < filled ? first + batch + lane : -1;
                }
                rows.accept(outputs, gradients);
            }
        }
    }

    @Override
    public double secondsPerGradient() {
        return 4 * secondsPerSolve();
    }

    @Override
    public double secondsPerSolve() {
        return 5e-10 * shared.fronts().multiplyAdds() * shared.wavenumbers().size();
    }
}
