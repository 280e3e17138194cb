package sonde.inference.sampling;

import java.util.Arrays;
import sonde.inference.lanes.Blocks;

/**
 * A block of chains that move in lockstep, at one step. Only {@link MarkovKernel.Worker#accept} changes their states.
 *
 * @param first the number of the first among all the run's chains
 * @param states by lane; each begins with the chain's current draw
 * @param started false while a state holds only a draw, whose density has yet to be evaluated
 */
public record Chains(int first, double[][] states, long step, boolean started) {
    /** The same states under another count of steps, for a kernel that runs another within its own step. */
    public Chains at(long otherStep, boolean isStarted) {
        return new Chains(first, states, otherStep, isStarted);
    }

    /** A lane's number among all the run's chains. */
    public int chain(int lane) {
        return first + lane;
    }

    public int lanes() {
        return states.length;
    }

    public double[] state(int lane) {
        return states[lane];
    }

    /** The lanes' current draws, as a block. */
    public double[] drawBlock(int width) {
        double[] block = new double[width * states.length];
        for (int c = 0; c < states.length; c++) {
            Blocks.set(block, states.length, c, Arrays.copyOf(states[c], width));
        }
        return block;
    }
}
