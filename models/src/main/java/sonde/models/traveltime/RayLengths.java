package sonde.models.traveltime;

import java.util.Arrays;
import sonde.api.FieldBlock;
import sonde.api.GradientBlock;

/**
 * The gradient of first arrivals. By Fermat's principle a time's derivative with respect to a slab's slowness is the
 * length of its ray there, so only the rays that won are needed. One lane at a time.
 */
final class RayLengths {
    private final Layers layers;
    private final double[] slowness;
    private final double[] byPath;
    private final double[] bySlowness;

    RayLengths(Layers layers) {
        this.layers = layers;
        this.slowness = new double[layers.cells()];
        this.byPath = new double[layers.offsets().length];
        this.bySlowness = new double[slowness.length];
    }

    /** Takes each path's ray as {@link RayTracer#rays} describes it, for the whole block. */
    void add(FieldBlock fields, int lane, double[] rays, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int cell = 0; cell < slowness.length; cell++) {
            slowness[cell] = 1 / fields.values()[cell * lanes + lane];
        }
        Arrays.fill(byPath, 0);
        Arrays.fill(bySlowness, 0);
        double all = 0;
        for (int row = 0; row < layers.pathOfRow().length; row++) {
            byPath[layers.pathOfRow()[row]] += weights[row * lanes + lane];
            all += weights[row * lanes + lane];
        }
        gradient.addScalar(TraveltimeProvider.TIME_SHIFT, lane, all);
        for (int path = 0; path < byPath.length; path++) {
            double ray = rays[path * lanes + lane];
            if (ray >= 0) {
                addDirectRay(path, ray);
            } else {
                int refractor = (int) -ray - 1;
                addHeadWave(refractor < layers.slabs() ? layers.down() : layers.up(), path, refractor % layers.slabs());
            }
        }
        for (int cell = 0; cell < slowness.length; cell++) {
            gradient.values()[cell * lanes + lane] = -bySlowness[cell] * slowness[cell] * slowness[cell];
        }
    }

    private void addDirectRay(int path, double tangent) {
        Layers.Stack stack = layers.down();
        double least = Double.POSITIVE_INFINITY;
        for (int slab = stack.near()[path]; slab < stack.far()[path]; slab++) {
            least = Math.min(least, slowness[stack.cells()[slab]]);
        }
        double weight = byPath[path] * Math.sqrt(1 + tangent * tangent);
        for (int slab = stack.near()[path]; slab < stack.far()[path]; slab++) {
            double s = slowness[stack.cells()[slab]];
            bySlowness[stack.cells()[slab]] += weight
                    * stack.thicknesses()[slab]
                    * s
                    / Math.sqrt(s * s + (s * s - least * least) * tangent * tangent);
        }
    }

    /** The slabs beyond the far sensor are crossed twice, and what is left of the offset is run along the refractor. */
    private void addHeadWave(Layers.Stack stack, int path, int refractor) {
        double p = slowness[stack.cells()[refractor]];
        double along = layers.offsets()[path];
        for (int slab = stack.near()[path]; slab < refractor; slab++) {
            double s = slowness[stack.cells()[slab]];
            double share = (slab < stack.far()[path] ? 1 : 2) * stack.thicknesses()[slab] / Math.sqrt(s * s - p * p);
            bySlowness[stack.cells()[slab]] += byPath[path] * share * s;
            along -= share * p;
        }
        bySlowness[stack.cells()[refractor]] += byPath[path] * along;
    }
}
