package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.Parallel;
import sonde.inference.RandomStream;
import sonde.inference.linalg.Dense;
import sonde.inference.sampling.Setting;

/** Draws new blocks under each draw of a finished run, whose other unknowns they do not inform. */
public final class NewBlocks {
    /** How many draws of the blocks are made under each draw of the rest. */
    public static final int EACH = 4;

    private static final int NEWTON_STEPS = 3;

    /** The moves between one draw of a block and the next. Before the first under each draw of the rest there are twice as many. */
    private static final int MOVES = 6;

    private static final int TASKS = 8;
    private static final int ROUND = 13;

    private NewBlocks() {}

    /**
     * Each block's coordinates, by block and then draw.
     *
     * @param draws in the layout of the new blocks' target. An effect that is NaN is drawn from its prior, and the blocks' rows are not read.
     */
    public static double[][][] of(Setting setting, double[][] draws, Parallel parallel) {
        Blocking blocking = new Blocking(setting);
        RandomStream priors = setting.random(RandomStream.Purpose.RESULTS, ROUND);
        double[][] whole = Arrays.stream(draws)
                .map(draw -> completed(blocking, draw, priors))
                .toArray(double[][]::new);
        double[][][] found = new double[blocking.blocks][draws.length * EACH][];
        parallel.forEach(
                Math.min(TASKS, blocking.blocks),
                task -> sample(
                        blocking,
                        whole,
                        IntStream.range(0, blocking.blocks)
                                .filter(block -> block % TASKS == task)
                                .toArray(),
                        found));
        return found;
    }

    private static double[] completed(Blocking blocking, double[] draw, RandomStream random) {
        double[] whole = draw.clone();
        for (int j = 0, row = blocking.shared; j < blocking.effects; j++, row++) {
            whole[row] = Double.isNaN(draw[row]) ? blocking.sds[j].of(draw) * random.normal() : draw[row];
        }
        IntStream.range(0, blocking.blocks)
                .forEach(block -> blocking.place(
                        block, blocking.locals.blocks().get(block).guess(), whole));
        return whole;
    }

    private static void sample(Blocking blocking, double[][] draws, int[] blocks, double[][][] found) {
        BlockPosterior posterior = new BlockPosterior(blocking);
        RandomStream random = blocking.setting.random(RandomStream.Purpose.RESULTS, ROUND + 1);
        posterior.condition(Dense.mean(draws));
        List<BlockProposal> proposals = Arrays.stream(blocks)
                .mapToObj(block -> BlockProposal.fit(
                        posterior, block, blocking.locals.blocks().get(block).guess()))
                .toList();
        double[][] unshifted = proposals.stream().map(BlockProposal::mode).toArray(double[][]::new);
        for (int k = 0; k < draws.length; k++) {
            posterior.condition(draws[k]);
            for (int b = 0; b < blocks.length; b++) {
                BlockProposal proposal = proposals.get(b);
                random.moveTo(blocks[b], k);
                double[] shift = proposal.shift(posterior, new double[blocking.size], NEWTON_STEPS);
                double[] point = blocking.clamped(blocks[b], Dense.plus(unshifted[b], 1, shift));
                for (int each = 0; each < EACH; each++) {
                    point = proposal.move(posterior, point, shift, each == 0 ? 2 * MOVES : MOVES, random);
                    found[blocks[b]][k * EACH + each] = point;
                }
                unshifted[b] = Dense.plus(point, -1, shift);
            }
        }
    }
}
