package sonde.actors;

import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.sampling.Draws;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.StopRule;
import sonde.storage.StoredRun;

/**
 * What the actors are to run. They know no model or method by name.
 *
 * @param models makes a model for each likelihood stage, and another whenever one fails
 * @param thin the stride of the stored draws; nothing lets it widen as the run grows
 * @param timeLimit for this invocation alone
 */
public record RunPlan(
        Methods.Setting setting,
        Method method,
        Supplier<ForwardModel> models,
        StopRule stop,
        OptionalLong thin,
        Optional<Duration> timeLimit) {
    /** The draws that a run's checkpoint covers, as far as they are held in memory. */
    public Draws load(StoredRun run) {
        Draws draws = emptyDraws(run.checkpoint().stride());
        run.visitDraws(draws::offer);
        return draws;
    }

    Draws emptyDraws(long stride) {
        return new Draws(setting.chains(), setting.posterior().drawWidth(), stride, stop.room(setting.chains()));
    }
}
