package sonde.inference.posterior;

import java.util.Arrays;
import java.util.function.Function;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;

/**
 * Gives draws the modes that truncation dropped, drawn from their prior given the sampled ones and the hyperparameters.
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
            RandomStream random = new RandomStream(seed, RandomStream.Purpose.RESULTS, 2);
            return Arrays.stream(some)
                    .map(draw -> complete(draw, roots, random))
                    .toArray(double[][]::new);
        });
    }

    /** The root is triangular, so whitening the sampled modes and colouring them with fresh normals conditions on them. */
    private double[] complete(double[] draw, Function<double[], PriorRoot> roots, RandomStream random) {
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
        return widened;
    }
}
