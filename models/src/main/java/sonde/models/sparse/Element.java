package sonde.models.sparse;

/**
 * One term of a sparse symmetric matrix: a coefficient times (K + shift × M) over a few unknowns. Elements that are alike
 * may share their arrays.
 *
 * @param column its place in the grid of elements, which guides the order of elimination
 * @param coefficient its place in the array of coefficients
 * @param stiffness K, packed as {@link #place} says
 * @param mass M, likewise
 */
public record Element(int column, int row, int[] unknowns, int coefficient, double[] stiffness, double[] mass) {
    /** Where an entry of a matrix of this size is kept: the diagonal comes first, and then the rows below it. */
    public static int place(int size, int i, int j) {
        int later = Math.max(i, j);
        return i == j ? i : size + later * (later - 1) / 2 + Math.min(i, j);
    }
}
