package sonde.models.traveltime;

import java.util.Arrays;

/**
 * Solves the eikonal equation by fast sweeping, for a few fields at once.
 *
 * <p>A node takes the earliest of three waves: one along each of two edges, at the speed of the faster side, and one
 * through the cell between them. The equation is factored: in the cell the slope of time is divided by that of the
 * distance from the source, taken by the same differences. So the error of the cone at the source cancels, and a
 * uniform medium is solved exactly.
 *
 * <p>A sweep visits only the stretch of each row where a neighbour has changed in some lane. To visit a node whose
 * neighbours have not changed does nothing, so no lane's result depends on another's.
 */
abstract class Sweeper {
    /** A new time must beat the old by more than rounding could, or ties would keep the sweeps going. */
    static final double CLEARLY = 1 - 1e-12;

    /** The slowness of the air. */
    static final double AIR = 1e200;

    final int width;

    /** The stretch of each row that is due a visit, by heading. */
    private int[][] dueFrom = new int[Heading.COUNT][0];

    private int[][] dueTo = new int[Heading.COUNT][0];

    Sweeper(int width) {
        this.width = width;
    }

    /**
     * Offers a node the waves of one heading, and says whether any lane took one.
     *
     * @param factor multiplies the slowness inside the cell
     */
    abstract boolean visit(
            ShotMesh mesh, Heading heading, int node, double factor, double[] slowness, Arrivals arrivals);

    /**
     * Fills in started arrivals.
     *
     * @param slowness by the field's cell and then lane, with {@link #AIR} after the last
     */
    final void solve(ShotMesh mesh, double[] slowness, Arrivals arrivals) {
        if (dueFrom[0].length < mesh.rows) {
            dueFrom = new int[Heading.COUNT][mesh.rows];
            dueTo = new int[Heading.COUNT][mesh.rows];
        }
        for (int h = 0; h < Heading.COUNT; h++) {
            Arrays.fill(dueFrom[h], Integer.MAX_VALUE);
            Arrays.fill(dueTo[h], -1);
        }
        // Outward from the source first, which leaves only the rays that turn.
        for (int h = 0; h < Heading.COUNT; h++) {
            Heading heading = Heading.of(h);
            int edge = heading.x() > 0 ? mesh.columns - 2 : 1;
            for (int row = mesh.sourceRow; row > 0 && row < mesh.rows - 1; row += heading.z()) {
                sweepRow(mesh, heading, row, mesh.sourceColumn, edge, slowness, arrivals);
                if (row != mesh.sourceRow) {
                    dueFrom[h][row] = heading.x() > 0 ? 1 : mesh.sourceColumn;
                    dueTo[h][row] = heading.x() > 0 ? mesh.sourceColumn : mesh.columns - 2;
                }
            }
        }
        // A round follows a ray round one more turn at least, and no ray has more turns than this.
        boolean busy = true;
        for (int round = 0; busy && round < mesh.columns + mesh.rows; round++) {
            busy = false;
            for (int h = 0; h < Heading.COUNT; h++) {
                Heading heading = Heading.of(h);
                busy |= sweep(mesh, heading, slowness, arrivals);
            }
        }
    }

    private boolean sweep(ShotMesh mesh, Heading heading, double[] slowness, Arrivals arrivals) {
        boolean busy = false;
        int[] from = dueFrom[heading.index()];
        int[] to = dueTo[heading.index()];
        for (int row = heading.z() > 0 ? 1 : mesh.rows - 2; row > 0 && row < mesh.rows - 1; row += heading.z()) {
            int left = Math.max(from[row], 1);
            int right = Math.min(to[row], mesh.columns - 2);
            if (left <= right) {
                busy = true;
                sweepRow(
                        mesh,
                        heading,
                        row,
                        heading.x() > 0 ? left : right,
                        heading.x() > 0 ? right : left,
                        slowness,
                        arrivals);
            }
            from[row] = Integer.MAX_VALUE;
            to[row] = -1;
        }
        return busy;
    }

    /** Visits a stretch of a row, and goes on past its end for as long as nodes change. */
    private void sweepRow(
            ShotMesh mesh, Heading heading, int row, int first, int last, double[] slowness, Arrivals arrivals) {
        arrivals.reserve(mesh.columns);
        int left = Integer.MAX_VALUE;
        int right = -1;
        for (int column = first; column > 0 && column < mesh.columns - 1; column += heading.x()) {
            int node = row * mesh.columns + column;
            if (visit(mesh, heading, node, mesh.factor(heading, node), slowness, arrivals)) {
                left = Math.min(left, column);
                right = Math.max(right, column);
            } else if ((last - column) * heading.x() <= 0) {
                break;
            }
        }
        for (int h = 0; h < Heading.COUNT && right >= 0; h++) {
            Heading other = Heading.of(h);
            makeDue(h, row, left + other.x(), right + other.x());
            makeDue(h, row + other.z(), left + Math.min(other.x(), 0), right + Math.max(other.x(), 0));
        }
    }

    private void makeDue(int heading, int row, int from, int to) {
        dueFrom[heading][row] = Math.min(dueFrom[heading][row], from);
        dueTo[heading][row] = Math.max(dueTo[heading][row], to);
    }
}
