package sonde.models.diffusion;

import java.util.Arrays;
import sonde.inference.field.Axis;

/**
 * The solver's mesh of equal linear elements with lumped mass, and where the data lie on it.
 *
 * @param split the elements in each cell
 * @param left how far the left end is held above the initial value; likewise {@code right}
 * @param nodes for each datum, the node to its left
 * @param fractions for each datum, how far it lies towards the next node
 */
record Rod(int elements, int split, double spacing, double left, double right, int[] nodes, double[] fractions) {
    /** Coarse cells are split until there are this many elements, so the field's resolution does not limit the solver's. */
    private static final int FEWEST_ELEMENTS = 160;

    /** Takes the data's positions in units of cells. */
    static Rod of(Axis axis, double[] positions, double left, double right) {
        int split = (FEWEST_ELEMENTS + axis.cells() - 1) / axis.cells();
        int elements = split * axis.cells();
        int[] nodes = Arrays.stream(positions)
                .mapToInt(position -> Math.min((int) (position * split), elements - 1))
                .toArray();
        double[] fractions = new double[nodes.length];
        Arrays.setAll(fractions, row -> positions[row] * split - nodes[row]);
        return new Rod(elements, split, axis.width() / split, left, right, nodes, fractions);
    }
}
