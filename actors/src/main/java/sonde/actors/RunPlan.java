package sonde.actors;

import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalLong;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.diagnostics.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.StopRule;
import sonde.protocol.Checkpoint;
import sonde.storage.StoredRun;

/**
 * What the actors are to run. They know no model or method by name.
 *
 *
 * @param thin the stride of the stored draws; nothing lets it widen as the run grows
 * @param timeLimit for this invocation alone; the caller enforces it, by interrupting the run
 */
public record RunPlan(Setting setting, Method method, StopRule stop, OptionalLong thin, Optional<Duration> timeLimit) {
    /**
     * A stored checkpoint as this version reads it. Where an earlier one kept another state, the chains go on from their draws
     * alone, and a window of warm-up that was under way starts again.
     */
    public Checkpoint migrate(Checkpoint stored) {
        double[][] draws = Arrays.stream(stored.warmingUp() ? new double[0][] : stored.chains())
                .map(state -> Arrays.copyOf(state, setting.layout().drawWidth()))
                .toArray(double[][]::new);
        return method.migrate(PartialSolves.strip(stored.method()), draws)
                .map(state -> draws.length == 0
                        ? Checkpoint.before(state, stored.tally().withoutAccepted())
                        : stored.with(state)
                                .walkedTo(stored.step(), stored.stride(), draws)
                                .stopped(stored.stopReason()))
                .orElse(stored);
    }

    /** A run as of a checkpoint, before any diagnostics. */
    public Progress unchecked(Checkpoint checkpoint) {
        return new Progress(checkpoint, Convergence.UNKNOWN, 0, method.report(checkpoint.method()));
    }

    public Convergence judge(Draws draws, Parallel parallel) {
        return stop.judge(draws, setting, parallel);
    }

    /** The draws that a run's checkpoint covers, as far as they are held in memory. */
    public Draws load(StoredRun run) {
        Draws draws = emptyDraws(run.checkpoint().stride());
        run.visitDraws(draws::offer);
        return draws;
    }

    Draws emptyDraws(long stride) {
        return new Draws(setting.chains(), setting.layout().drawWidth(), stride, stop.room(setting.chains()));
    }
}
