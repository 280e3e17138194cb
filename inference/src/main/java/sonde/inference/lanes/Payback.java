package sonde.inference.lanes;

/**
 * Says when a vector kernel has enough work to repay its compilation. Until it is compiled, which takes some hundredths of a second,
 * it is a hundred times slower than the plain one; so the plain one serves until it has used as much time. Both give the same bits,
 * so it matters neither when that is, nor that threads race to count.
 */
public final class Payback {
    /** Tests set this property to zero, so that the vector kernels run from the first call. */
    private static final long NANOS = Long.getLong("sonde.plainNanos", 30_000_000);

    private double spent;

    /** Takes about how long the plain kernel would take over the present call. */
    public boolean isDue(double nanos) {
        if (spent >= NANOS) {
            return true;
        }
        spent += nanos;
        return false;
    }
}
