package sonde.models.traveltime;

import java.util.Arrays;
import java.util.List;
import sonde.inference.lanes.KernelPath;

/** The equations of {@link DoubleSolver} in single precision. It is several times faster, and agrees to about five digits. */
final class FloatSolver implements GroupSolver<Tape.OfFloats> {
    /** The time at a node that no wave has reached, and the slowness of the air, through which any wave is later than that. */
    private static final float UNREACHED = 1e9f;

    private static final float AIR = 0x1p43f;

    /** Slowness is in units of its mean, and kept within these limits, so that no time comes near {@link #UNREACHED}. */
    private static final double LEAST = 1e-9;

    private static final double MOST = 1e4;

    private final List<FloatShotGroup> groups;
    private final int[] activeCells;
    private final Sweeper sweeper;
    private final FloatNodeUpdate update;
    private final float[] slowness;
    private final float[] byFieldCell;
    private double meanSlowness;
    private int gathered = -1;

    FloatSolver(List<FloatShotGroup> groups, int cells, int[] activeCells, KernelPath path) {
        this.groups = groups;
        this.activeCells = activeCells;
        FloatShotGroup any = groups.get(0);
        sweeper = new Sweeper(any.firstRows.length, any.rows);
        int columns = any.firstRows.length;
        update = path == KernelPath.VECTOR
                ? new VectorFloatNodeUpdate(columns, any.rows)
                : new FloatNodeUpdate(columns, any.rows);
        slowness = new float[cells + 1];
        byFieldCell = new float[slowness.length * 4];
        Arrays.fill(slowness, AIR);
    }

    @Override
    public int groups() {
        return groups.size();
    }

    @Override
    public int[] pickRows(int group) {
        return groups.get(group).pickRows;
    }

    @Override
    public Tape.OfFloats newTape() {
        return new Tape.OfFloats();
    }

    @Override
    public void load(double[] values) {
        double sum = 0;
        for (int cell : activeCells) {
            sum += values[cell];
        }
        meanSlowness = sum / activeCells.length;
        double scale = 1 / meanSlowness;
        for (int cell : activeCells) {
            double relative = values[cell] * scale;
            slowness[cell] = (float) (relative < LEAST ? LEAST : relative > MOST ? MOST : relative);
        }
        gathered = -1;
    }

    private FloatShotGroup gather(int k) {
        FloatShotGroup group = groups.get(k);
        if (gathered != k) {
            update.gather(slowness, group.fieldCells);
            gathered = k;
        }
        return group;
    }

    @Override
    public void solve(int k, Tape.OfFloats tape) {
        FloatShotGroup group = gather(k);
        Arrays.fill(update.times, UNREACHED);
        for (int place : group.sourcePlaces) {
            update.times[place] = 0;
        }
        sweeper.solve(
                group.sourceNodes,
                group.firstRows,
                (step, due, most) -> update.sweep(group, step, due, most, tape),
                tape);
    }

    @Override
    public double time(int k, int pick) {
        FloatShotGroup group = groups.get(k);
        double time = 0;
        for (int at = 4 * pick; at < 4 * pick + 4; at++) {
            time += group.pickWeights[at] * update.times[group.pickPlaces[at]];
        }
        return time * meanSlowness * group.unit;
    }

    @Override
    public void pullBack(int k, Tape.OfFloats tape, double[] weights, double[] bySlowness) {
        FloatShotGroup group = gather(k);
        double largest = Double.MIN_NORMAL;
        for (double weight : weights) {
            largest = Math.max(largest, Math.abs(weight));
        }
        for (int at = 0; at < group.pickPlaces.length; at++) {
            update.spread(group.pickPlaces[at], (float) (weights[at / 4] / largest * group.pickWeights[at]));
        }
        update.pullBack(group, tape);
        Arrays.fill(byFieldCell, 0);
        update.scatter(group.fieldCells, byFieldCell);
        for (int cell : activeCells) {
            int at = 4 * cell;
            float sum = (byFieldCell[at] + byFieldCell[at + 1]) + (byFieldCell[at + 2] + byFieldCell[at + 3]);
            bySlowness[cell] += largest * group.unit * (sum / slowness[cell]);
        }
    }
}
