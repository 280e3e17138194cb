package sonde.ops.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.File;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.actors.pool.Pool;

/** All that a process tells Prometheus: of the JVM, of its runs, and of the disk that they are on. */
public final class Metrics implements AutoCloseable {
    public static final String CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8";

    private final PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    private volatile Supplier<List<RunReading>> runs = List::of;
    private volatile Optional<Pool> pool = Optional.empty();
    /** The series of the runs that are not sampling, which are most, and seldom change. */
    private volatile RunMetrics idleRuns = new RunMetrics(List.of());

    public Metrics() {
        new JvmMemoryMetrics().bindTo(registry);

        new FileDescriptorMetrics().bindTo(registry);
        new UptimeMetrics().bindTo(registry);
        Gauge.builder("jvm.threads.live.threads", ManagementFactory.getThreadMXBean()::getThreadCount)
                .description("Threads that are alive")
                .register(registry);
        // Micrometer's own processor figures have names that promtool refuses.
        FunctionCounter.builder("process.cpu.seconds", this, metrics -> cpuSeconds())
                .description("Processor time used by the process")
                .register(registry);
        FunctionCounter.builder("jvm.gc.seconds", this, metrics -> collectionSeconds())
                .description("Time spent collecting garbage")
                .register(registry);
    }

    /** Adds the runs in a folder. They are asked for at each scrape, so one that has gone leaves no series. */
    public void watch(Path folder, Supplier<List<RunReading>> runs) {
        File disk = folder.toFile();
        Gauge.builder("sonde.disk.free.bytes", disk::getUsableSpace)
                .description("Usable space on the disk that holds the runs")
                .register(registry);
        Gauge.builder("sonde.disk.size.bytes", disk::getTotalSpace)
                .description("Size of the disk that holds the runs")
                .register(registry);
        this.runs = runs;
    }

    /** Adds a pool, and any workers that join it. */
    public void watch(Pool watched) {
        pool = Optional.of(watched);
    }

    /** In the text format of {@link #CONTENT_TYPE}. */
    public String scrape() {
        List<RunReading> all = runs.get();
        List<RunReading> idle = all.stream().filter(run -> run.live().isEmpty()).toList();
        RunMetrics known = idleRuns;
        if (!known.isOf(idle)) {
            known = new RunMetrics(idle);
            idleRuns = known;
        }
        StringBuilder out = new StringBuilder(registry.scrape());
        known.writeWith(
                new RunMetrics(
                        all.stream().filter(run -> run.live().isPresent()).toList()),
                out);
        pool.ifPresent(watched -> WorkerMetrics.write(watched.reading(), out));
        return out.toString();
    }

    private static double cpuSeconds() {
        return ProcessHandle.current()
                        .info()
                        .totalCpuDuration()
                        .orElse(Duration.ZERO)
                        .toMillis()
                / 1e3;
    }

    private static double collectionSeconds() {
        return ManagementFactory.getGarbageCollectorMXBeans().stream()
                        .mapToLong(GarbageCollectorMXBean::getCollectionTime)
                        .sum()
                / 1e3;
    }

    @Override
    public void close() {
        registry.close();
    }
}
