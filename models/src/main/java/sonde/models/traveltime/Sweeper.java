package sonde.models.traveltime;

import java.util.Arrays;

/**
 * The order in which fast sweeping visits the nodes of a group of shots.
 *
 * <p>A sweep goes from column to column, and both down and up each one. So it follows a ray however often that dives and
 * rises, and another sweep is needed only where a ray turns back along x. It visits only the stretch of each column
 * where a neighbour has changed in some lane.
 */
final class Sweeper {
    /** Bits of what {@link Updates#sweep} returns: a changed time may start a wave against the heading, along x or along z. */
    static final int TURNS_X = 1;

    static final int TURNS_Z = 2;

    private final int columns;
    private final int rows;

    /** The rows of each column that are due a visit, at {@code column * 4 + heading}. */
    private final int[] dueFrom;

    private final int[] dueTo;

    /** The arithmetic of one solve. */
    interface Updates {
        /**
         * Updates the nodes of a column that are due, from a first step on, and then up to the most for as long as they change.
         * Each step that changes a time is added to the tape.
         */
        int sweep(int firstStep, int due, int most);
    }

    Sweeper(int columns, int rows) {
        this.columns = columns;
        this.rows = rows;
        dueFrom = new int[columns * Heading.COUNT];
        dueTo = new int[dueFrom.length];
    }

    /**
     * Sweeps until no time changes.
     *
     * @param firstRows for each column, the first row whose node touches the ground
     */
    void solve(int[] sourceNodes, int[] firstRows, Updates updates, Tape tape) {
        tape.size = 0;
        Arrays.fill(dueFrom, Integer.MAX_VALUE);
        Arrays.fill(dueTo, -1);
        for (int node : sourceNodes) {
            noteChanges(node / rows, node % rows, node % rows, -1, 0);
        }
        // A round follows a ray round one more turn at least, and no ray has more turns than this.
        int before = -1;
        for (int round = 0; tape.size > before && round < columns + rows; round++) {
            before = tape.size;
            for (int column = 1; column < columns - 1; column++) {
                sweepColumn(column, firstRows[column], 0, updates, tape);
            }
            for (int column = columns - 2; column > 0; column--) {
                sweepColumn(column, firstRows[column], 1, updates, tape);
            }
        }
    }

    /** Goes down and up a column until it has settled. */
    private void sweepColumn(int column, int top, int downward, Updates updates, Tape tape) {
        for (int turn = 0; turn < rows && (turn == 0 || dueTo[column * Heading.COUNT + downward] >= 0); turn++) {
            tape.reserve(2 * rows);
            sweepStretch(column, top, downward, updates, tape);
            sweepStretch(column, top, downward + 2, updates, tape);
        }
    }

    /** Visits the rows of a column that are due, and goes on past them for as long as nodes change. */
    private void sweepStretch(int column, int top, int heading, Updates updates, Tape tape) {
        int due = column * Heading.COUNT + heading;
        int from = Math.max(dueFrom[due], top);
        int to = Math.min(dueTo[due], rows - 2);
        dueFrom[due] = Integer.MAX_VALUE;
        dueTo[due] = -1;
        if (from > to) {
            return;
        }
        boolean down = Heading.z(heading) > 0;
        int first = tape.size;
        int turns = updates.sweep(
                (column * rows + (down ? from : to)) * Heading.COUNT + heading,
                to - from + 1,
                down ? rows - 1 - from : to - top + 1);
        if (tape.size > first) {
            int one = tape.steps[first] / Heading.COUNT - column * rows;
            int other = tape.steps[tape.size - 1] / Heading.COUNT - column * rows;
            noteChanges(column, Math.min(one, other), Math.max(one, other), heading, turns);
        }
    }

    /** Makes due whatever reads these rows of a column. The heading that changed them, if any, has seen to its own. */
    private void noteChanges(int column, int from, int to, int changer, int turns) {
        for (int heading = 0; heading < Heading.COUNT; heading++) {
            int against = changer < 0 ? 0 : (heading ^ changer) & ~turns;
            int z = Heading.z(heading);
            if ((against & TURNS_X) == 0) {
                makeDue(column + Heading.x(heading), heading, from + Math.min(z, 0), to + Math.max(z, 0));
            }
            if (heading != changer && against == 0) {
                makeDue(column, heading, from + z, to + z);
            }
        }
    }

    private void makeDue(int column, int heading, int from, int to) {
        int due = column * Heading.COUNT + heading;
        dueFrom[due] = Math.min(dueFrom[due], from);
        dueTo[due] = Math.max(dueTo[due], to);
    }
}
