package sonde.inference.prior;

/**
 * Where the basis stops: at the first mode that brings the captured share of the variance to {@code capture}, or at
 * {@code most} modes.
 */
public record Truncation(int most, double capture) {
    /** The cap when a share is asked for. A step costs the cube of the modes, so more should be a deliberate choice. */
    public static final int CAPTURE_CAP = 128;

    public static Truncation modes(int count) {
        return new Truncation(count, Double.POSITIVE_INFINITY);
    }

    public static Truncation capturing(double share) {
        return new Truncation(CAPTURE_CAP, share);
    }

    public boolean byCapture() {
        return Double.isFinite(capture);
    }
}
