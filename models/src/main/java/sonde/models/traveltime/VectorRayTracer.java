package sonde.models.traveltime;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorMask;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link PlainRayTracer} through the Vector API: the same operations in the same order, whatever the other lanes do. */
final class VectorRayTracer extends RayTracer {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();

    private final double[] across = new double[WIDTH];
    private final double[] slope = new double[WIDTH];
    private final double[] vertical = new double[WIDTH];

    VectorRayTracer(Layers layers) {
        super(layers, WIDTH);
    }

    private static DoubleVector load(double[] values, int row) {
        return DoubleVector.fromArray(SPECIES, values, row * WIDTH);
    }

    @Override
    int climb(Layers.Stack stack, int refractor) {
        int[] cells = stack.cells();
        DoubleVector p = load(slowness, cells[refractor]);
        for (int slab = refractor - 1; slab >= stack.firstNear(); slab--) {
            DoubleVector s = load(slowness, cells[slab]);
            DoubleVector thickness = DoubleVector.broadcast(SPECIES, stack.thicknesses()[slab]);
            DoubleVector root = s.mul(s).sub(p.mul(p)).lanewise(VectorOperators.SQRT);
            DoubleVector reached = load(reach, slab + 1).add(thickness.div(root));
            reached.intoArray(reach, slab * WIDTH);
            load(delay, slab + 1).add(root.mul(thickness)).intoArray(delay, slab * WIDTH);
            if (!p.mul(reached).compare(VectorOperators.LE, layers.farthest()).anyTrue()) {
                return slab + 1;
            }
        }
        return stack.firstNear();
    }

    @Override
    void offerHeadWave(Layers.Stack stack, int refractor, int[] paths) {
        DoubleVector p = load(slowness, stack.cells()[refractor]);
        for (int path : paths) {
            int near = stack.near()[path];
            int far = stack.far()[path];
            if (far > refractor) {
                return;
            }
            double offset = layers.offsets()[path];
            DoubleVector best = load(times, path);
            DoubleVector time = p.mul(offset).add(load(delay, near)).add(load(delay, far));
            VectorMask<Double> exists =
                    p.mul(load(reach, near).add(load(reach, far))).compare(VectorOperators.LE, offset);
            VectorMask<Double> earlier = exists.and(time.compare(VectorOperators.LT, best));
            best.blend(time, earlier).intoArray(times, path * WIDTH);
            load(rays, path).blend(headWave, earlier).intoArray(rays, path * WIDTH);
        }
    }

    @Override
    void offerDirectRay(Layers.Stack stack, int path) {
        int unfinished = (1 << WIDTH) - 1;
        while (unfinished != 0) {
            sumSlabs(stack, path);
            for (int c = 0; c < WIDTH; c++) {
                if ((unfinished >> c & 1) == 1 && !improve(path, c, across[c], slope[c], vertical[c])) {
                    unfinished ^= 1 << c;
                }
            }
        }
    }

    private void sumSlabs(Layers.Stack stack, int path) {
        DoubleVector leastSquared = load(least, 0).mul(load(least, 0));
        DoubleVector tangentSquared = load(tangent, 0).mul(load(tangent, 0));
        DoubleVector sumAcross = DoubleVector.zero(SPECIES);
        DoubleVector sumSlope = sumAcross;
        DoubleVector sumVertical = sumAcross;
        for (int slab = stack.near()[path], end = stack.far()[path]; slab < end; slab++) {
            DoubleVector s = load(slowness, stack.cells()[slab]);
            DoubleVector squared = s.mul(s);
            DoubleVector square = squared.add(squared.sub(leastSquared).mul(tangentSquared));
            DoubleVector inverse = DoubleVector.broadcast(SPECIES, 1.0).div(square);
            DoubleVector root = square.lanewise(VectorOperators.SQRT).mul(stack.thicknesses()[slab]);
            DoubleVector share = root.mul(inverse);
            sumVertical = sumVertical.add(root);
            sumAcross = sumAcross.add(share);
            sumSlope = sumSlope.add(share.mul(squared.mul(inverse)));
        }
        sumAcross.intoArray(across, 0);
        sumSlope.intoArray(slope, 0);
        sumVertical.intoArray(vertical, 0);
    }
}
