package sonde.inference.kriging;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.Parallel;
import sonde.inference.field.Cells;
import sonde.inference.lanes.KernelPath;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Truncation;

/**
 * A Gaussian field under a kernel with known parameters. Those that {@link KernelFit} is to find are NaN.
 *
 * @param lengths one for all axes, or one for each
 * @param background what is added to the mean in each cell
 */
public record StationaryField(
        Cells cells, CovarianceKernel kernel, double variance, double[] lengths, double mean, double[] background) {

    public StationaryField with(double otherVariance, double[] otherLengths, double otherMean) {
        return new StationaryField(cells, kernel, otherVariance, otherLengths, otherMean, background);
    }

    double correlation(int first, int second) {
        double sum = 0;
        for (int axis = 0; axis < cells.axes().size(); axis++) {
            double step =
                    (cells.centres()[first][axis] - cells.centres()[second][axis]) / lengths[axis % lengths.length];
            sum += step * step;
        }
        return kernel.correlation(Math.sqrt(sum));
    }

    /** The conditional Karhunen–Loève expansion. */
    public Expansion given(Measurements measurements, Truncation truncation, KernelPath path, Parallel parallel) {
        double[] variances = new double[cells.count()];
        Arrays.fill(variances, variance);
        return new Kriging(
                        Arrays.stream(background).map(value -> value + mean).toArray(),
                        variances,
                        cell -> IntStream.range(0, cells.count())
                                .mapToDouble(other -> variance * correlation(cell, other))
                                .toArray(),
                        measurements)
                .expand(cells.sizes(), truncation, path, parallel);
    }
}
