package sonde.inference.prior;

/**
 * Where the basis stops: at the first mode that brings the captured share of the variance to {@code capture}, or at
 * {@code most} modes.
 *
 * @param tail the further modes that are kept, unsampled, to complete the fields
 */
public record Truncation(int most, double capture, int tail) {
    /** The caps when a share is asked for. A step's cost grows faster than the modes, so more should be a deliberate choice. */
    private static final int CAP_ON_A_LINE = 128;

    private static final int CAP_IN_SPACE = 512;

    public static Truncation modes(int count) {
        return new Truncation(count, Double.POSITIVE_INFINITY, 0);
    }

    /** For a field that varies along so many axes. */
    public static Truncation capturing(double share, int axes) {
        return new Truncation(axes == 1 ? CAP_ON_A_LINE : CAP_IN_SPACE, share, 0);
    }

    public boolean byCapture() {
        return Double.isFinite(capture);
    }

    public Truncation withTail(int modes) {
        return new Truncation(most, capture, modes);
    }

    /** How many modes are sampled, of those with these shares of the variance. */
    public int sampledOf(double[] shares) {
        int count = 0;
        for (double captured = 0; count < Math.min(most, shares.length) && captured < capture; count++) {
            captured += shares[count];
        }
        return count;
    }
}
