package sonde.actors.cluster;

import java.util.Optional;
import java.util.function.Supplier;
import sonde.actors.pool.Bench;
import sonde.protocol.Commission;

/** What a worker can do. The actors know no model by name, so they are handed this. */
public interface Workshop {
    /** Why this worker does not run a kind of model, if it does not. */
    Optional<String> refusal(String kind);

    /** Builds what a run's tasks need. It may take long, and may throw. */
    Supplier<Bench> open(Commission commission);
}
