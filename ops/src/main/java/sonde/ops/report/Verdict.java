package sonde.ops.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import sonde.inference.Figures;
import sonde.inference.plan.Methods;
import sonde.inference.sampling.StopRule;
import sonde.ops.chart.Markup;

/**
 * Whether a run can be trusted, and if not what to change. It never says more than the summary supports.
 *
 * @param fitted the coverage of the fitted data, and {@code heldOut} that of the others
 */
record Verdict(JsonNode summary, StopRule rule, Fit.Coverage fitted, Fit.Coverage heldOut) {
    /** What Vehtari and others ask for. A stop rule can be set lower, but meeting it then proves little. */
    private static final double SOUND_ESS = 400;

    private static final double SOUND_RHAT = 1.01;

    /** How far the results can be relied on. */
    enum Grade {
        GOOD,
        CAUTION,
        BAD,
        PENDING
    }

    /** The verdict in a line, and in a few sentences. */
    record Finding(Grade grade, String headline, String reason) {}

    /** Whether the one draw is the most probable field. */
    static boolean isMode(JsonNode summary) {
        return Methods.traits(summary.path("method").asText(Methods.AUTO)).modeOnly();
    }

    Finding finding() {
        String status = summary.path("status").asText();
        boolean drawn = summary.path("draws").asLong() > 0;
        if (status.equals("running") || status.equals("queued")) {
            return drawn
                    ? new Finding(
                            Grade.PENDING,
                            "Still sampling: do not rely on these results yet",
                            "The figures show the draws so far, and will change.")
                    : summary.path("approximate").asBoolean()
                            ? new Finding(
                                    Grade.PENDING,
                                    "Warming up: this is a first, approximate answer",
                                    "It is a Gaussian about the best-fitting field. The true posterior replaces it, and may differ.")
                            : new Finding(
                                    Grade.PENDING,
                                    "Warming up: there are no results yet",
                                    "The figures appear with the first draws.");
        }
        if (!status.equals("finished")) {
            return new Finding(
                    Grade.BAD,
                    drawn ? "Unfinished: do not rely on these results" : "Unfinished: there are no results yet",
                    Report.isFailed(summary)
                            ? "The run failed. Once the cause below is mended, resume it to go on from its last checkpoint."
                            : "The run stopped before its end, and is " + status
                                    + (status.equals("cancelled")
                                            ? "."
                                            : ". Resume it to go on from its last checkpoint."));
        }
        if (!summary.path("converged").asBoolean()) {
            return failure(drawn);
        }
        if (summary.path("prior_only").asBoolean()) {
            return new Finding(
                    Grade.CAUTION,
                    "This is the prior alone: the data were ignored",
                    "Use it to judge whether the prior is plausible. Set sampler.prior_only to false to invert the data.");
        }
        if (isMode(summary)) {
            return new Finding(
                    Grade.CAUTION,
                    "This is the most probable field alone",
                    "It comes without uncertainty. For that, set sampler.method to rpickle.");
        }
        return cautions().isEmpty()
                ? new Finding(
                        Grade.GOOD,
                        "The chains converged, and no check raised a warning",
                        "The results can be used as the posterior for this model, prior and noise."
                                + " Convergence does not show that those are right: look at the residuals too.")
                : new Finding(
                        Grade.CAUTION,
                        "Use with care: the run met its stop rule, with warnings",
                        "Read each warning before you rely on the results.");
    }

    private Finding failure(boolean drawn) {
        if (!drawn) {
            return new Finding(Grade.BAD, "There are no results", "The run reached a limit before it had any draws.");
        }
        if (rule.independent()) {
            return new Finding(
                    Grade.BAD,
                    "Do not rely on these results: the draws are too few",
                    "The figures may change with a longer run.");
        }
        JsonNode surrogate = summary.path("surrogate");
        return surrogate.isObject() && !surrogate.path("trusted").asBoolean()
                ? new Finding(
                        Grade.BAD,
                        "Do not rely on these results: the surrogate failed its check",
                        "The draws may describe another posterior than that of the true model.")
                : new Finding(
                        Grade.BAD,
                        "Do not rely on these results: the chains have not converged",
                        "The figures may change a good deal with a longer run.");
    }

