package sonde.models.traveltime;

import static sonde.models.traveltime.ShotGroup.LANES;

import java.util.Arrays;
import java.util.List;
import sonde.inference.lanes.KernelPath;

/**
 * Solves the eikonal equation by fast sweeping, and runs that solve backwards for its exact gradient. To visit a node whose
 * neighbours have not changed does nothing, so no shot's times depend on another's.
 */
final class DoubleSolver implements GroupSolver<Tape.OfDoubles> {
    /** The time at a node that no wave has reached. */
    private static final double UNREACHED = 1e100;

    /** The slowness of the air: any wave through it is later than {@link #UNREACHED}. */
    private static final double AIR = 1e125;

    private final List<ShotGroup> groups;
    private final int[] activeCells;
    private final Sweeper sweeper;
    private final NodeUpdate update;

    /** By the field's cell, with the air after the last. */
    private final double[] slowness;

    private final double[] byShot;
    private int gathered = -1;

    DoubleSolver(List<ShotGroup> groups, int cells, int[] activeCells, KernelPath path) {
        this.groups = groups;
        this.activeCells = activeCells;
        ShotGroup any = groups.get(0);
        sweeper = new Sweeper(any.columns, any.rows);
        update = path == KernelPath.VECTOR ? new VectorNodeUpdate(any.nodes()) : new NodeUpdate(any.nodes());
        slowness = new double[cells + 1];
        byShot = new double[slowness.length * LANES];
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
    public Tape.OfDoubles newTape() {
        return new Tape.OfDoubles();
    }

    @Override
    public void load(double[] values) {
        for (int cell : activeCells) {
            slowness[cell] = values[cell];
        }
        gathered = -1;
    }

    private ShotGroup gather(int k) {
        ShotGroup group = groups.get(k);
        for (int at = 0; gathered != k && at < group.fieldCells.length; at++) {
            update.slowness[at] = slowness[group.fieldCells[at]];
        }
        gathered = k;
        return group;
    }

    @Override
    public void solve(int k, Tape.OfDoubles tape) {
        ShotGroup group = gather(k);
        Arrays.fill(update.times, UNREACHED);
        for (int lane = 0; lane < group.sourceNodes.length; lane++) {
            update.times[group.sourceNodes[lane] * LANES + lane] = 0;
        }
        sweeper.solve(
                group.sourceNodes,
                group.firstRows,
                (step, due, most) -> {
                    update.sweep(group, step, due, most, tape);
                    return Sweeper.TURNS_X | Sweeper.TURNS_Z;
                },
                tape);
    }

    @Override
    public double time(int group, int pick) {
        return groups.get(group).read(pick, update.times);
    }

    @Override
    public void pullBack(int group, Tape.OfDoubles tape, double[] weights, double[] bySlowness) {
        pullBackByShot(group, tape, weights);
        for (int cell : activeCells) {
            for (int shot = 0; shot < LANES; shot++) {
                bySlowness[cell] += byShot[cell * LANES + shot];
            }
        }
    }

    /** The derivatives of each shot's weighted sum, by the field's cell and then the shot's lane. They last until the next call. */
    double[] pullBackByShot(int k, Tape.OfDoubles tape, double[] weights) {
        ShotGroup group = gather(k);
        Arrays.fill(update.byTime, 0);
        Arrays.fill(update.bySlowness, 0);
        for (int pick = 0; pick < weights.length; pick++) {
            group.spread(pick, weights[pick], update.byTime);
        }
        for (int entry = tape.size - 1; entry >= 0; entry--) {
            update.pullBack(group, tape, entry);
        }
        Arrays.fill(byShot, 0);
        int[] cells = group.fieldCells;
        for (int at = 0; at < cells.length; at++) {
            byShot[cells[at] * LANES + (at & (LANES - 1))] += update.bySlowness[at];
        }
        return byShot;
    }
}
