package sonde.models.traveltime;

import java.util.List;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;
import sonde.models.Positivity;

/** Exact first arrivals through layers of constant velocity. It hands the lanes to a {@link RayTracer}, a few at a time. */
final class LayeredModel implements ForwardModel, Differentiable, SolveCost {
    private final Layers layers;
    /** Widest first; the last takes one lane, and so any that are left. */
    private final List<RayTracer> tracers;

    private final RayLengths lengths;

    /** The rays of the last block. */
    private double[] rays = new double[0];

    LayeredModel(Layers layers, KernelPath path) {
        this.lengths = new RayLengths(layers);
        this.layers = layers;
        this.tracers = path == KernelPath.VECTOR
                ? List.of(new VectorRayTracer(layers), new PlainRayTracer(layers))
                : List.of(new PlainRayTracer(layers));
    }

    @Override
    public int outputs() {
        return layers.pathOfRow().length;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        int paths = layers.offsets().length;
        if (rays.length != paths * lanes) {
            rays = new double[paths * lanes];
        }
        int first = 0;
        for (RayTracer tracer : tracers) {
            for (; first + tracer.width <= lanes; first += tracer.width) {
                double[] times = tracer.firstArrivals(fields.values(), lanes, first);
                for (int path = 0; path < paths; path++) {
                    System.arraycopy(tracer.rays, path * tracer.width, rays, path * lanes + first, tracer.width);
                }
                for (int c = 0; c < tracer.width; c++) {
                    double shift = fields.scalar(TraveltimeProvider.TIME_SHIFT, first + c, 0);
                    for (int row = 0; row < outputs(); row++) {
                        predictions[row * lanes + first + c] =
                                times[layers.pathOfRow()[row] * tracer.width + c] + shift;
                    }
                }
            }
        }
        Positivity.require(fields, predictions);
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        for (int lane = 0; lane < fields.lanes(); lane++) {
            lengths.add(fields, lane, rays, weights, gradient);
        }
    }

    /** A few nanoseconds for each slab of each path, over the iterations. */
    @Override
    public double secondsPerSolve() {
        return 4e-9 * layers.slabs() * (layers.offsets().length + layers.slabs() / 4.0);
    }
}
