package sonde.actors.cluster;

import java.util.Optional;
import java.util.function.Supplier;
import sonde.actors.pool.TaskRunner;
import sonde.protocol.Commission;

/** Builds a worker's task runners. The actors know no model by name, so the engine supplies this. */
public interface TaskRunnerFactory {
    /** Why this worker does not run a kind of model, if it does not. */
    Optional<String> refusal(String kind);

    /** Builds what a run's tasks need. It may take long, and may throw. */
    Supplier<TaskRunner> open(Commission commission);
}
