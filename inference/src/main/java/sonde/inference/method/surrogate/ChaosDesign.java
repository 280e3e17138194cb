package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.distribution.Distribution;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;

/** The polynomial chaos surrogate over the prior, with the inputs taken as independent and Gaussian. */
public final class ChaosDesign {
    /** Draws from the prior at which the surrogate's error is measured. */
    public static final int FRESH = 100;

    private final Layout layout;
    private final KernelPath path;
    private final SparseGrid grid;
    private final double[] centres;
    private final double[] scales;

    /**
     * A surrogate and its error.
     *
     * @param priorError the root mean square error at fresh draws from the prior, relative to that of the predictions
     */
    public record Built(Polynomial surrogate, double priorError) {}

    public ChaosDesign(Layout layout, int level, KernelPath path) {
        this.layout = layout;
        this.path = path;
        this.grid = new SparseGrid(layout.inputs(), level);
        this.centres = layout.inputCentres();
        this.scales = layout.inputScales();
        // A model may not survive a scalar outside its prior, and a clamped one would put a kink in the fit.
        double reach = Arrays.stream(grid.points())
                .flatMapToDouble(Arrays::stream)
                .max()
                .orElseThrow();
        for (int row = layout.modes(); row < scales.length; row++) {
            Distribution prior = layout.prior(row);
            scales[row] = Math.min(
                    scales[row],
                    0.999 * Math.min(centres[row] - prior.quantile(0), prior.quantile(1) - centres[row]) / reach);
        }
    }

    /** The inputs to solve: the grid, and then the fresh draws. */
    public double[][] inputs() {
        return Stream.concat(
                        Arrays.stream(grid.points())
                                .map(point -> IntStream.range(0, point.length)
                                        .mapToDouble(i -> centres[i] + scales[i] * point[i])
                                        .toArray()),
                        Arrays.stream(fresh()))
                .toArray(double[][]::new);
    }

    /** The mean and scalars come from their priors, and ξ from the standard normal that the expansion is for. */
    private double[][] fresh() {
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 4);
        return Stream.generate(() -> IntStream.range(0, centres.length)
                        .mapToDouble(i -> i < layout.modes()
                                ? random.normal()
                                : layout.prior(i).quantile(random.uniform()))
                        .toArray())
                .limit(FRESH)
                .toArray(double[][]::new);
    }

    public Built build(double[][] predictions) {
        int points = predictions.length - FRESH;
        long failed = Arrays.stream(predictions, 0, points)
                .filter(row -> !Dense.isFinite(row))
                .count();
        if (failed > 0) {
            throw new SamplingFailure(
                    "the model could not solve " + Figures.count(failed) + " of the " + Figures.count(points)
                            + " fields of the sparse grid, which needs them all; start a run with surrogate.kind = \"adaptive\"");
        }
        Polynomial surrogate = Polynomial.of(Variables.scaled(centres, scales), grid.project(predictions));
        return new Built(
                surrogate,
                Dense.relativeError(
                        surrogate.predictEach(fresh(), path),
                        Arrays.copyOfRange(predictions, points, predictions.length)));
    }
}
