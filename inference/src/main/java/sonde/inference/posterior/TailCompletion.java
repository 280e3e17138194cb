package sonde.inference.posterior;

import java.util.Arrays;
import java.util.function.Function;
import sonde.inference.Dense;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.Triangle;

/**
 * Gives draws the modes that truncation dropped, drawn from their prior given the sampled ones, the hyperparameters and any direct measurements.
 * The data never see them, so they widen the bands of the field and leave the predictions alone.
 *
 * @param wide the same posterior in a basis with more modes, whose leading ones are the sampled ones
 */
public record TailCompletion(Posterior sampled, Posterior wide) {
    private static final int TASKS = 8;

    /** The draws in the wide posterior's layout. A draw gets the same tail whenever it is asked for. */
    public double[][] complete(double[][] draws, long seed, Parallel parallel) {
        return parallel.mapSlices(draws, TASKS, some -> {
            Function<double[], PriorRoot> roots = PriorRoot.source(wide);
            MeasuredDensity measured = new MeasuredDensity(wide);
            RandomStream random = new RandomStream(seed, RandomStream.Purpose.RESULTS, 2);
            return Arrays.stream(some)
                    .map(draw -> complete(draw, roots, measured, random))
                    .toArray(double[][]::new);
        });
    }

    /** The root is triangular, so whitening the sampled modes and colouring them with fresh normals conditions on them. */
    private double[] complete(
            double[] draw, Function<double[], PriorRoot> roots, MeasuredDensity measured, RandomStream random) {
        int modes = sampled.modes();
        double[] widened = Arrays.copyOf(draw, wide.drawWidth());
        System.arraycopy(draw, modes, widened, wide.modes(), draw.length - modes);
        PriorRoot root = roots.apply(widened);
        double[] white = widened.clone();
        root.solve(white);
        random.moveTo(0, Arrays.hashCode(draw));
        for (int i = modes; i < wide.modes(); i++) {
            white[i] = random.normal();
        }
        root.times(white);
        System.arraycopy(white, modes, widened, modes, wide.modes() - modes);
        if (measured.slopes().length > 0) {
            condition(widened, root, measured, random);
        }
        return widened;
    }

    /** To the sampler the tail was part of the measurements' noise, so it must now take up its share of their residuals: Matheron's rule. */
    private void condition(double[] draw, PriorRoot root, MeasuredDensity measured, RandomStream random) {
        int first = sampled.modes();
        int tail = wide.modes() - first;
        double[] variances = measured.variances(draw);
        int count = variances.length;
        double[][] rows = new double[count][];
        double[] covariance = new double[count * count];
        double[] pulls = new double[count];
        for (int k = 0; k < count; k++) {
            rows[k] = measured.slopes()[k].clone();
            root.transposedTimes(rows[k]);
            for (int j = 0; j <= k; j++) {
                covariance[k * count + j] =
                        Triangle.dot(rows[k], first, rows[j], first, tail) + (j == k ? variances[k] : 0);
            }
            pulls[k] = measured.residual(k, draw) - Math.sqrt(variances[k]) * random.normal();
        }
        Triangle factor = Triangle.factor(covariance, count);
        factor.solve(pulls);
        factor.transposedSolve(pulls);
        double[] change = new double[wide.inputs()];
        for (int k = 0; k < count; k++) {
            Dense.addMultiple(change, pulls[k], rows[k]);
        }
        Arrays.fill(change, 0, first, 0);
        root.times(change);
        for (int i = first; i < first + tail; i++) {
            draw[i] += change[i];
        }
    }
}
