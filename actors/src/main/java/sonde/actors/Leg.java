package sonde.actors;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Trial;
import sonde.protocol.Answer;
import sonde.protocol.Tally;

/** A block of chains on its way to a step, and what it has gathered so far. */
final class Leg {
    private final Posterior posterior;
    private final Job.Round round;
    private final long target;
    private final long stride;
    private final List<double[]> kept = new ArrayList<>();
    private Tally tally = Tally.NONE;

    /** It keeps the draws at the multiples of the stride. */
    Leg(Posterior posterior, Job.Round round, long target, long stride) {
        this.posterior = posterior;
        this.round = round;
        this.target = target;
        this.stride = stride;
    }

    Job.Round round() {
        return round;
    }

    /** Accepts or rejects what the stages have evaluated, and says whether another round is due. */
    boolean decide() {
        Chains chains = round.chains();
        Trial trial = round.trial();
        long before = chains.step();
        int accepted = round.sampler().accept(chains, trial);
        int solved = posterior.priorOnly() ? 0 : trial.evaluations();
        tally = tally.plus(trial.surrogate == null ? Tally.ofEvaluations(solved, 0) : Tally.ofEvaluations(0, solved))
                .plus(Tally.ofOutcomes(trial.unsolvable(), 0, accepted))
                .plus(Tally.ofDivergences(trial.diverged));
        if (chains.step() > before && chains.step() > 0 && chains.step() % stride == 0) {
            kept.add(chains.draws(posterior.drawWidth()));
        }
        return chains.step() < target;
    }

    Answer answer() {
        Chains chains = round.chains();
        return new Answer(
                kept.toArray(double[][]::new),
                IntStream.range(0, chains.lanes()).mapToObj(chains::state).toArray(double[][]::new),
                tally);
    }
}
