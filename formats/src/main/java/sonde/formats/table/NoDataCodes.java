package sonde.formats.table;

/** What other programs write for a missing value. Taken for a number, one would ruin the result. */
final class NoDataCodes {
    /** Those that Sonde 0.1.0 refused. */
    private static final double[] COMMON = {-999, -999.25, -9999, -99999, -999999, 1e30, -1e30, 1e21, -1e21};

    /**
     * More runs of nines, and SGeMS's code.
     * Codes such as -888 or 9999 could well be coordinates, so they are only warned of where they stand out.
     */
    private static final double[] FURTHER = {
        -999.9, -999.99, -999.999, -9999.9, -9999.99, -99999.9, -99999.99, -9999999, -9966699
    };

    /** Of either sign: MODFLOW's for dry and inactive cells, Surfer's, NetCDF's, and the largest floats. */
    private static final double[] HUGE = {
        1e21, 1e30, 2e30, 3e30, 6e30, 1e31, 1e32, 1e35, 1.70141e38, 9.96921e36, 3.40282e38, 1e38, 1e99, Double.MAX_VALUE
    };

    /** A code may have passed through single precision, and have been printed with six digits. */
    private static final double HUGE_ROUNDING = 2e-6;

    private NoDataCodes() {}

    static boolean contains(double value, boolean legacy) {
        if (!(value <= -999 || value >= 1e20)) {
            return false;
        }
        for (double code : COMMON) {
            if (value == code) {
                return true;
            }
        }
        for (double code : FURTHER) {
            if (!legacy && (value == code || (code != Math.rint(code) && (float) value == (float) code))) {
                return true;
            }
        }
        for (double code : HUGE) {
            if (!legacy && Math.abs(Math.abs(value) / code - 1) < HUGE_ROUNDING) {
                return true;
            }
        }
        return false;
    }
}
