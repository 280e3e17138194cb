package sonde.inference.sampling;

/**
 * A block of chains that move in lockstep. Only {@link Sampler#accept} changes it, so a round of the stages that fails
 * can be replayed. A chain's state begins with its current draw; the rest is the sampler's own.
 */
public final class Chains {
    /** The step of chains whose starting points have yet to be evaluated. */
    public static final long UNSTARTED = -1;

    private final int first;
    private final double[][] states;
    private long step;

    /** Takes over the states of the chains numbered from {@code first}. */
    public Chains(int first, double[][] states, long step) {
        this.first = first;
        this.states = states;
        this.step = step;
    }

    /** The same states under another count of steps, for a sampler that runs another within its own step. */
    public Chains at(long other) {
        return new Chains(first, states, other);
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

    public long step() {
        return step;
    }

    /** The lanes' current draws, end to end. */
    public double[] draws(int width) {
        double[] row = new double[states.length * width];
        for (int lane = 0; lane < states.length; lane++) {
            System.arraycopy(states[lane], 0, row, lane * width, width);
        }
        return row;
    }

    /** Ends a step. A method that goes round the stages several times a step calls this after the last. */
    public void advance() {
        step++;
    }
}
