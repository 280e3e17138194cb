package sonde.ops.metrics;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import sonde.actors.Meters;
import sonde.engine.Run;

/** One run's series. Micrometer holds their source weakly, so this holds it until they are removed. */
public final class RunMetrics implements AutoCloseable {
    private final MeterRegistry registry;
    private final Run run;
    private final List<Meter> meters = new ArrayList<>();

    public RunMetrics(MeterRegistry registry, String name, Run run) {
        this.registry = registry;
        this.run = run;
        Tags tags = Tags.of("run", name);
        counter(
                "sonde.draws",
                "Draws made after warm-up by all chains, before thinning",
                tags,
                r -> (double) r.latest().steps() * r.latest().chains());
        gauge(
                "sonde.min.ess",
                "Least bulk effective sample size at the latest check",
                tags,
                r -> r.latest().convergence().minEss());
        gauge(
                "sonde.min.tail.ess",
                "Least tail effective sample size at the latest check",
                tags,
                r -> r.latest().convergence().minTailEss());
        gauge(
                "sonde.multivariate.ess",
                "Multivariate effective sample size at the latest check",
                tags,
                r -> r.latest().convergence().multivariateEss());
        gauge(
                "sonde.max.rhat",
                "Greatest rank-normalised split R-hat at the latest check",
                tags,
                r -> r.latest().convergence().maxRhat());
        gauge(
                "sonde.acceptance.ratio",
                "Share of proposals accepted in this window or epoch",
                tags,
                r -> r.latest().acceptance());
        counter("sonde.model.evaluations", "Solves of the true model", tags, r ->
                (double) r.latest().checkpoint().tally().modelEvaluations());
        counter("sonde.surrogate.evaluations", "Evaluations of a surrogate", tags, r -> 0);
        gauge(
                "sonde.checkpoint.age.seconds",
                "Time since the latest checkpoint reached the disk",
                tags,
                Run::checkpointAgeSeconds);
        gauge("sonde.store.size.bytes", "Size of the run's store", tags, r ->
                (double) r.folder().storeBytes());
        counter("sonde.stage.restarts", "Stages restarted after a failure", tags, r ->
                (double) r.meters().restarts());
        for (Meters.Part part : Meters.Part.values()) {
            Tags stage = tags.and("stage", part.label());
            counter(
                    "sonde.stage.seconds",
                    "Time spent in a stage, summed over threads",
                    stage,
                    r -> r.meters().seconds(part));
            gauge(
                    "sonde.stage.queue.depth",
                    "Messages that a stage has yet to finish",
                    stage,
                    r -> r.meters().depth(part));
        }
    }

    private void gauge(String name, String help, Tags tags, ToDoubleFunction<Run> value) {
        meters.add(Gauge.builder(name, run, value).description(help).tags(tags).register(registry));
    }

    private void counter(String name, String help, Tags tags, ToDoubleFunction<Run> value) {
        meters.add(FunctionCounter.builder(name, run, value)
                .description(help)
                .tags(tags)
                .register(registry));
    }

    @Override
    public void close() {
        meters.forEach(registry::remove);
    }
}
