package sonde.ops.metrics;

import com.fasterxml.jackson.core.JsonPointer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleBiFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sonde.actors.Meters;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Verdict;
import sonde.engine.run.Run;

/**
 * Some runs' series in Prometheus's text format. A figure that is undefined has no series, rather than a NaN. A client
 * library would build, check and sort thousands of samples at each scrape, while the cores are all busy.
 */
final class RunMetrics {
    private static final JsonPointer STEPS = JsonPointer.compile("/steps");
    private static final JsonPointer CHAINS = JsonPointer.compile("/chains");

    private final List<RunReading> runs;
    private final List<Family> families = new ArrayList<>();

    private record Family(String header, StringBuilder samples) {}

    RunMetrics(List<RunReading> runs) {
        this.runs = runs;
        ofAllRuns();
        ofLiveRuns();
    }

    /** Whether these are still the readings that it was made from. */
    boolean isOf(List<RunReading> readings) {
        return runs.equals(readings);
    }

    /** Writes these series and those of other runs, each family together, and then how many runs have each status. */
    void writeWith(RunMetrics others, StringBuilder out) {
        for (int i = 0; i < families.size(); i++) {
            out.append(families.get(i).header())
                    .append(families.get(i).samples())
                    .append(others.families.get(i).samples());
        }
        Map<String, Long> byStatus = Stream.concat(runs.stream(), others.runs.stream())
                .collect(Collectors.groupingBy(run -> run.text("status"), Collectors.counting()));
        out.append(header("sonde_runs", "Runs that have a status"));
        for (RunStatus status : RunStatus.values()) {
            sample(out, "sonde_runs", (double) byStatus.getOrDefault(status.label(), 0L), "status", status.label());
        }
    }

    private void ofAllRuns() {
        each(
                "sonde_draws_total",
                "Draws made after warm-up by all chains, before thinning",
                run -> run.figure(STEPS) * run.figure(CHAINS));
        figure("sonde_model_evaluations_total", "Solves of the true model", "/evaluations/model");
        figure("sonde_surrogate_evaluations_total", "Evaluations of a surrogate", "/evaluations/surrogate");
        figure("sonde_min_ess", "Least bulk effective sample size at the latest check", "/min_ess");
        figure("sonde_min_tail_ess", "Least tail effective sample size at the latest check", "/min_ess_tail");
        figure("sonde_multivariate_ess", "Multivariate effective sample size at the latest check", "/multivariate_ess");
        figure("sonde_max_rhat", "Greatest rank-normalised split R-hat at the latest check", "/max_rhat");
        figure("sonde_acceptance_ratio", "Share of proposals accepted in this window or epoch", "/acceptance");
        each("sonde_store_size_bytes", "Size of the run's store", run -> (double) run.storeBytes());
        figure("sonde_run_converged", "1 if the run has finished and its sampler found the posterior", "/converged");
        figure("sonde_run_fits", "1 if the residuals look like the stated noise, once that is judged", "/fits");
        StringBuilder verdicts = family("sonde_run_verdict", "1, with the grade of the run's verdict as a label");
        for (RunReading run : runs) {
            String grade = Verdict.of(run.summary()).grade().label();
            sample(verdicts, "sonde_run_verdict", 1, "run", run.name(), "grade", grade);
        }
        labelled("sonde_run_status", "1, with the run's status as a label", "status");
        labelled("sonde_run_info", "1, with the run's title as a label", "title");
    }

    private void ofLiveRuns() {
        live(
                "sonde_checkpoint_age_seconds",
                "Time since the latest checkpoint reached the disk",
                Run::checkpointAgeSeconds);
        live(
                "sonde_progress_ratio",
                "Share of sampling that is done, by forecast",
                run -> run.latest().fractionDone());
        live(
                "sonde_remaining_seconds",
                "Forecast of the time until the run stops",
                run -> run.latest().secondsLeft());
        live("sonde_stage_restarts_total", "Stages restarted after a failure", run ->
                (double) run.meters().restarts());
        byStage("sonde_stage_seconds_total", "Time spent in a stage, summed over threads", Meters::seconds);
        byStage("sonde_stage_queue_depth", "Messages that a stage has yet to finish", Meters::depth);
    }

    private void figure(String name, String help, String inSummary) {
        JsonPointer pointer = JsonPointer.compile(inSummary);
        each(name, help, run -> run.figure(pointer));
    }

    private void live(String name, String help, ToDoubleFunction<Run> value) {
        each(name, help, run -> run.live().map(value::applyAsDouble).orElse(Double.NaN));
    }

    private void each(String name, String help, ToDoubleFunction<RunReading> value) {
        StringBuilder out = family(name, help);
        runs.forEach(run -> sample(out, name, value.applyAsDouble(run), "run", run.name()));
    }

    private void labelled(String name, String help, String key) {
        StringBuilder out = family(name, help);
        runs.forEach(run -> sample(out, name, 1, "run", run.name(), key, run.text(key)));
    }

    private void byStage(String name, String help, ToDoubleBiFunction<Meters, Meters.Part> value) {
        StringBuilder out = family(name, help);
        for (Meters.Part part : Meters.Part.values()) {
            runs.forEach(run -> run.live()
                    .ifPresent(live -> sample(
                            out,
                            name,
                            value.applyAsDouble(live.meters(), part),
                            "run",
                            run.name(),
                            "stage",
                            part.label())));
        }
    }

    private StringBuilder family(String name, String help) {
        StringBuilder samples = new StringBuilder();
        families.add(new Family(header(name, help), samples));
        return samples;
    }

    static String header(String name, String help) {
        return "# HELP " + name + " " + help + "\n# TYPE " + name
                + (name.endsWith("_total") ? " counter\n" : " gauge\n");
    }

    /** Takes each label's name and then its value. */
    static void sample(StringBuilder out, String name, double value, String... labels) {
        if (!Double.isFinite(value)) {
            return;
        }
        out.append(name);
        for (int i = 0; i < labels.length; i += 2) {
            String escaped =
                    labels[i + 1].replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n");
            out.append(i == 0 ? '{' : ',')
                    .append(labels[i])
                    .append("=\"")
                    .append(escaped)
                    .append('"');
        }
        out.append("} ").append(value).append('\n');
    }
}
