package sonde.inference.sampling;

import java.util.Arrays;
import java.util.Optional;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.Posterior;

/**
 * What samplers that make one proposal a step share: the decision, and the tuning of the step size in warm-up. After its
 * draw, a chain's state holds its point, its log density and its log step size.
 */
public final class Metropolis {
    private final int dimension;
    private final int pointAt;
    private final int densityAt;
    private final Optional<Goal> goal;

    /** What each chain tunes its own step size towards, on the proposals whose step size is not NaN. */
    public record Goal(double acceptance, double largestLogStep) {}

    /** Without a goal the step size stays as it is. */
    public Metropolis(Posterior posterior, Optional<Goal> goal) {
        this.dimension = posterior.dimension();
        this.pointAt = posterior.drawWidth();
        this.densityAt = pointAt + dimension;
        this.goal = goal;
    }

    public double[][] statesAt(double[][] points, double logStep) {
        double[][] states = new double[points.length][width()];
        for (int chain = 0; chain < states.length; chain++) {
            System.arraycopy(points[chain], 0, states[chain], pointAt, dimension);
            states[chain][densityAt + 1] = logStep;
        }
        return states;
    }

    /** The entries of a state that this class uses. A sampler may keep more after them. */
    public int width() {
        return densityAt + 2;
    }

    public double logDensity(double[] state) {
        return state[densityAt];
    }

    /** One coordinate of a chain's point. */
    public double point(double[] state, int i) {
        return state[pointAt + i];
    }

    public double logStep(double[] state) {
        return state[densityAt + 1];
    }

    /** Fills one lane of a trial from its chain's state, with the stream at that chain's step. */
    @FunctionalInterface
    public interface Move {
        void propose(double[] state, Trial trial, int lane);
    }

    /** A proposal that evaluates the starting points first, and from then on makes a move. */
    public Sampler.Proposal proposal(RandomStream random, Move move) {
        return (chains, trial) -> {
            for (int c = 0; c < trial.lanes; c++) {
                if (chains.step() == Chains.UNSTARTED) {
                    for (int i = 0; i < dimension; i++) {
                        trial.point[i * trial.lanes + c] = point(chains.state(c), i);
                    }
                } else {
                    random.moveTo(chains.chain(c), chains.step());
                    move.propose(chains.state(c), trial, c);
                }
            }
        };
    }

    /** As {@link Sampler#accept}. */
    public int accept(Chains chains, Trial trial) {
        int accepted = 0;
        for (int c = 0; c < trial.lanes; c++) {
            accepted += decide(chains.state(c), trial, c, chains.step()) ? 1 : 0;
        }
        chains.advance();
        return accepted;
    }

    /** Whether a lane's proposal passes its threshold. */
    public boolean accepts(double[] state, Trial trial, int lane) {
        return trial.logPrior[lane] + trial.logLikelihood[lane] - state[densityAt] > trial.threshold[lane];
    }

    /** Updates one chain, and says whether it accepted a proposal. A starting point is taken, and does not count. */
    public boolean decide(double[] state, Trial trial, int lane, long step) {
        boolean starting = step == Chains.UNSTARTED;
        boolean moves = !starting && accepts(state, trial, lane);
        if (goal.isPresent() && !starting && isPlaced(state) && !Double.isNaN(trial.stepSize[lane])) {
            double change = ((moves ? 1 : 0) - goal.get().acceptance()) / Math.sqrt(step + 4.0);
            state[densityAt + 1] = Math.min(logStep(state) + change, goal.get().largestLogStep());
        }
        if (starting || moves) {
            take(state, trial, lane, trial.logPrior[lane] + trial.logLikelihood[lane]);
        }
        return moves;
    }

    private void take(double[] state, Trial trial, int lane, double density) {
        for (int i = 0; i < dimension; i++) {
            state[i] = trial.draw[i * trial.lanes + lane];
            state[pointAt + i] = trial.point[i * trial.lanes + lane];
        }
        state[dimension] = density > Double.NEGATIVE_INFINITY
                ? trial.draw[dimension * trial.lanes + lane] + trial.logLikelihood[lane]
                : density;
        state[densityAt] = density;
    }

    private boolean isPlaced(double[] state) {
        return state[densityAt] > Double.NEGATIVE_INFINITY;
    }

    /**
     * Where a window left the chains.
     *
     * @param draws each chain's; one that never found a point of positive density takes another's
     * @param logStep the median of their step sizes
     */
    public record Ends(double[][] draws, double logStep) {}

    public Ends ends(double[][] states) {
        double[][] placed = Arrays.stream(states).filter(this::isPlaced).toArray(double[][]::new);
        if (placed.length == 0) {
            throw new SamplingFailure(
                    "no chain found a field that the prior allows and the model can solve; check the prior's range and units");
        }
        double[][] draws = new double[states.length][];
        Arrays.setAll(draws, c -> Arrays.copyOf(isPlaced(states[c]) ? states[c] : placed[c % placed.length], pointAt));
        return new Ends(
                draws,
                Sample.of(Arrays.stream(placed).mapToDouble(this::logStep).toArray())
                        .quantile(0.5));
    }
}
