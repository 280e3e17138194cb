package sonde.ops.metrics;

import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.InfoSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import sonde.actors.Meters;
import sonde.engine.Run;
import sonde.engine.RunStatus;

/** The runs' series, made afresh at each scrape. A figure that is undefined has no series, rather than a NaN. */
final class RunMetrics implements MultiCollector {
    private static final List<Family> COUNTERS = List.of(
            new Family(
                    "sonde_draws",
                    "Draws made after warm-up by all chains, before thinning",
                    each(run -> run.figure("/steps") * run.figure("/chains"))),
            new Family("sonde_model_evaluations", "Solves of the true model", figure("/evaluations/model")),
            new Family("sonde_surrogate_evaluations", "Evaluations of a surrogate", figure("/evaluations/surrogate")),
            new Family("sonde_stage_restarts", "Stages restarted after a failure", live(run ->
                    (double) run.meters().restarts())),
            new Family("sonde_stage_seconds", "Time spent in a stage, summed over threads", byStage(Meters::seconds)));

    private static final List<Family> GAUGES = List.of(
            new Family("sonde_min_ess", "Least bulk effective sample size at the latest check", figure("/min_ess")),
            new Family(
                    "sonde_min_tail_ess",
                    "Least tail effective sample size at the latest check",
                    figure("/min_ess_tail")),
            new Family(
                    "sonde_multivariate_ess",
                    "Multivariate effective sample size at the latest check",
                    figure("/multivariate_ess")),
            new Family(
                    "sonde_max_rhat", "Greatest rank-normalised split R-hat at the latest check", figure("/max_rhat")),
            new Family(
                    "sonde_acceptance_ratio",
                    "Share of proposals accepted in this window or epoch",
                    figure("/acceptance")),
            new Family("sonde_store_size_bytes", "Size of the run's store", each(run -> (double) run.storeBytes())),
            new Family(
                    "sonde_run_status",
                    "1, for the status that the run has",
                    run -> Stream.of(new Point(labels(run).add("status", run.text("status")), 1))),
            new Family(
                    "sonde_checkpoint_age_seconds",
                    "Time since the latest checkpoint reached the disk",
                    live(Run::checkpointAgeSeconds)),
            new Family(
                    "sonde_progress_ratio",
                    "Share of sampling that is done, by forecast",
                    live(run -> run.latest().fractionDone())),
            new Family(
                    "sonde_remaining_seconds",
                    "Forecast of the time until the run stops",
                    live(run -> run.latest().secondsLeft())),
            new Family("sonde_stage_queue_depth", "Messages that a stage has yet to finish", byStage(Meters::depth)));

    private final Supplier<List<RunReading>> source;

    private record Point(Labels labels, double value) {}

    private record Family(String name, String help, Function<RunReading, Stream<Point>> points) {
        Stream<Point> of(List<RunReading> runs) {
            return runs.stream().flatMap(points).filter(point -> Double.isFinite(point.value()));
        }
    }

    RunMetrics(Supplier<List<RunReading>> source) {
        this.source = source;
    }

    @Override
    public MetricSnapshots collect() {
        List<RunReading> runs = source.get();
        MetricSnapshots.Builder all =
                MetricSnapshots.builder().metricSnapshot(titles(runs)).metricSnapshot(census(runs));
        for (Family family : COUNTERS) {
            CounterSnapshot.Builder counter =
                    CounterSnapshot.builder().name(family.name()).help(family.help());
            family.of(runs)
                    .forEach(point -> counter.dataPoint(CounterDataPointSnapshot.builder()
                            .labels(point.labels())
                            .value(point.value())
                            .build()));
            all.metricSnapshot(counter.build());
        }
        GAUGES.forEach(family -> all.metricSnapshot(gauge(family.name(), family.help(), family.of(runs))));
        return all.build();
    }

    private static MetricSnapshot titles(List<RunReading> runs) {
        InfoSnapshot.Builder info = InfoSnapshot.builder().name("sonde_run").help("The run's title");
        runs.forEach(run -> info.dataPoint(
                new InfoSnapshot.InfoDataPointSnapshot(labels(run).add("title", run.text("title")))));
        return info.build();
    }

    private static MetricSnapshot census(List<RunReading> runs) {
        return gauge(
                "sonde_runs",
                "Runs that have a status",
                Arrays.stream(RunStatus.values())
                        .map(RunStatus::label)
                        .map(status -> new Point(Labels.of("status", status), (double) runs.stream()
                                .filter(run -> run.text("status").equals(status))
                                .count())));
    }

    private static MetricSnapshot gauge(String name, String help, Stream<Point> points) {
        GaugeSnapshot.Builder gauge = GaugeSnapshot.builder().name(name).help(help);
        points.forEach(point -> gauge.dataPoint(GaugeDataPointSnapshot.builder()
                .labels(point.labels())
                .value(point.value())
                .build()));
        return gauge.build();
    }

    private static Labels labels(RunReading run) {
        return Labels.of("run", run.name());
    }

    private static Function<RunReading, Stream<Point>> each(ToDoubleFunction<RunReading> value) {
        return run -> Stream.of(new Point(labels(run), value.applyAsDouble(run)));
    }

    private static Function<RunReading, Stream<Point>> figure(String pointer) {
        return each(run -> run.figure(pointer));
    }

    private static Function<RunReading, Stream<Point>> live(ToDoubleFunction<Run> value) {
        return run -> run.live().stream().map(live -> new Point(labels(run), value.applyAsDouble(live)));
    }

    private static Function<RunReading, Stream<Point>> byStage(ToDoubleBiFunction<Meters, Meters.Part> value) {
        return run -> run.live().stream()
                .flatMap(live -> Arrays.stream(Meters.Part.values())
                        .map(part -> new Point(
                                labels(run).add("stage", part.label()), value.applyAsDouble(live.meters(), part))));
    }
}
