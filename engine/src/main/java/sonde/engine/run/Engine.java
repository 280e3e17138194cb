package sonde.engine.run;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import sonde.actors.Runner;
import sonde.actors.pool.Pool;
import sonde.engine.Threads;
import sonde.inference.Parallel;

/** The threads and actors that runs share. They start in the background, while the first problem is being read. */
public final class Engine implements AutoCloseable {
    private final int threads;
    private final Pool pool;
    private final CompletionStage<Runner> runner;

    public Engine(int threads) {
        this(threads, new Pool(Pool.Mode.ALONE));
    }

    /** Workers may join the pool. */
    public Engine(int threads, Pool pool) {
        this.pool = pool;
        this.threads = threads;
        this.runner = CompletableFuture.supplyAsync(() -> new Runner(threads), task -> {
            Thread starter = new Thread(task, "sonde-start");
            starter.setDaemon(true);
            starter.start();
        });
    }

    int threads() {
        return threads;
    }

    public Pool pool() {
        return pool;
    }

    Runner runner() {
        return runner.toCompletableFuture().join();
    }

    Parallel parallel() {
        return Threads.of(threads);
    }

    @Override
    public void close() {
        runner.thenAccept(Runner::close);
    }
}
