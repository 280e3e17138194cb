package sonde.inference.prior;

/**
 * Direct measurements of the latent field, at most one to a cell.
 *
 * @param sds zero where a measurement is exact
 */
public record Measurements(int[] cells, double[] values, double[] sds) {
    public static final Measurements NONE = new Measurements(new int[0], new double[0], new double[0]);

    public int count() {
        return cells.length;
    }
}
