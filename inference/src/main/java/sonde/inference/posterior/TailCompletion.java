package sonde.inference.posterior;

import java.util.Arrays;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneMatrix;

/**
 * Gives draws the modes that truncation dropped, drawn from their prior given the sampled ones and the hyperparameters.
 * The data never see them, so they widen the bands of the field and leave the predictions alone.
 *
 * @param wide the same posterior in a basis with more modes, whose leading ones are the sampled ones
 */
public record TailCompletion(Posterior sampled, Posterior wide) {
    private static final int LANES = 8;
    private static final int TASKS = 8;

    /** The draws in the wide posterior's layout. A draw gets the same tail whenever it is asked for. */
    public double[][] complete(double[][] draws, long seed, KernelPath path, Parallel parallel) {
        int modes = sampled.modes();
        int tail = wide.modes() - modes;
        double[][] widened = new double[draws.length][wide.drawWidth()];
        RandomStream random = new RandomStream(seed, RandomStream.Purpose.RESULTS, 2);
        for (int k = 0; k < draws.length; k++) {
            System.arraycopy(draws[k], 0, widened[k], 0, modes);
            System.arraycopy(draws[k], modes, widened[k], modes + tail, draws[k].length - modes);
            random.moveTo(0, Arrays.hashCode(draws[k]));
            for (int i = modes; i < modes + tail; i++) {
                widened[k][i] = random.normal();
            }
        }
        return parallel.mapSlices(widened, TASKS, some -> {
            PriorFactor factor = new PriorFactor(wide, path, LANES);
            return Blocks.map(some, LANES, block -> colour(factor.at(block), block));
        });
    }

    /** The factor is triangular, so whitening the sampled modes and colouring them with fresh normals conditions on them. */
    private double[] colour(LaneMatrix lower, double[] block) {
        int known = sampled.modes() * LANES;
        int tail = wide.modes() * LANES - known;
        double[] white = block.clone();
        lower.solve(white);
        System.arraycopy(block, known, white, known, tail);
        lower.times(white);
        System.arraycopy(white, known, block, known, tail);
        return block;
    }
}
