package sonde.models.traveltime;

import java.util.Arrays;

/**
 * The first arrival on each path: the earliest of the ray that crosses the slabs between its sensors, and the head waves
 * along every slab beyond them. In thin layers the head waves are the turning waves. Subclasses do the arithmetic, for
 * {@code width} lanes at once, and all arrays are blocks of that width.
 *
 * <p>A ray of horizontal slowness p crosses a slab of slowness s and thickness h over a distance h p / √(s² − p²), and
 * reaches offset X at time p X + Σ h √(s² − p²).
 */
abstract class RayTracer {
    /** A direct ray is close enough at this share of its offset. Its time is then corrected, to about 1e-10. */
    private static final double MISS = 1e-3;

    final Layers layers;
    final int width;
    /** Slowness by cell. */
    final double[] slowness;
    /** The earliest time so far, by path. */
    final double[] times;
    /**
     * By path, the ray of that time: a direct ray's {@code tangent}; or for a head wave minus its refractor's number, counting
     * from 1 down the slabs and then on up them.
     */
    final double[] rays;

    /** What {@code rays} holds for the refractor that is being tried. */
    double headWave;

    /** By boundary, on the way from the refractor: Σ h / √(s² − p²). */
    final double[] reach;
    /** Likewise Σ h √(s² − p²). */
    final double[] delay;
    /** The least slowness that the direct ray crosses. */
    final double[] least;
    /** The tangent of the direct ray's angle in its fastest slab. */
    final double[] tangent;

    /** Σ h / s over the slabs that the direct ray crosses. */
    private final double[] swiftness;

    RayTracer(Layers layers, int width) {
        this.layers = layers;
        this.width = width;
        this.slowness = new double[layers.cells() * width];
        this.times = new double[layers.offsets().length * width];
        this.rays = new double[times.length];
        this.reach = new double[(layers.slabs() + 1) * width];
        this.delay = new double[reach.length];
        this.least = new double[width];
        this.tangent = new double[width];
        this.swiftness = new double[width];
    }

    /** The times by path for the lanes from {@code first} of a block of velocities. The next call overwrites them. */
    final double[] firstArrivals(double[] velocities, int lanes, int first) {
        for (int cell = 0; cell * width < slowness.length; cell++) {
            for (int c = 0; c < width; c++) {
                slowness[cell * width + c] = 1 / velocities[cell * lanes + first + c];
            }
        }
        Arrays.fill(times, Double.POSITIVE_INFINITY);
        headWaves(layers.down(), 0);
        headWaves(layers.up(), layers.slabs());
        directRays(layers.down());
        return times;
    }

    private void headWaves(Layers.Stack stack, int slabsBefore) {
        for (int refractor = stack.firstFar(); refractor < layers.slabs(); refractor++) {
            headWave = -(slabsBefore + refractor + 1);
            Arrays.fill(reach, refractor * width, (refractor + 1) * width, 0);
            Arrays.fill(delay, refractor * width, (refractor + 1) * width, 0);
            for (int near = climb(stack, refractor); near <= refractor; near++) {
                if (stack.pathsFrom()[near].length > 0) {
                    offerHeadWave(stack, refractor, stack.pathsFrom()[near]);
                }
            }
        }
    }

    private void directRays(Layers.Stack stack) {
        for (int top = stack.firstNear(); top < layers.slabs(); top++) {
            Arrays.fill(least, Double.POSITIVE_INFINITY);
            Arrays.fill(swiftness, 0);
            int bottom = top;
            for (int path : stack.pathsFrom()[top]) {
                // Between the same depths, the ray to the last offset is a good start for the next.
                if (bottom < stack.far()[path]) {
                    deepen(stack, bottom, path);
                    bottom = stack.far()[path];
                }
                if (bottom > top) {
                    offerDirectRay(stack, path);
                }
            }
        }
    }

    /** Takes in the slabs down to a path's far end, and makes the step of {@link #improve} from a vertical ray, which needs no roots. */
    private void deepen(Layers.Stack stack, int from, int path) {
        for (int c = 0; c < width; c++) {
            for (int slab = from; slab < stack.far()[path]; slab++) {
                double s = slowness[stack.cells()[slab] * width + c];
                least[c] = s < least[c] ? s : least[c];
                swiftness[c] += stack.thicknesses()[slab] / s;
            }
            tangent[c] = layers.offsets()[path] / (least[c] * swiftness[c]);
        }
    }

    /**
     * Fills {@code reach} and {@code delay} from a refractor's near boundary towards the sensors, and returns the last
     * boundary worth trying. A slab at least as fast as the refractor leaves a reach that no offset can exceed.
     */
    abstract int climb(Layers.Stack stack, int refractor);

    /** Lowers the times of those paths that lie beyond the critical distance of a refractor. */
    abstract void offerHeadWave(Layers.Stack stack, int refractor, int[] paths);

    /** Lowers a path's time to that of its direct ray, by summing over its slabs for as long as {@link #improve} asks. */
    abstract void offerDirectRay(Layers.Stack stack, int path);

    /**
     * One step of Newton's method on a lane's {@code tangent} q. The offset is concave in q, so the iteration rises to the
     * root from below; and each iterate's time is a lower bound, so it stops once a head wave is known to be earlier.
     * With R² = s² + (s² − least²) q², the sums are those of h / R, h s² / R³ and h R.
     *
     * @return whether another step is needed
     */
    final boolean improve(int path, int lane, double across, double slope, double vertical) {
        double offset = layers.offsets()[path];
        double m = least[lane];
        double q = tangent[lane];
        double cosine = 1 / Math.sqrt(q * q + 1);
        double miss = offset - m * q * across;
        double step = miss / (m * slope);
        double bound = (m * q * offset + vertical) * cosine;
        int at = path * width + lane;
        tangent[lane] = q + step;
        if (miss > MISS * offset && bound < times[at] && tangent[lane] > q) {
            return true;
        }
        double time = bound + 0.5 * miss * step * m * cosine * cosine * cosine;
        rays[at] = time < times[at] ? Math.max(tangent[lane], 0) : rays[at];
        times[at] = Math.min(times[at], time);
        return false;
    }
}
