package sonde.models.traveltime;

/**
 * How a wave that crosses a cell reaches one of its corners, the target.
 *
 * <p>Let d be the time at the corner in the target's column less that at the corner in its row. In a cell of slowness
 * s, a plane wave reaches the target {@code lean * d + gain * sqrt(s² * span² - d²)} later than it reaches the base. In
 * a rectangle the base is the opposite corner, which centres the differences and makes them second order (Vidale,
 * "Finite-difference calculation of travel times"). In a cell cut by the ground it is the corner in the target's row,
 * since centred differences are unstable where a cell narrows.
 *
 * @param across the length of the edge along the target's row
 * @param down that of the edge along its column
 * @param low the least d / s of a wave that comes from within the cell
 * @param high the greatest
 */
record Stencil(
        double across,
        double down,
        boolean centred,
        double lean,
        double gain,
        double spanSquared,
        double low,
        double high) {

    /** For a node beyond the mesh, which has only air around it. */
    static final Stencil OUTSIDE = edges(1, 1);

    /** For a cell with no area at the target. The wave through it is made later than that along the row, so never counts. */
    private static Stencil edges(double across, double down) {
        return new Stencil(across, down, false, 0, 2, across * across, 0, 0);
    }

    /**
     * For a target that lies {@code (width, rise)} from the corner in its row and {@code (0, height)} from the corner in
     * its column.
     */
    static Stencil of(double width, double rise, double height, boolean rectangle) {
        double across = Math.sqrt(width * width + rise * rise);
        if (height == 0) {
            return edges(across, 0);
        }
        double spanZ = rise - height;
        double spanSquared = width * width + spanZ * spanZ;
        double reachZ = rectangle ? height : rise;
        return new Stencil(
                across,
                height,
                rectangle,
                (width * width + reachZ * spanZ) / spanSquared,
                width * (reachZ - spanZ) / spanSquared,
                spanSquared,
                spanZ,
                (width * width + rise * spanZ) / across);
    }

    boolean isCrossed() {
        return high > low;
    }

    /**
     * The slowness that these differences see in the cone of distance from a source, which would be 1 but for their
     * error. It is 1 too if the cone does not come from within the cell.
     */
    double factor(double delay, double difference) {
        double root = (delay - lean * difference) / gain;
        double factor = Math.sqrt((root * root + difference * difference) / spanSquared);
        return root > 0 && difference >= low * factor && difference <= high * factor ? factor : 1;
    }
}
