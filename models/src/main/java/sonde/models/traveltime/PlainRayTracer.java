package sonde.models.traveltime;

/** One lane at a time. */
final class PlainRayTracer extends RayTracer {
    PlainRayTracer(Layers layers) {
        super(layers, 1);
    }

    @Override
    int climb(Layers.Stack stack, int refractor) {
        double p = slowness[stack.cells()[refractor]];
        for (int slab = refractor - 1; slab >= stack.firstNear(); slab--) {
            double s = slowness[stack.cells()[slab]];
            double vertical = Math.sqrt(s * s - p * p);
            reach[slab] = reach[slab + 1] + stack.thicknesses()[slab] / vertical;
            delay[slab] = delay[slab + 1] + vertical * stack.thicknesses()[slab];
            boolean withinReach = p * reach[slab] <= layers.farthest();
            if (!withinReach) {
                return slab + 1;
            }
        }
        return stack.firstNear();
    }

    @Override
    void offerHeadWave(Layers.Stack stack, int refractor, int[] paths) {
        double p = slowness[stack.cells()[refractor]];
        for (int path : paths) {
            int near = stack.near()[path];
            int far = stack.far()[path];
            if (far > refractor) {
                return;
            }
            double offset = layers.offsets()[path];
            double time = p * offset + delay[near] + delay[far];
            if (p * (reach[near] + reach[far]) <= offset && time < times[path]) {
                times[path] = time;
                rays[path] = headWave;
            }
        }
    }

    @Override
    void offerDirectRay(Layers.Stack stack, int path) {
        double leastSquared = least[0] * least[0];
        boolean again = true;
        while (again) {
            double tangentSquared = tangent[0] * tangent[0];
            double across = 0;
            double slope = 0;
            double vertical = 0;
            for (int slab = stack.near()[path]; slab < stack.far()[path]; slab++) {
                double s = slowness[stack.cells()[slab]];
                double square = s * s + (s * s - leastSquared) * tangentSquared;
                double inverse = 1 / square;
                double root = Math.sqrt(square) * stack.thicknesses()[slab];
                vertical += root;
                across += root * inverse;
                slope += root * inverse * (s * s * inverse);
            }
            again = improve(path, 0, across, slope, vertical);
        }
    }
}
