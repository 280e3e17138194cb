package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Target;

/**
 * Gives draws the modes that truncation dropped, drawn from their prior given the sampled ones, the hyperparameters and any
 * direct measurements. The data never see them, so they widen the bands of the fields and leave the predictions alone.
 *
 * @param wide the same posterior in bases with more modes, whose leading ones are the sampled ones
 */
public record TailCompletion(Layout sampled, Target wide) {
    private static final int TASKS = 8;

    /** The draws in the wide target's layout. A draw gets the same tail whenever it is asked for. */
    public double[][] complete(double[][] draws, long seed, Parallel parallel) {
        Layout layout = wide.layout();
        int[] tail = IntStream.range(0, layout.spans().size())
                .flatMap(k -> IntStream.range(
                                sampled.spans().get(k).count(),
                                layout.spans().get(k).count())
                        .map(mode -> layout.spans().get(k).first() + mode))
                .toArray();
        return parallel.mapSlices(draws, TASKS, some -> {
            Function<double[], PriorRoot> roots = PriorRoot.source(layout, KernelPath.best());
            List<MeasurementDensity> measurements = wide.measurementDensities();
            RandomStream random = new RandomStream(seed, RandomStream.Purpose.RESULTS, 2);
            return Arrays.stream(some)
                    .map(draw -> {
                        random.moveTo(0, Arrays.hashCode(draw));
                        double[] widened = widened(draw);
                        PriorRoot root = roots.apply(widened);
                        // The root is triangular, so colouring the whitened sampled modes with fresh normals conditions
                        // on them.
                        double[] white = root.solve(widened);
                        Arrays.stream(tail).forEach(row -> white[row] = random.normal());
                        double[] coloured = root.times(white);
                        Arrays.stream(tail).forEach(row -> widened[row] = coloured[row]);
                        measurements.forEach(measured -> condition(widened, tail, root, measured, random));
                        return widened;
                    })
                    .toArray(double[][]::new);
        });
    }

    private double[] widened(double[] draw) {
        Layout layout = wide.layout();
        double[] widened = new double[layout.drawWidth()];
        for (int k = 0; k < layout.spans().size(); k++) {
            Layout.Span span = sampled.spans().get(k);
            System.arraycopy(draw, span.first(), widened, layout.spans().get(k).first(), span.count());
        }
        System.arraycopy(draw, sampled.modes(), widened, layout.modes(), draw.length - sampled.modes());
        return widened;
    }

    /** To the sampler the tail was part of the measurements' noise, so it must now take up its share of their residuals: Matheron's rule. */
    private void condition(
            double[] draw, int[] tail, PriorRoot root, MeasurementDensity measured, RandomStream random) {
        double[] variances = measured.variances(draw);
        double[][] rows = Arrays.stream(measured.slopes())
                .map(root::transposedTimes)
                .map(whole -> Arrays.stream(tail).mapToDouble(row -> whole[row]).toArray())
                .toArray(double[][]::new);
        double[] weights = new Cholesky(KernelPath.best())
                .factoriseOrNan(
                        rows.length,
                        k -> IntStream.rangeClosed(0, k)
                                .mapToDouble(j -> Dense.dot(rows[k], rows[j]) + (j == k ? variances[k] : 0))
                                .toArray())
                .solve(IntStream.range(0, rows.length)
                        .mapToDouble(k -> measured.residual(k, draw) - Math.sqrt(variances[k]) * random.normal())
                        .toArray());
        double[] white = new double[wide.layout().inputs()];
        for (int k = 0; k < rows.length; k++) {
            for (int i = 0; i < tail.length; i++) {
                white[tail[i]] += weights[k] * rows[k][i];
            }
        }
        double[] change = root.times(white);
        Arrays.stream(tail).forEach(row -> draw[row] += change[row]);
    }
}
