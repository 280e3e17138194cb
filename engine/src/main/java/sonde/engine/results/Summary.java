package sonde.engine.results;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.Experiment;
import sonde.formats.results.Json;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.method.surrogate.SurrogateState;
import sonde.inference.method.surrogate.Trust;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Report;
import sonde.protocol.Checkpoint;
import sonde.protocol.StopReason;
import sonde.protocol.Tally;
import sonde.storage.RunFolder;

/** {@code summary.json}. */
public final class Summary {
    /** The stop reason of chains that converged on a surrogate that is in doubt. */
    public static final String UNTRUSTED = "untrusted_surrogate";

    /** The stop reasons of chains that met the rule, but missed a narrow part of the posterior, or a better mode. */
    public static final String DIVERGENCES = "divergences";

    public static final String UNVISITED_MODE = "unvisited_mode";

    static final String FILE = "summary.json";
    private static final int SCHEMA = 1;

    /** What a run that has not been set up cannot know. */
    private static final List<String> UNKNOWN = List.of(
            "title",
            "version",
            "stop_reason",
            "method",
            "kernels",
            "prior_only",
            "seed",
            "chains",
            "temperatures",
            "epoch",
            "thin",
            "observations",
            "modes",
            "tail_modes",
            "captured_variance",
            "acceptance",
            "min_ess",
            "min_ess_tail",
            "max_rhat",
            "multivariate_ess",
            "rms_misfit",
            "fits",
            "surrogate",
            "approximation",
            "pickle");

    private Summary() {}

    /** Takes NaN for a misfit that is not known. */
    public static ObjectNode of(Snapshot snapshot, RunStatus status, double rmsMisfit) {
        Inversion inversion = snapshot.inversion();
        Checkpoint checkpoint = snapshot.checkpoint();
        Convergence convergence = snapshot.convergence();
        Tally tally = checkpoint.tally();
        boolean finished = status == RunStatus.FINISHED;
        ObjectNode summary = Json.object()
                .put("schema", SCHEMA)
                .put("title", inversion.problem().title())
                .put("version", inversion.setup().build())
                .put("status", status.label())
                .put(
                        "stop_reason",
                        checkpoint
                                .stopReason()
                                .filter(reason -> finished)
                                .map(reason -> label(snapshot, reason))
                                .orElse(null))
                .put("converged", finished && snapshot.converged())
                .putNull("fits")
                .put("approximate", snapshot.isApproximate())
                .put("method", snapshot.method())
                .put("kernels", inversion.plan().setting().path().label())
                .put("prior_only", inversion.target().priorOnly())
                .put("seed", inversion.plan().setting().seed())
                .put("chains", snapshot.chains())
                .put("temperatures", snapshot.report().temperatures())
                .put("epoch", checkpoint.epoch())
                .put("steps", snapshot.steps())
                .put("thin", checkpoint.stride())
                .put("draws", snapshot.storedDraws())
                .put("observations", inversion.observations())
                .put("modes", inversion.layout().modes())
                .put(
                        "tail_modes",
                        inversion.ofFields().layout().modes()
                                - inversion.layout().modes())
                .put("captured_variance", inversion.capturedVariance())
                .put("acceptance", Json.number(inversion.traits().markov() ? snapshot.acceptance() : Double.NaN))
                .put("divergences", checkpoint.warmingUp() ? 0 : tally.divergences())
                .put("min_ess", Json.number(convergence.minEss()))
                .put("min_ess_tail", Json.number(convergence.minTailEss()))
                .put("max_rhat", Json.number(convergence.maxRhat()))
                .put("multivariate_ess", Json.number(convergence.multivariateEss()))
                .put("rms_misfit", Json.number(rmsMisfit));
        putParameters(summary.putObject("parameters"), inversion.layout(), convergence.marginals());
        summary.set(
                "surrogate",
                snapshot.surrogate().map(state -> describe(snapshot, state)).orElse(null));
        putCounts(summary, snapshot.modelEvaluations(), snapshot.surrogateEvaluations(), tally);
        putFitted(summary.putObject("fitted"), inversion);
        putParts(summary, inversion.outline().fields());
        putMethodSection(summary, snapshot);
        if (inversion.traits().modeOnly()) {
            Stream.of("min_ess", "min_ess_tail", "multivariate_ess").forEach(summary::putNull);
        }
        Json.putWarnings(summary, Advice.on(snapshot));
        return Verdict.putInto(summary);
    }

    private static void putFitted(ObjectNode fitted, Inversion inversion) {
        for (Inversion each : inversion.byField()) {
            String name = each.problem().experiment().fieldName();
            each.problem()
                    .fieldPrior()
                    .fitted(each.derived())
                    .forEach((key, value) -> fitted.put(name.isEmpty() ? key : key + "_" + name, value));
        }
    }

    private static void putMethodSection(ObjectNode summary, Snapshot snapshot) {
        summary.set(
                "approximation",
                snapshot.report()
                        .detail(Report.Approximation.class)
                        .map(own -> Json.object()
                                .put("non_gaussianity", Json.number(own.nonGaussianity()))
                                .put("solved_draws", own.solvedDraws())
                                .put("corrected", own.corrected()))
                        .orElse(null));
        summary.putNull("pickle");
        snapshot.report()
                .detail(Report.Section.class)
                .ifPresent(section -> summary.set(
                        section.name(),
                        ((ObjectNode) Objects.requireNonNull(tree(section.values())))
                                .put("failed_optimisations", snapshot.failedOptimisations())));
    }

