package sonde.models.resistivity;

import java.util.Arrays;
import java.util.BitSet;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.models.sparse.Arithmetic;

/** The twin of a {@link ResistivityModel} in single precision, which solves two fields at once. A field's bits do not depend on its partner. */
final class PairedModel implements ForwardModel, Differentiable {
    /** A field whose resistivities differ by more than this is left to double precision. So is one whose elimination fails. */
    private static final double MAX_CONTRAST = 1e8;

    private final Readings readings;
    private final int[] activeCells;
    private final Eliminations eliminations;
    private final ResistivityModel exact;
    private final double[] conductivity;

    /** The lanes of the last block that double precision solved. */
    private final BitSet inDoubles = new BitSet();

    /** One field, and a resistivity that is typical of it. That is NaN if floats cannot solve it. */
    private record Scaled(FieldBlock fields, int lane, double unit) {
        /** In units of one over that resistivity. */
        double conductivity(int cell) {
            return Double.isNaN(unit) ? 1 : unit / fields.values()[cell * fields.lanes() + lane];
        }
    }

    PairedModel(Discretisation shared, Readings readings, KernelPath path) {
        this.readings = readings;
        activeCells = shared.electrodes().section.activeCells();
        eliminations = new Eliminations(shared, Arithmetic.FLOAT_PAIRS, path);
        exact = new ResistivityModel(shared, readings.scales(), path);
        conductivity = new double[shared.electrodes().section.cells() + 1];
        Arrays.fill(conductivity, Arithmetic.pair(1, 1));
    }

    @Override
    public int outputs() {
        return exact.outputs();
    }

    /** Takes the conductivities of a lane and the next. The last of an odd number is its own partner. */
    private Scaled[] load(FieldBlock fields, int first) {
        Scaled[] two = {scaled(fields, first), scaled(fields, Math.min(first + 1, fields.lanes() - 1))};
        for (int cell : activeCells) {
            conductivity[cell] = Arithmetic.pair(two[0].conductivity(cell), two[1].conductivity(cell));
        }
        return two;
    }

    private Scaled scaled(FieldBlock fields, int lane) {
        double least = Double.POSITIVE_INFINITY;
        double greatest = 0;
        for (int cell : activeCells) {
            least = Math.min(least, fields.values()[cell * fields.lanes() + lane]);
            greatest = Math.max(greatest, fields.values()[cell * fields.lanes() + lane]);
        }
        return new Scaled(fields, lane, greatest < MAX_CONTRAST * least ? Math.sqrt(least * greatest) : Double.NaN);
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        eliminations.beginBlock();
        for (int first = 0; first < lanes; first += 2) {
            Scaled[] two = load(fields, first);
            double[] complement = eliminations.complement(first / 2, conductivity);
            for (int lane = first; lane < Math.min(first + 2, lanes); lane++) {
                int part = lane - first;
                readings.predict(
                        at -> two[part].unit() * Arithmetic.part(complement[at], part), predictions, lanes, lane);
                inDoubles.set(lane, !Dense.isFinite(Blocks.lane(predictions, lanes, lane, 0, outputs())));
                if (inDoubles.get(lane)) {
                    exact.solve(fields, lane, predictions);
                }
            }
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int first = 0; first < lanes; first += 2) {
            Scaled[] two = load(fields, first);
            double[][] seeds = new double[2][];
            double[] sizes = new double[2];
            Arrays.setAll(seeds, part -> readings.byComplement(weights, lanes, two[part].lane()));
            Arrays.setAll(sizes, part -> Math.sqrt(Dense.square(seeds[part])) + Double.MIN_NORMAL);
            double[] byComplement = new double[seeds[0].length];
            Arrays.setAll(byComplement, at -> Arithmetic.pair(seeds[0][at] / sizes[0], seeds[1][at] / sizes[1]));
            double[] byConductivity = eliminations.pullBack(first / 2, conductivity, byComplement);
            for (int lane = first; lane < Math.min(first + 2, lanes); lane++) {
                int part = lane - first;
                for (int cell : activeCells) {
                    double own = two[part].conductivity(cell);
                    gradient.values()[cell * lanes + lane] =
                            -own * own * sizes[part] * Arithmetic.part(byConductivity[cell], part);
                }
                if (inDoubles.get(lane)) {
                    exact.gradient(fields, lane, weights, gradient);
                }
            }
        }
    }
}
