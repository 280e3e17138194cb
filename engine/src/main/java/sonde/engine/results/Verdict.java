package sonde.engine.results;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import sonde.inference.Figures;
import sonde.inference.plan.Methods;
import sonde.inference.sampling.Report;

/**
 * Whether a run's results can be used. It follows from the summary alone, and the terminal, the report, the live page and the
 * metrics all show this one. It joins two answers: {@code converged}, whether the sampler found the posterior, and {@code fits},
 * whether the model fits the data.
 *
 * @param notes what limits the results of a sound run by the user's own choice, and so is no warning
 */
public record Verdict(Grade grade, String headline, String reason, List<String> notes) {
    /** What Vehtari and others ask for. A stop rule can be set lower, but meeting it then proves little. */
    private static final double SOUND_ESS = 400;

    private static final double SOUND_RHAT = 1.01;

    /** How far the results can be relied on. */
    public enum Grade {
        GOOD,
        CAUTION,
        BAD,
        PENDING;

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public static Verdict of(JsonNode summary) {
        String status = summary.path("status").asText();
        boolean drawn = summary.path("draws").asLong() > 0;
        if (status.equals(RunStatus.RUNNING.label()) || status.equals(RunStatus.QUEUED.label())) {
            return pending(summary, drawn);
        }
        if (!status.equals(RunStatus.FINISHED.label())) {
            return verdict(
                    summary,
                    Grade.BAD,
                    drawn ? "Unfinished: do not rely on these results" : "Unfinished: there are no results yet",
                    status.equals(RunStatus.FAILED.label())
                            ? "The run failed. Once the cause below is mended, resume it to go on from its last checkpoint."
                            : "The run stopped before its end, and is " + status
                                    + (status.equals(RunStatus.CANCELLED.label())
                                            ? "."
                                            : ". Resume it to go on from its last checkpoint."));
        }
        return summary.path("converged").asBoolean() ? converged(summary) : failure(summary, drawn);
    }

    /** Brings a summary's own verdict up to date with the rest of it, and returns the summary. */
    public static ObjectNode putInto(ObjectNode summary) {
        Verdict verdict = of(summary);
        verdict.notes.forEach(summary.putObject("verdict")
                .put("grade", verdict.grade.label())
                .put("headline", verdict.headline)
                .put("reason", verdict.reason)
                .putArray("notes")::add);
        return summary;
    }

    /** Whether the one draw is the most probable field. */
    public static boolean isMode(JsonNode summary) {
        return Methods.traits(summary.path("method").asText(Methods.AUTO)).modeOnly();
    }

    private static boolean isIndependent(JsonNode summary) {
        return summary.path("min_ess").isNumber() && !summary.path("max_rhat").isNumber();
    }

    private static Verdict pending(JsonNode summary, boolean drawn) {
        if (drawn) {
            return verdict(
                    summary,
                    Grade.PENDING,
                    "Still sampling: do not rely on these results yet",
                    "The figures show the draws so far, and will change.");
        }
        return summary.path("approximate").asBoolean()
                ? verdict(
                        summary,
                        Grade.PENDING,
                        "Warming up: this is a first, approximate answer",
                        "It is a Gaussian about the best-fitting field. The true posterior replaces it, and may differ.")
                : verdict(
                        summary,
                        Grade.PENDING,
                        "Warming up: there are no results yet",
                        "The figures appear with the first draws.");
    }

    private static Verdict converged(JsonNode summary) {
        if (summary.path("prior_only").asBoolean()) {
            return verdict(
                    summary,
                    Grade.CAUTION,
                    "This is the prior alone: the data were ignored",
                    "Use it to judge whether the prior is plausible. Set sampler.prior_only to false to invert the data.");
        }
        if (isMode(summary)) {
            return verdict(
                    summary,
                    Grade.CAUTION,
                    "This is the most probable field alone",
                    "It comes without uncertainty. For that, set sampler.method to rpickle.");
        }
        if (summary.path("warnings").findValuesAsText("code").contains(Report.NOT_GAUSSIAN)) {
            return verdict(
                    summary,
                    Grade.CAUTION,
                    "Use as a first look only: this approximation may be far from the posterior",
                    "The model is far from linear over its draws, so its bands and its fit cannot be judged.");
        }
        if (!summary.path("fits").asBoolean(true)) {
            return verdict(
                    summary,
                    Grade.CAUTION,
                    "Use with care: the run converged, but the model does not fit the data",
                    "This is the posterior of the problem as it is stated, and its bands may be wrong."
                            + " Each warning says what to change.");
        }
        return summary.path("warnings").isEmpty() && notes(summary).isEmpty()
                ? verdict(
                        summary,
                        Grade.GOOD,
                        "The chains converged, and no check raised a warning",
                        "The results can be used as the posterior for this model, prior and noise."
                                + " The residuals look like that noise, which does not prove that the model is right.")
                : verdict(
                        summary,
                        Grade.CAUTION,
                        summary.path("warnings").isEmpty()
                                        && summary.path("approximate").asBoolean()
                                ? "Use with care: the results are approximate"
                                : "Use with care: the run met its stop rule, with warnings",
                        "Read each warning before you rely on the results.");
    }

    private static Verdict failure(JsonNode summary, boolean drawn) {
        if (!drawn) {
            return verdict(
                    summary, Grade.BAD, "There are no results", "The run reached a limit before it had any draws.");
        }
        String cause = "the chains have not converged";
        String reason = "The figures may change a good deal with a longer run.";
        JsonNode surrogate = summary.path("surrogate");
        String stop = summary.path("stop_reason").asText();
        if (isIndependent(summary)) {
            cause = "the draws are too few";
            reason = "The figures may change with a longer run.";
        } else if (surrogate.isObject() && !surrogate.path("trusted").asBoolean()) {
            cause = "the surrogate failed its check";
            reason = "The draws may describe another posterior than that of the true model.";
        } else if (stop.equals(Summary.DIVERGENCES) || stop.equals(Summary.UNVISITED_MODE)) {
            cause = "the chains missed part of the posterior";
            reason = "They agree with each other, so a longer run is unlikely to help.";
        }
        return verdict(summary, Grade.BAD, "Do not rely on these results: " + cause, reason);
    }

    private static Verdict verdict(JsonNode summary, Grade grade, String headline, String reason) {
        return new Verdict(grade, headline, reason, notes(summary));
    }

    private static List<String> notes(JsonNode summary) {
        if (!summary.path("converged").asBoolean()) {
            return summary.path("prior_only").asBoolean()
                    ? List.of("The data are ignored, since sampler.prior_only is set: the figures show the prior.")
                    : List.of();
        }
        List<String> notes = new ArrayList<>();
        if (!isMode(summary)
                && (summary.path("min_ess").asDouble() < SOUND_ESS
                        || summary.path("max_rhat").asDouble() > SOUND_RHAT)) {
            notes.add(
                    isIndependent(summary)
                            ? "The draws are few, so the results are rough: sound ones need at least 400. Resume with a higher stop.draws."
                            : "The stop rule is loose, so the results are rough: sound ones need an ESS of at least 400 and"
                                    + " an R-hat of at most 1.01. Resume with a higher stop.ess or a lower stop.rhat.");
        }
        if (summary.path("approximate").asBoolean()) {
            notes.add(
                    summary.path("pickle").isObject()
                            ? "The results are approximate: the model's equations hold only to a residual variance of "
                                    + Figures.brief(summary.at("/pickle/residual_variance")
                                            .asDouble()) + ", and the state has a Gaussian prior made from solves."
                            : "The draws come from an approximation to the posterior, however well the chains have mixed.");
        }
        return notes;
    }
}
