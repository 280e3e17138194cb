package sonde.inference.prior;

/**
 * Where the basis stops: at the first mode that brings the captured share of the variance to {@code capture}, or at
 * {@code most} modes.
 *
 * @param tail the further modes that are kept, unsampled, to complete the fields
 */
public record Truncation(int most, double capture, int tail) {
    /** The cap when a share is asked for. A step costs the cube of the modes, so more should be a deliberate choice. */
    public static final int CAPTURE_CAP = 128;

    public static Truncation modes(int count) {
        return new Truncation(count, Double.POSITIVE_INFINITY, 0);
    }

    public static Truncation capturing(double share) {
        return new Truncation(CAPTURE_CAP, share, 0);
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
