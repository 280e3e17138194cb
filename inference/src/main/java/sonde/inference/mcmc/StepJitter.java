package sonde.inference.mcmc;

import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;

/**
 * What one trajectory's step size is multiplied by.
 *
 * @param isShort whether it takes short steps, which free a chain from where the target is too stiff for the tuned one
 */
record StepJitter(double factor, boolean isShort) {
    /** The factor of a usual trajectory is 1 ± this. */
    private static final double JITTER = 0.2;

    private static final double SHORT_SHARE = 0.1;

    static StepJitter draw(RandomStream random) {
        boolean isShort = random.uniform() < SHORT_SHARE;
        return new StepJitter(
                isShort ? FastMath.exp(-0.5 - 2.5 * random.uniform()) : 1 + JITTER * (2 * random.uniform() - 1),
                isShort);
    }
}
