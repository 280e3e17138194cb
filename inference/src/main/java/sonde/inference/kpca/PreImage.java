package sonde.inference.kpca;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;

/**
 * Finds the fields that stand for a block of points in feature space. A point is Σ βₗ Φ(yₗ); from the field Σ βₗ yₗ, each round
 * averages the snapshots again, weighed by βₗ and their pull on the last field. The rounds are a fixed number, so the field is a
 * smooth function of the point, and going back through them gives its exact derivative. One thread at a time may use it.
 */
final class PreImage {
    final int lanes;
    private final Ensemble ensemble;
    private final FeatureKernel kernel;
    private final Features features;
    private final KernelPath path;
    private final LaneKernels kernels;
    private final double[] betas;
    private final double[] weights;
    private final double[] ones;
    private final double[] scratch;
    private final double[] byBeta;
    private final double[] start;
    private final List<Round> rounds;

    private record Round(double[] pulls, double[] slopes, double[] totals, double[] field) {}

    PreImage(Ensemble ensemble, FeatureKernel kernel, Features features, int count, KernelPath path, int lanes) {
        this.lanes = lanes;
        this.ensemble = ensemble;
        this.kernel = kernel;
        this.features = features;
        this.path = path;
        this.kernels = path.kernels();
        int bySnapshot = ensemble.count() * lanes;
        int byCell = ensemble.cells() * lanes;
        this.betas = new double[bySnapshot];
        this.weights = new double[bySnapshot];
        this.byBeta = new double[bySnapshot];
        this.ones = DoubleStream.generate(() -> 1).limit(lanes).toArray();
        this.scratch = new double[byCell];
        this.start = new double[byCell];
        this.rounds = Stream.generate(() -> new Round(
                        new double[bySnapshot], new double[bySnapshot], new double[lanes], new double[byCell]))
                .limit(count)
                .toList();
    }

    /** The block of fields for a block of coordinates, which the next call overwrites. */
    double[] find(double[] coordinates) {
        kernels.multiply(features.scores(), features.modes(), coordinates, betas, lanes);
        double share = 1.0 / ensemble.count();
        for (int at = 0; at < betas.length; at++) {
            betas[at] = (1 + betas[at]) * share;
        }
        ensemble.combine(betas, start, lanes, path);
        double[] field = start;
        for (Round round : rounds) {
            ensemble.dot(field, scratch, round.pulls(), lanes, path);
            kernel.pulls(round.pulls(), round.slopes(), lanes);
            kernels.product(betas, 0, round.pulls(), 0, weights, 0, weights.length);
            kernels.dot(weights, 0, lanes, ones, 0, 0, ensemble.count(), round.totals());
            field = round.field();
            ensemble.combine(weights, field, lanes, path);
            shiftAndDivide(field, new double[lanes], round.totals());
        }
        return field;
    }

    private void shiftAndDivide(double[] block, double[] shifts, double[] divisors) {
        for (int c = 0; c < lanes; c++) {
            double shift = shifts[c];
            double factor = 1 / divisors[c];
            for (int at = c; at < block.length; at += lanes) {
                block[at] = (block[at] - shift) * factor;
            }
        }
    }

    /** The block of fields after some of the rounds of the last {@link #find}. */
    double[] after(int count) {
        return count == 0 ? start : rounds.get(count - 1).field();
    }

    /** The derivatives by the coordinates, from those by the fields last found, which it overwrites. */
    double[] pullBack(double[] byField) {
        Arrays.fill(byBeta, 0);
        double[] along = new double[lanes];
        for (int k = rounds.size() - 1; k >= 0; k--) {
            Round round = rounds.get(k);
            kernels.dot(byField, 0, lanes, round.field(), 0, lanes, ensemble.cells(), along);
            ensemble.dot(byField, scratch, weights, lanes, path);
            shiftAndDivide(weights, along, round.totals());
            kernels.addProduct(weights, 0, round.pulls(), 0, byBeta, 0, weights.length);
            kernels.product(weights, 0, round.slopes(), 0, weights, 0, weights.length);
            kernels.product(weights, 0, betas, 0, weights, 0, weights.length);
            ensemble.combine(weights, byField, lanes, path);
        }
        ensemble.dot(byField, scratch, weights, lanes, path);
        double share = 1.0 / ensemble.count();
        for (int at = 0; at < byBeta.length; at++) {
            byBeta[at] = (byBeta[at] + weights[at]) * share;
        }
        double[] byCoordinate = new double[features.modes() * lanes];
        kernels.addTransposed(features.scores(), features.modes(), byBeta, byCoordinate, lanes);
        return byCoordinate;
    }
}
