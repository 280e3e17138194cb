package sonde.models.traveltime;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;

/**
 * First arrivals through a velocity that varies along x and z, in the precision of a solver. The shots fill the vectors, and the
 * fields of a block are solved one by one, so a field costs the same in a block of any width.
 */
class SweptModel<T extends Tape> implements ForwardModel, Differentiable {
    /** Solves keep their tapes up to so many bytes in all. Beyond, a gradient solves again, and gives the same bits. */
    private static final long MAX_TAPE_BYTES =
            Math.min(192L << 20, Runtime.getRuntime().maxMemory() / 10);

    /** Slower or faster than this, times would overflow. */
    private static final double EXTREME = 1e50;

    final int[] activeCells;

    /** Of the field that was loaded last. */
    final double[] slowness;

    private final GroupSolver<T> solver;
    private final double[] bySlowness;

    /** By field, then group. */
    private final List<T> tapes = new ArrayList<>();

    /** Which of those are of the last block solved. */
    private final BitSet current = new BitSet();

    private final T scratch;
    private boolean gradientsWanted;

    SweptModel(GroupSolver<T> solver, int cells, int[] activeCells) {
        this.solver = solver;
        this.activeCells = activeCells;
        slowness = new double[cells];
        bySlowness = new double[cells];
        scratch = solver.newTape();
    }

    @Override
    public final int outputs() {
        return IntStream.range(0, solver.groups())
                .map(k -> solver.pickRows(k).length)
                .sum();
    }

    @Override
    public final void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        current.clear();
        for (int lane = 0; lane < lanes; lane++) {
            boolean solvable = load(fields, lane);
            double shift = fields.scalar(TraveltimeProvider.TIME_SHIFT, lane, 0);
            for (int k = 0; k < solver.groups(); k++) {
                if (solvable) {
                    solver.solve(k, tapeFor(lane * solver.groups() + k));
                }
                int[] rows = solver.pickRows(k);
                for (int pick = 0; pick < rows.length; pick++) {
                    predictions[rows[pick] * lanes + lane] = solvable ? solver.time(k, pick) + shift : Double.NaN;
                }
            }
        }
    }

    /** Takes one field's slowness, and says whether it can be solved. */
    final boolean load(FieldBlock fields, int lane) {
        double[] velocities = fields.values();
        int lanes = fields.lanes();
        boolean solvable = true;
        for (int cell : activeCells) {
            double velocity = velocities[cell * lanes + lane];
            solvable &= velocity > 1 / EXTREME && velocity < EXTREME;
            slowness[cell] = 1 / velocity;
        }
        solver.load(slowness);
        return solvable;
    }

    /** The tape for a solve that is about to be made: its own, if gradients are in use and there is room. */
    private T tapeFor(int index) {
        if (!gradientsWanted) {
            return scratch;
        }
        if (index >= tapes.size() || tapes.get(index).bytes() == 0) {
            if (tapes.stream().mapToLong(Tape::bytes).sum() > MAX_TAPE_BYTES) {
                return scratch;
            }
            while (tapes.size() <= index) {
                tapes.add(solver.newTape());
            }
        }
        current.set(index);
        return tapes.get(index);
    }

    @Override
    public final void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int lane = 0; lane < lanes; lane++) {
            if (!load(fields, lane)) {
                continue;
            }
            Arrays.fill(bySlowness, 0);
            double byShift = 0;
            for (int k = 0; k < solver.groups(); k++) {
                byShift += pullBack(k, weights, lanes, lane);
            }
            gradient.addScalar(TraveltimeProvider.TIME_SHIFT, lane, byShift);
            for (int cell : activeCells) {
                gradient.values()[cell * lanes + lane] = -slowness[cell] * slowness[cell] * bySlowness[cell];
            }
        }
    }

    /** Adds one group's share of a field's gradient, and gives the sum of its weights. A group without any costs nothing. */
    private double pullBack(int k, double[] weights, int lanes, int lane) {
        int[] rows = solver.pickRows(k);
        double[] own = new double[rows.length];
        boolean any = false;
        double sum = 0;
        for (int pick = 0; pick < rows.length; pick++) {
            own[pick] = weights[rows[pick] * lanes + lane];
            any |= own[pick] != 0;
            sum += own[pick];
        }
        if (any) {
            solver.pullBack(k, tapeOf(lane, k), own, bySlowness);
        }
        return sum;
    }

    /** The tape of a group's solve of the field that is loaded. If none was kept, it solves again. */
    final T tapeOf(int lane, int k) {
        gradientsWanted = true;
        int index = lane * solver.groups() + k;
        boolean taped = current.get(index);
        T tape = tapeFor(index);
        if (!taped) {
            solver.solve(k, tape);
        }
        return tape;
    }
}
