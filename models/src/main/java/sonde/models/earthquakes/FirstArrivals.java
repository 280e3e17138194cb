package sonde.models.earthquakes;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import sonde.inference.field.Axis;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;

/**
 * Exact first arrivals from a source anywhere in a stack of equal layers: the earliest of the direct ray and the head waves. Unlike those
 * of the traveltime model, the source may move from one call to the next. One thread at a time may use it.
 */
final class FirstArrivals {
    /** A direct ray is refined until its time changes by less than this share. */
    private static final double TOLERANCE = 1e-6;

    private static final int MAX_ITERATIONS = 60;

    /** Halley's step is at most Newton's over this. */
    private static final double MIN_DAMPING = 0.2;

    /** An end is kept this share of its layer from either boundary. */
    private static final double THINNEST = 1e-9;

    private final double width;
    private final int layers;
    private final LayerSums sums;
    private final double[] slownesses;
    private final double[] velocities;

    /** By layer and then refractor: the vertical slowness of a head wave there, and its tangent. They are infinite if it cannot pass. */
    private final double[][] verticals;

    private final double[][] tangents;

    /** The sums of the same over the whole layers between the two, times their width. */
    private final double[][] delays;

    private final double[][] distances;

    /** The greatest velocity from one layer to another, and the integral of the velocity down to each boundary. */
    private final double[][] maxima;

    private final double[] integrals;

    private final End source;

    /** The direct rays that the sums hold, their weights, and the layers that they span. */
    private final Ray[] batch;

    private final double[] weights;
    private int size;
    private int firstLayer;
    private int endLayer;

    /** One end of rays. By refractor, it holds the delay and the horizontal distance of the leg to there. */
    static final class End {
        private final double[] delays;
        private final double[] distances;
        private double depth;
        private double integral;
        private int layer;

        End(int layers) {
            this.delays = new double[layers];
            this.distances = new double[layers];
        }
    }

    /** For at most so many rays from a source. */
    FirstArrivals(Axis axis, int rays, KernelPath path) {
        this.width = axis.width();
        this.layers = axis.cells();
        double[] boundaries = IntStream.rangeClosed(0, layers)
                .mapToDouble(k -> axis.from() + k * width)
                .toArray();
        this.sums = path == KernelPath.VECTOR ? new VectorLayerSums(boundaries, rays) : new LayerSums(boundaries, rays);
        this.slownesses = sums.slownesses;
        this.velocities = sums.velocities;
        this.verticals = new double[layers][layers];
        this.tangents = new double[layers][layers];
        this.delays = new double[layers][layers];
        this.distances = new double[layers][layers];
        this.maxima = new double[layers][layers];
        this.integrals = new double[layers + 1];
        this.source = new End(layers);
        this.batch = new Ray[rays];
        this.weights = new double[rays];
    }

    /** Receivers that were placed before must be placed again. */
    void setVelocities(IntToDoubleFunction velocity) {
        Arrays.setAll(velocities, velocity);
        Arrays.setAll(slownesses, layer -> 1 / velocities[layer]);
        for (int refractor = 0; refractor < layers; refractor++) {
            integrals[refractor + 1] = integrals[refractor] + width * velocities[refractor];
            maxima[refractor][refractor] = velocities[refractor];
            tabulate(refractor, -1);
            tabulate(refractor, 1);
        }
    }

    private void tabulate(int refractor, int direction) {
        double own = slownesses[refractor];
        double delay = 0;
        double distance = 0;
        for (int layer = refractor + direction; layer >= 0 && layer < layers; layer += direction) {
            double square = (slownesses[layer] - own) * (slownesses[layer] + own);
            double vertical = square > 0 ? Math.sqrt(square) : Double.POSITIVE_INFINITY;
            verticals[layer][refractor] = vertical;
            tangents[layer][refractor] = square > 0 ? own / vertical : Double.POSITIVE_INFINITY;
            delays[layer][refractor] = delay;
            distances[layer][refractor] = distance;
            maxima[refractor][layer] = Math.max(maxima[refractor][layer - direction], velocities[layer]);
            delay += width * vertical;
            distance += width * tangents[layer][refractor];
        }
    }

    void place(End end, double depth) {
        int layer = Math.min(Math.max((int) ((depth - sums.boundaries[0]) / width), 0), layers - 1);
        end.layer = layer;
        end.depth = Math.min(
                Math.max(depth, sums.boundaries[layer] + THINNEST * width),
                sums.boundaries[layer + 1] - THINNEST * width);
        double above = end.depth - sums.boundaries[layer];
        double below = sums.boundaries[layer + 1] - end.depth;
        end.integral = integrals[layer] + above * velocities[layer];
        for (int refractor = 0; refractor < layers; refractor++) {
            double part = refractor < layer ? above : below;
            end.delays[refractor] = delays[layer][refractor] + part * verticals[layer][refractor];
            end.distances[refractor] = distances[layer][refractor] + part * tangents[layer][refractor];
        }
    }

