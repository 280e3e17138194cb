package sonde.ops.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import sonde.engine.results.Verdict;
import sonde.inference.Figures;
import sonde.inference.sampling.StopRule;
import sonde.ops.chart.Markup;

/**
 * A run's {@link Verdict}, with its warnings and the figures behind it.
 *
 * @param fitted the coverage of the fitted data, and {@code heldOut} that of the others
 */
record VerdictSection(JsonNode summary, StopRule rule, Fit.Coverage fitted, Fit.Coverage heldOut) {
    void writeTo(Markup out) {
        Verdict verdict = Verdict.of(summary);
        out.open("section").set("class", "verdict " + verdict.grade().label());
        out.element("h2", verdict.headline()).element("p", verdict.reason());
        List<String> cautions = new ArrayList<>(summary.path("warnings").findValuesAsText("message"));
        cautions.addAll(verdict.notes());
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
        if (Verdict.isMode(summary)) {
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
