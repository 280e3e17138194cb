package sonde.models.traveltime;

import static sonde.models.traveltime.ShotGroup.LANES;

import java.util.Arrays;

/**
 * Solves the eikonal equation for the shots of a group by fast sweeping, and runs that solve backwards for its gradient.
 *
 * <p>A sweep goes from column to column, and both down and up each one. So it follows a ray however often that dives and
 * rises, and another sweep is needed only where a ray turns back along x. It visits only the stretch of each column
 * where a neighbour has changed in some lane. To visit a node whose neighbours have not changed does nothing, so no
 * shot's times depend on another's.
 */
final class Sweeper {
    /** The time at a node that no wave has reached. */
    private static final double UNREACHED = 1e100;

    /** The slowness of the air: any wave through it is later than {@link #UNREACHED}. */
    static final double AIR = 1e125;

    private final NodeUpdate update;

    /** The rows of each column that are due a visit, at {@code column * 4 + heading}. */
    private final int[] dueFrom;

    private final int[] dueTo;

    Sweeper(NodeUpdate update, int columns) {
        this.update = update;
        dueFrom = new int[columns * Heading.COUNT];
        dueTo = new int[dueFrom.length];
    }

    /**
     * Gives the times by node and then lane, which last until the next solve.
     *
     * @param slowness by the field's cell, with {@link #AIR} after the last
     */
    double[] solve(ShotGroup group, double[] slowness, Tape tape) {
        gather(group, slowness);
        tape.size = 0;
        Arrays.fill(update.times, UNREACHED);
        Arrays.fill(dueFrom, Integer.MAX_VALUE);
        Arrays.fill(dueTo, -1);
        for (int lane = 0; lane < group.sourceNodes.length; lane++) {
            int node = group.sourceNodes[lane];
            update.times[node * LANES + lane] = 0;
            noteChanges(node / group.rows, node % group.rows, node % group.rows, -1);
        }
        // A round follows a ray round one more turn at least, and no ray has more turns than this.
        boolean busy = true;
        for (int round = 0; busy && round < group.columns + group.rows; round++) {
            busy = false;
            for (int column = 1; column < group.columns - 1; column++) {
                busy |= sweepColumn(group, column, 0, tape);
            }
            for (int column = group.columns - 2; column > 0; column--) {
                busy |= sweepColumn(group, column, 1, tape);
            }
        }
        return update.times;
    }

    private void gather(ShotGroup group, double[] slowness) {
        int[] cells = group.fieldCells;
        double[] into = update.slowness;
        for (int at = 0; at < cells.length; at++) {
            into[at] = slowness[cells[at]];
        }
    }

    /** Goes down and up a column until it has settled, and says whether any time changed. */
    private boolean sweepColumn(ShotGroup group, int column, int downward, Tape tape) {
        int before = tape.size;
        for (int turn = 0; turn < group.rows && (turn == 0 || dueTo[column * Heading.COUNT + downward] >= 0); turn++) {
            tape.reserve(2 * group.rows);
            sweepStretch(group, column, downward, tape);
            sweepStretch(group, column, downward + 2, tape);
        }
        return tape.size > before;
    }

    /** Visits the rows of a column that are due, and goes on past them for as long as nodes change. */
    private void sweepStretch(ShotGroup group, int column, int heading, Tape tape) {
        int due = column * Heading.COUNT + heading;
        int top = group.firstRows[column];
        int from = Math.max(dueFrom[due], top);
        int to = Math.min(dueTo[due], group.rows - 2);
        dueFrom[due] = Integer.MAX_VALUE;
        dueTo[due] = -1;
        if (from > to) {
            return;
        }
        boolean down = Heading.z(heading) > 0;
        int first = tape.size;
        update.sweep(
                group,
                (column * group.rows + (down ? from : to)) * Heading.COUNT + heading,
                to - from + 1,
                down ? group.rows - 1 - from : to - top + 1,
                tape);
        if (tape.size > first) {
            int one = tape.steps[first] / Heading.COUNT - column * group.rows;
            int other = tape.steps[tape.size - 1] / Heading.COUNT - column * group.rows;
            noteChanges(column, Math.min(one, other), Math.max(one, other), heading);
        }
    }

    /** Makes due whatever reads these rows of a column. The heading that changed them has seen to its own. */
    private void noteChanges(int column, int from, int to, int changer) {
        for (int heading = 0; heading < Heading.COUNT; heading++) {
            int z = Heading.z(heading);
            makeDue(column + Heading.x(heading), heading, from + Math.min(z, 0), to + Math.max(z, 0));
            if (heading != changer) {
                makeDue(column, heading, from + z, to + z);
            }
        }
    }

    private void makeDue(int column, int heading, int from, int to) {
        int due = column * Heading.COUNT + heading;
        dueFrom[due] = Math.min(dueFrom[due], from);
        dueTo[due] = Math.max(dueTo[due], to);
    }

    /** Gives zeros, to be filled with the derivatives with respect to the times before {@link #pullBack}. */
    double[] startAdjoint() {
        Arrays.fill(update.byTime, 0);
        return update.byTime;
    }

    /**
     * Adds the exact derivatives of the taped solve with respect to slowness.
     *
     * @param bySlowness by the field's cell and then lane
     */
    void pullBack(ShotGroup group, double[] slowness, Tape tape, double[] bySlowness) {
        gather(group, slowness);
        double[] byMeshCell = update.bySlowness;
        Arrays.fill(byMeshCell, 0);
        for (int k = tape.size - 1; k >= 0; k--) {
            update.pullBack(group, tape, k);
        }
        int[] cells = group.fieldCells;
        for (int at = 0; at < cells.length; at++) {
            bySlowness[cells[at] * LANES + (at & (LANES - 1))] += byMeshCell[at];
        }
    }
}