    /** The summary's warnings, and what the report itself finds in a run that has converged. */
    List<String> cautions() {
        List<String> cautions = new ArrayList<>();
        for (JsonNode warning : summary.path("warnings")) {
            cautions.add(warning.path("message").asText());
        }
        if (!summary.path("converged").asBoolean()) {
            if (summary.path("prior_only").asBoolean()) {
                cautions.add("The data are ignored, since sampler.prior_only is set: the figures show the prior.");
            }
            return cautions;
        }
        if (!isMode(summary)
                && !(number("min_ess") >= SOUND_ESS && (rule.independent() || number("max_rhat") <= SOUND_RHAT))) {
            cautions.add(
                    rule.independent()
                            ? "The draws are few, so the results are rough: sound ones need at least 400. Resume with a higher stop.draws."
                            : "The stop rule is loose, so the results are rough: sound ones need an ESS of at least 400 and"
                                    + " an R-hat of at most 1.01. Resume with a higher stop.ess or a lower stop.rhat.");
        }
        if (summary.path("approximate").asBoolean()) {
            cautions.add(
                    summary.path("pickle").isObject()
                            ? "The results are approximate: the model's equations hold only to a residual variance of "
                                    + Figures.brief(summary.at("/pickle/residual_variance")
                                            .asDouble()) + ", and the state has a Gaussian prior made from solves."
                            : "The draws come from an approximation to the posterior, however well the chains have mixed.");
        }
        if (fitted.poor()) {
            cautions.add("The fit is poor: only " + share(fitted) + " of the data lie in their 5–95% predictive bands."
                    + " Check the noise level, the units, and whether the model and prior can explain the data.");
        }
        if (heldOut.poor()) {
            cautions.add("Only " + share(heldOut) + " of the rows that were not fitted lie in their 5–95% predictive"
                    + " bands. Unless they were left out as faulty, the bands are too narrow.");
        }
        return cautions;
    }

    void writeTo(Markup out) {
        Finding finding = finding();
        out.open("section").set("class", "verdict " + finding.grade().name().toLowerCase(Locale.ROOT));
        out.element("h2", finding.headline()).element("p", finding.reason());
        List<String> cautions = cautions();
        if (!cautions.isEmpty()) {
            out.open("ul");
            for (String caution : cautions) {
                out.element("li", caution);
            }
            out.close();
        }
        if (summary.path("draws").asLong() > 0) {
            evidence(out);
        }
        JsonNode surrogate = summary.path("surrogate");
        if (surrogate.isObject()) {
            out.open("p").set("class", "surrogate").text(describe(surrogate)).close();
        }
        out.close();
    }

    private void evidence(Markup out) {
        out.open("dl");
        String draws = Figures.count(summary.path("draws").asLong());
        if (isMode(summary)) {
            figure(out, "RMS misfit", Figures.rounded(number("rms_misfit"), 3), "in the data's units");
        } else if (rule.independent()) {
            figure(out, "Independent draws", draws, Figures.ess(rule.ess()) + " or more wanted");
        } else {
            figure(out, "Least ESS", Figures.ess(number("min_ess")), Figures.ess(rule.ess()) + " or more wanted");
            figure(
                    out,
                    "Greatest R-hat",
                    Figures.rhat(number("max_rhat")),
                    Figures.full(rule.rhat()) + " or less wanted");
            figure(
                    out,
                    "Draws",
                    draws,
                    "in " + NumberText.counted(summary.path("chains").asLong(), "chain"));
        }
        if (fitted.count() > 0) {
            figure(out, "RMS misfit", Figures.rounded(number("rms_misfit"), 3), "in the data's units");
            figure(
                    out,
                    "Data in 5–95% band",
                    share(fitted),
                    "of " + Figures.count(fitted.count()) + "; about 90% expected");
        }
        if (heldOut.count() > 0) {
            figure(out, "Rows not fitted", share(heldOut), "of " + Figures.count(heldOut.count()) + " in band");
        }
        out.close();
    }

    private static void figure(Markup out, String name, String value, String note) {
        out.open("div").element("dt", name).open("dd").element("b", value).element("small", note);
        out.close().close();
    }

    private static String describe(JsonNode surrogate) {
        StringBuilder line =
                new StringBuilder("Surrogate: ").append(surrogate.path("kind").asText());
        line.append(
                surrogate.path("exact").asBoolean() ? ", corrected by the true model" : ", in place of the true model");
        if (surrogate.path("error_over_noise").isNumber()) {
            line.append("; its error is ")
                    .append(Figures.rounded(surrogate.path("error_over_noise").asDouble(), 2))
                    .append(" times the noise");
        }
        if (surrogate.path("pareto_k").isNumber()) {
            line.append("; Pareto k is ")
                    .append(Figures.rounded(surrogate.path("pareto_k").asDouble(), 2));
        }
        return line.append(
                        surrogate.path("trusted").asBoolean() ? ". It is trusted." : ". It has not passed its check.")
                .toString();
    }

    private static String share(Fit.Coverage coverage) {
        return Figures.percent((double) coverage.inside() / coverage.count());
    }

    private double number(String key) {
        return summary.path(key).asDouble(Double.NaN);
    }
}
