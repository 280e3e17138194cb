package sonde.models.resistivity;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Sensitivities;
import sonde.models.sparse.SchurComplement;

/**
 * Direct current from point electrodes, through a resistivity that varies along x and z.
 *
 * <p>For each wavenumber k along the strike, the potential u solves −∇·σ∇u + k²σu = δ / 2. One elimination gives it between
 * all pairs of electrodes, and each reading is a sum of four of those. The wavenumbers fill the vectors, and the fields of
 * a block are solved one by one, so a field costs the same in a block of any width.
 */
final class ResistivityModel implements ForwardModel, Differentiable, Sensitivities, SolveCost {
    /** Solves keep their factors up to so many bytes in all. Beyond, a gradient solves again, and gives the same bits. */
    private static final long MAX_FACTOR_BYTES =
            Math.min(256L << 20, Runtime.getRuntime().maxMemory() / 10);

    /** A Jacobian is made in parts of about so many numbers. */
    private static final int MAX_JACOBIAN_PART = 1 << 22;

    /** Beyond this resistivity, or one over it, products would overflow. */
    private static final double EXTREME = 1e50;

    /** The complement is minus the potential of a unit source, and the source is a half. */
    private static final double POTENTIAL = -0.5;

    private static final double[] NO_FACTOR = new double[0];

    private final Discretisation shared;
    private final int[] fours;
    private final int electrodes;
    private final double[] scales;
    private final int[] activeCells;
    private final SchurComplement solver;
    private final double[] conductivity;
    private final double[] byConductivity;
    private final double[] complement;

    /** By field, then group of wavenumbers. The last of the places serves all solves that have none of their own. */
    private final List<double[]> factors = new ArrayList<>();

    private final int places;

    /** The solves of the last block whose factors are in their places. */
    private final BitSet current = new BitSet();

    private boolean derivativesWanted;

    /** Each prediction is its reading's resistance times its scale. */
    ResistivityModel(Discretisation shared, double[] scales, KernelPath path) {
        this.shared = shared;
        this.scales = scales;
        fours = shared.electrodes().fours;
        electrodes = shared.electrodes().count();
        activeCells = shared.electrodes().section.activeCells();
        solver = new SchurComplement(shared.fronts(), path);
        conductivity = new double[shared.electrodes().section.cells() + 1];
        Arrays.fill(conductivity, 1);
        byConductivity = new double[conductivity.length];
        complement = new double[electrodes * electrodes];
        places = (int)
                Math.max(1, MAX_FACTOR_BYTES / Double.BYTES / shared.fronts().factorSize());
    }

    @Override
    public int outputs() {
        return scales.length;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        current.clear();
        for (int lane = 0; lane < lanes; lane++) {
            boolean solvable = load(fields, lane);
            Arrays.fill(complement, solvable ? 0 : Double.NaN);
            for (int group = 0; solvable && group < shared.wavenumbers().size(); group++) {
                eliminate(lane, group);
            }
            for (int row = 0; row < scales.length; row++) {
                double sum = 0;
                for (int pair = 0; pair < 4; pair++) {
                    int from = fours[4 * row + pair / 2];
                    int to = fours[4 * row + 2 + pair % 2];
                    sum += from < electrodes && to < electrodes ? sign(pair) * complement[from * electrodes + to] : 0;
                }
                predictions[row * lanes + lane] = POTENTIAL * scales[row] * sum;
            }
        }
    }

    /** The pairs are AM, AN, BM and BN. */
    private static int sign(int pair) {
        return pair == 0 || pair == 3 ? 1 : -1;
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

    /** Adds a group's share of the complement for the field that is loaded, and gives its factor if derivatives are in use. */
    private double[] eliminate(int lane, int group) {
        double[] factor = NO_FACTOR;
        if (derivativesWanted) {
            int index = lane * shared.wavenumbers().size() + group;
            factor = factor(index);
            current.clear(places - 1, Math.max(places - 1, index < places - 1 ? 0 : current.length()));
            current.set(index);
        }
        Wavenumbers wavenumbers = shared.wavenumbers().get(group);
        solver.eliminate(conductivity, wavenumbers.squares(), wavenumbers.weights(), factor, complement);
        return factor;
    }

    private double[] factor(int index) {
        int place = Math.min(index, places - 1);
        while (factors.size() <= place) {
            factors.add(new double[shared.fronts().factorSize()]);
        }
        return factors.get(place);
    }

    /** A group's factor for the field that is loaded. If none was kept, it solves again. */
    private double[] factorOf(int lane, int group) {
        derivativesWanted = true;
        int index = lane * shared.wavenumbers().size() + group;
        return current.get(index) ? factor(index) : eliminate(lane, group);
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int lane = 0; lane < lanes; lane++) {
            if (!load(fields, lane)) {
                continue;
            }
            double[] byComplement = byComplement(weights, lanes, lane);
            Arrays.fill(byConductivity, 0);
            for (int group = 0; group < shared.wavenumbers().size(); group++) {
                Wavenumbers wavenumbers = shared.wavenumbers().get(group);
                solver.pullBack(
                        byComplement,
                        wavenumbers.squares(),
                        wavenumbers.weights(),
                        factorOf(lane, group),
                        byConductivity);
            }
            for (int cell : activeCells) {
                gradient.values()[cell * lanes + lane] =
                        -conductivity[cell] * conductivity[cell] * byConductivity[cell];
            }
        }
    }

    private double[] byComplement(double[] weights, int lanes, int lane) {
        double[] byComplement = new double[complement.length];
        for (int row = 0; row < scales.length; row++) {
            for (int pair = 0; pair < 4; pair++) {
                int from = fours[4 * row + pair / 2];
                int to = fours[4 * row + 2 + pair % 2];
                if (from < electrodes && to < electrodes) {
                    double half = sign(pair) * POTENTIAL * scales[row] * weights[row * lanes + lane] / 2;
                    byComplement[from * electrodes + to] += half;
                    byComplement[to * electrodes + from] += half;
                }
            }
        }
        return byComplement;
    }

    @Override
    public void jacobian(FieldBlock field, GradientBlock gradients, Rows rows) {
        if (!load(field, 0)) {
            return;
        }
        int most = Math.max(1, MAX_JACOBIAN_PART / conductivity.length / LANES) * LANES;
        int[] outputs = new int[LANES];
        for (int first = 0; first < scales.length; first += most) {
            int count = Math.min(most, scales.length - first);
            double[] part = jacobianPart(first, count);
            for (int batch = 0; batch < count; batch += LANES) {
                int filled = Math.min(LANES, count - batch);
                Arrays.fill(gradients.values(), 0);
                for (int cell : activeCells) {
                    double byResistivity = -POTENTIAL * conductivity[cell] * conductivity[cell];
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

    /** By cell and then reading, the derivatives of some readings' sums of the complement by the conductivity. */
    private double[] jacobianPart(int first, int count) {
        double[] part = new double[conductivity.length * count];
        for (int group = 0; group < shared.wavenumbers().size(); group++) {
            Wavenumbers wavenumbers = shared.wavenumbers().get(group);
            solver.differences(
                    Arrays.copyOfRange(fours, 4 * first, 4 * (first + count)),
                    wavenumbers.squares(),
                    wavenumbers.weights(),
                    factorOf(0, group),
                    (derivatives, cell) -> {
                        for (int k = 0; k < count; k++) {
                            part[cell * count + k] += derivatives[k];
                        }
                    });
        }
        return part;
    }

    @Override
    public double secondsPerSolve() {
        return 5e-10 * shared.fronts().multiplyAdds() * shared.wavenumbers().size();
    }
}