    private static String label(Snapshot snapshot, StopReason reason) {
        if (reason != StopReason.CONVERGED || snapshot.converged()) {
            return reason.label();
        }
        return snapshot.hasUnvisitedMode()
                ? UNVISITED_MODE
                : snapshot.hasTooManyDivergences() ? DIVERGENCES : UNTRUSTED;
    }

    private static @Nullable JsonNode tree(Object value) {
        if (value instanceof Map<?, ?> map) {
            ObjectNode object = Json.object();
            map.forEach((key, inner) -> object.set(key.toString(), tree(inner)));
            return object;
        }
        if (value instanceof List<?> list) {
            ArrayNode array = Json.object().arrayNode();
            list.forEach(inner -> array.add(tree(inner)));
            return array;
        }
        return value instanceof Boolean flag
                ? BooleanNode.valueOf(flag)
                : Double.isFinite(((Number) value).doubleValue()) ? Json.of((Number) value) : null;
    }

    public static ObjectNode withWarning(ObjectNode summary, Warning warning) {
        summary.withArray("warnings").addObject().put("code", warning.code()).put("message", warning.message());
        return Verdict.putInto(summary);
    }

    /** The same keys, for a run that has not been set up. */
    public static ObjectNode blank() {
        ObjectNode summary = Json.object()
                .put("schema", SCHEMA)
                .put("status", RunStatus.QUEUED.label())
                .put("converged", false)
                .put("approximate", false)
                .put("steps", 0)
                .put("draws", 0)
                .put("divergences", 0);
        UNKNOWN.forEach(summary::putNull);
        summary.putObject("parameters");
        summary.putObject("fitted");
        putParts(summary, List.of());
        putCounts(summary, 0, 0, Tally.NONE);
        Json.putWarnings(summary, List.of());
        return Verdict.putInto(summary);
    }

    /** The misfits and forecasts need solves, so {@link Results#summary} fills them in. */
    private static void putParts(ObjectNode summary, List<Experiment> fields) {
        fields.stream()
                .map(Experiment::fieldName)
                .filter(name -> !name.isEmpty())
                .forEach(summary.putArray("fields")::add);
        summary.putArray("misfits");
        summary.putObject("forecasts");
    }

    private static void putCounts(ObjectNode summary, long model, long surrogate, Tally tally) {
        summary.putObject("evaluations")
                .put("model", model)
                .put("surrogate", surrogate)
                .put("rejected", tally.unsolvable())
                .put("retried", tally.retried());
        summary.putObject("seconds")
                .put("setup", tally.setupSeconds())
                .put("warmup", tally.warmUpSeconds())
                .put("sampling", tally.samplingSeconds())
                .put("total", tally.setupSeconds() + tally.warmUpSeconds() + tally.samplingSeconds());
    }

    private static ObjectNode describe(Snapshot snapshot, SurrogateState state) {
        Trust trust = state.trust();
        return Json.object()
                .put(
                        "kind",
                        snapshot.inversion()
                                .problem()
                                .sampling()
                                .surrogate()
                                .kind()
                                .label())
                .put("exact", state.corrected())
                .put("trusted", snapshot.isModelTrusted())
                .put("checked_draws", trust.solves())
                .put("error_over_noise", Json.number(trust.errorOverNoise()))
                .put("pareto_k", Json.number(trust.paretoK()))
                .put("importance_ess", Json.number(trust.essShare() * trust.solves()))
                .put("mean_shift", Json.number(trust.shifts().mean()))
                .put("sd_shift", Json.number(trust.shifts().sd()))
                .put("shift_error", Json.number(trust.shifts().error()))
                .put("prior_error", Json.number(state.priorError()));
    }

    private static void putParameters(ObjectNode parameters, Layout layout, List<Marginal> marginals) {
        for (int row : layout.parameterRows()) {
            Marginal marginal = marginals.isEmpty() ? Marginal.UNKNOWN : marginals.get(row);
            parameters
                    .putObject(layout.name(row))
                    .put("prior", layout.prior(row).toString())
                    .put("mean", Json.number(marginal.mean()))
                    .put("sd", Json.number(marginal.sd()))
                    .put("q05", Json.number(marginal.q05()))
                    .put("q50", Json.number(marginal.q50()))
                    .put("q95", Json.number(marginal.q95()))
                    .put("ess_bulk", Json.number(marginal.essBulk()))
                    .put("ess_tail", Json.number(marginal.essTail()))
                    .put("rhat", Json.number(marginal.rhat()));
        }
    }

    /**
     * A run's summary as it stands. The file is believed while its writer lives, or if it tells of an orderly end;
     * otherwise the summary is worked out from the store. Nothing is written.
     */
    public static ObjectNode current(RunFolder folder) {
        boolean live = folder.hasWriter();
        Optional<ObjectNode> written = read(folder);
        boolean saysRunning = written.filter(
                        summary -> summary.path("status").asText().equals(RunStatus.RUNNING.label()))
                .isPresent();
        if (written.isPresent() && saysRunning == live && (live || StoreDamage.agreesWith(written.get(), folder))) {
            return written.get();
        }
        try (RunView view = RunView.open(folder)) {
            Results results = view.results();
            Snapshot snapshot = results.snapshot();
            if (live || saysRunning || snapshot.checkpoint().stopReason().isEmpty()) {
                return of(snapshot, live ? RunStatus.RUNNING : RunStatus.INTERRUPTED, Double.NaN);
            }
            return results.summary();
        }
    }

    /** The file as it was last written, if it is whole. */
    public static Optional<ObjectNode> read(RunFolder folder) {
        try {
            return Json.read(Files.readString(folder.path().resolve(FILE))).filter(summary -> summary.has("status"));
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