    /** Finds some rays from a source at a depth, given their offsets. */
    void trace(double depth, Ray[] rays) {
        begin(depth);
        for (Ray ray : rays) {
            End receiver = ray.receiver;
            ray.time = Double.POSITIVE_INFINITY;
            ray.refractor = -1;
            headWaves(ray, 0, Math.min(source.layer, receiver.layer));
            headWaves(ray, Math.max(source.layer, receiver.layer) + 1, layers);
            ray.fastest = maxima[source.layer][receiver.layer];
            ray.tangent = ray.offset
                    * ray.fastest
                    / Math.max(Math.abs(source.integral - receiver.integral), THINNEST * width * ray.fastest);
            ray.floor = ray.tangent;
            add(ray);
        }
        for (int iteration = 1; size > 0; iteration++) {
            sums.sum(size, firstLayer, endLayer);
            int count = size;
            size = 0;
            for (int k = 0; k < count; k++) {
                if (!refine(k, iteration == MAX_ITERATIONS)) {
                    add(batch[k]);
                }
            }
        }
    }

    private void begin(double depth) {
        place(source, depth);
        size = 0;
        firstLayer = source.layer;
        endLayer = source.layer + 1;
    }

    /** Puts a direct ray in the batch. One between equal depths is given a little height. */
    private void add(Ray ray) {
        double other = ray.receiver.depth;
        double upper = source.depth < other ? source.depth : other;
        double lower = source.depth < other ? other : source.depth;
        sums.uppers[size] = upper;
        sums.lowers[size] = Math.max(lower, upper + THINNEST * width / 2);
        sums.squares[size] = ray.fastest * ray.fastest;
        sums.scales[size] = ray.tangent * ray.tangent / sums.squares[size];
        firstLayer = Math.min(firstLayer, ray.receiver.layer);
        endLayer = Math.max(endLayer, ray.receiver.layer + 1);
        batch[size++] = ray;
    }

    private void headWaves(Ray ray, int from, int to) {
        End receiver = ray.receiver;
        double offset = ray.offset;
        for (int refractor = from; refractor < to; refractor++) {
            if (offset >= source.distances[refractor] + receiver.distances[refractor]) {
                double time = slownesses[refractor] * offset + source.delays[refractor] + receiver.delays[refractor];
                ray.refractor = time < ray.time ? refractor : ray.refractor;
                ray.time = time < ray.time ? time : ray.time;
            }
        }
    }

    /**
     * Takes a step on one direct ray of the batch, and says whether its first arrival is now known. The offset is concave in the tangent,
     * so a Newton step gives a floor to those of Halley's method. The time of each iterate is a lower bound.
     */
    private boolean refine(int k, boolean last) {
        Ray ray = batch[k];
        double tangent = ray.tangent;
        double least = 1 / ray.fastest;
        double cosine = 1 / Math.sqrt(1 + tangent * tangent);
        double before = least * tangent * cosine;
        double time = before * ray.offset + sums.intercepts[k] * cosine;
        if (time < ray.time || ray.refractor < 0) {
            double miss = ray.offset - sums.reaches[k] * least * tangent;
            double inverseSlope = 1 / sums.slopes[k];
            double newton = miss * ray.fastest * inverseSlope;
            ray.floor = Math.max(ray.floor, tangent + newton);
            ray.tangent = miss > 0
                    ? tangent
                            + newton
                                    * tangent
                                    / Math.max(
                                            tangent - 1.5 * newton * sums.bends[k] * inverseSlope,
                                            MIN_DAMPING * tangent)
                    : ray.floor;
            ray.byOffset = least * ray.tangent / Math.sqrt(1 + ray.tangent * ray.tangent);
            double gain = miss * (ray.byOffset - before) / 2;
            time += gain;
            if (gain > TOLERANCE * time && !last) {
                return false;
            }
        }
        if (time < ray.time || ray.refractor < 0) {
            double slowness = slownesses[source.layer];
            ray.time = time;
            ray.refractor = -1;
            ray.byDepth = Math.copySign(
                    Math.sqrt(Math.max((slowness - ray.byOffset) * (slowness + ray.byOffset), 0)),
                    source.depth - ray.receiver.depth);
        } else {
            ray.byOffset = slownesses[ray.refractor];
            ray.byDepth = Math.copySign(verticals[source.layer][ray.refractor], source.layer - ray.refractor);
        }
        return true;
    }

    /** Adds a multiple of each traced ray's length in each layer, which is the derivative of its time by the slowness there. */
    void addLengths(double depth, Ray[] rays, double[] factors, double[] lengths) {
        begin(depth);
        for (int k = 0; k < rays.length; k++) {
            Ray ray = rays[k];
            if (ray.refractor < 0) {
                weights[size] = factors[k] * Math.sqrt(1 + ray.tangent * ray.tangent);
                add(ray);
            } else {
                addLeg(source, ray.refractor, factors[k], lengths);
                addLeg(ray.receiver, ray.refractor, factors[k], lengths);
                lengths[ray.refractor] += factors[k]
                        * (ray.offset - source.distances[ray.refractor] - ray.receiver.distances[ray.refractor]);
            }
        }
        for (int layer = firstLayer; layer < endLayer; layer++) {
            sums.cross(size, layer);
            lengths[layer] += Dense.dot(sums.reaches, 0, weights, size);
        }
    }

    private void addLeg(End end, int refractor, double weight, double[] lengths) {
        int direction = refractor > end.layer ? 1 : -1;
        double factor = weight * velocities[refractor];
        double thickness = Math.abs(sums.boundaries[direction > 0 ? end.layer + 1 : end.layer] - end.depth);
        for (int layer = end.layer; layer != refractor; layer += direction, thickness = width) {
            lengths[layer] += factor * thickness * slownesses[layer] * tangents[layer][refractor];
        }
    }
}
