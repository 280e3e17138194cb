package sonde.models.earthquakes;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** {@link LayerSums} through the Vector API: the same operations in the same order. */
final class VectorLayerSums extends LayerSums {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;

    VectorLayerSums(double[] boundaries, int rays) {
        super(boundaries, rays);
    }

    private static DoubleVector load(double[] values, int at) {
        return DoubleVector.fromArray(SPECIES, values, at);
    }

    @Override
    void sum(int rays, int from, int to) {
        for (int ray = 0; ray < rays; ray += SPECIES.length()) {
            sumVector(ray, from, to);
        }
    }

    private void sumVector(int ray, int from, int to) {
        DoubleVector upper = load(uppers, ray);
        DoubleVector lower = load(lowers, ray);
        DoubleVector square = load(squares, ray);
        DoubleVector scale = load(scales, ray);
        DoubleVector one = DoubleVector.broadcast(SPECIES, 1.0);
        DoubleVector reach = DoubleVector.zero(SPECIES);
        DoubleVector slope = reach;
        DoubleVector bend = reach;
        DoubleVector intercept = reach;
        for (int layer = from; layer < to; layer++) {
            double velocity = velocities[layer];
            DoubleVector gap = square.sub(velocity * velocity).max(0).mul(scale);
            DoubleVector inverse = one.div(gap.add(one).lanewise(VectorOperators.SQRT));
            DoubleVector part = lower.min(boundaries[layer + 1])
                    .sub(upper.max(boundaries[layer]))
                    .max(0)
                    .mul(inverse);
            DoubleVector own = part.mul(velocity).mul(inverse.mul(inverse));
            reach = reach.add(part.mul(velocity));
            slope = slope.add(own);
            bend = bend.add(own.mul(gap).mul(inverse.mul(inverse)));
            intercept = intercept.add(part.mul(gap.add(one)).mul(slownesses[layer]));
        }
        reach.intoArray(reaches, ray);
        slope.intoArray(slopes, ray);
        bend.intoArray(bends, ray);
        intercept.intoArray(intercepts, ray);
    }

    @Override
    void cross(int rays, int layer) {
        double square = velocities[layer] * velocities[layer];
        for (int ray = 0; ray < rays; ray += SPECIES.length()) {
            DoubleVector stretch =
                    load(squares, ray).sub(square).max(0).mul(load(scales, ray)).add(1);
            load(lowers, ray)
                    .min(boundaries[layer + 1])
                    .sub(load(uppers, ray).max(boundaries[layer]))
                    .max(0)
                    .div(stretch.lanewise(VectorOperators.SQRT))
                    .intoArray(reaches, ray);
        }
    }
}
