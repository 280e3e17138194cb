package sonde.engine.run;

import java.util.Optional;
import java.util.function.Consumer;
import sonde.actors.BlockTaskRunner;
import sonde.actors.PoolAccess;
import sonde.actors.outside.Simulator;
import sonde.actors.pool.Pool;
import sonde.actors.pool.TaskQueue;
import sonde.engine.problem.Inversion;
import sonde.protocol.Commission;
import sonde.storage.RunStore;

/** Decides what of a run's work goes through the pool. */
final class Outsourcing {
    private static final int BLOCK_RETRIES = 3;

    private Outsourcing() {}

    static PoolAccess open(Engine engine, Inversion inversion, RunStore store, Consumer<String> notices) {
        String kind = inversion.outline().kinds();
        if (inversion.models() instanceof Simulator simulator) {
            return new PoolAccess(
                    Optional.of(simulator.begin(
                            engine.pool(),
                            engine.threads(),
                            () -> new Commission(kind, inversion.inputs(), Optional.empty()),
                            new StoredSolveCache(store, inversion.outline()),
                            notices)),
                    Optional.empty());
        }
        if (engine.pool().mode() == Pool.Mode.ALONE) {
            return PoolAccess.NONE;
        }
        return new PoolAccess(
                Optional.empty(),
                Optional.of(engine.pool()
                        .open(new TaskQueue.Options(
                                () -> new Commission(kind, inversion.inputs(), Optional.of(inversion.setup())),
                                BlockTaskRunner.factory(inversion.plan()),
                                engine.threads(),
                                BLOCK_RETRIES,
                                (task, cause) -> {}))));
    }
}
