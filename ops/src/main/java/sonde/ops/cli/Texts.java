package sonde.ops.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Verdict;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.plan.Methods;
import sonde.inference.sampling.Traits;

/** Results as people read them. */
final class Texts {
    private Texts() {}

    static String introduction(Inversion inversion, Path folder) {
        String title = inversion.problem().title();
        return (title.isEmpty() ? "" : title + "\n") + Figures.count(inversion.observations()) + " observations"
                + (inversion.target().priorOnly() ? " (ignored: prior only), " : ", ")
                + inversion.layout().modes() + " modes holding "
                + Figures.percent(inversion.capturedVariance()) + " of the prior variance, "
                + inversion.plan().setting().chains() + " chains, into " + folder;
    }

    static String summary(JsonNode summary) {
        String status = summary.path("status").asText();
        String verdict = !status.equals(RunStatus.FINISHED.label())
                ? "The run is " + status
                : summary.path("converged").asBoolean() ? "Converged" : "NOT CONVERGED";
        if (summary.path("draws").asLong() == 0) {
            return verdict + ", with no draws yet, after "
                    + Figures.count(summary.at("/evaluations/model").asLong()) + " solves.\n";
        }
        List<List<String>> rows =
                new ArrayList<>(List.of(List.of("", "mean", "sd", "5%", "50%", "95%", "ESS", "R-hat")));
        for (Map.Entry<String, JsonNode> parameter : summary.path("parameters").properties()) {
            JsonNode figures = parameter.getValue();
            List<String> row = new ArrayList<>(List.of(parameter.getKey()));
            Stream.of("mean", "sd", "q05", "q50", "q95").forEach(key -> row.add(Figures.brief(number(figures, key))));
            row.addAll(List.of(Figures.ess(number(figures, "ess_bulk")), Figures.rhat(number(figures, "rhat"))));
            rows.add(row);
        }
        return withoutChains(summary, verdict)
                        .orElse(verdict + ": least ESS " + Figures.ess(number(summary, "min_ess")) + ", greatest R-hat "
                                + Figures.rhat(number(summary, "max_rhat"))
                                + ", from " + summary.path("chains").asInt() + " chains of "
                                + Figures.count(summary.path("steps").asLong()) + " steps in "
                                + duration(summary.at("/seconds/total").asDouble()) + ".\n")
                + approximation(summary)
                + (rows.size() > 1 ? "\n" + table(rows) + "\n" : "")
                + surrogate(summary)
                + misfits(summary)
                + forecasts(summary)
                + verdict(summary);
    }

    private static String misfits(JsonNode summary) {
        if (summary.path("misfits").size() < 2) {
            return summary.path("rms_misfit").isNumber()
                    ? "The data are fitted to " + Figures.brief(number(summary, "rms_misfit")) + " rms.\n"
                    : "";
        }
        return summary.path("misfits")
                .valueStream()
                .map(misfit -> Figures.brief(number(misfit, "rms")) + " rms in "
                        + Stream.of("dataset", "group")
                                .map(key -> misfit.path(key).asText())
                                .filter(name -> !name.isEmpty())
                                .reduce((set, group) -> set + "/" + group)
                                .orElse("no group"))
                .collect(Collectors.joining(", ", "The data are fitted to ", ".\n"));
    }

    private static String forecasts(JsonNode summary) {
        List<List<String>> rows =
                new ArrayList<>(List.of(List.of("Forecast", "5%", "50%", "95%", "threshold", "chance above")));
        for (Map.Entry<String, JsonNode> forecast : summary.path("forecasts").properties()) {
            JsonNode figures = forecast.getValue();
            List<String> row = new ArrayList<>(List.of(forecast.getKey()));
            Stream.of("q05", "q50", "q95").forEach(key -> row.add(Figures.brief(number(figures, key))));
            row.addAll(
                    figures.path("p_above").isNumber()
                            ? List.of(
                                    Figures.brief(number(figures, "threshold")),
                                    Figures.percent(number(figures, "p_above")))
                            : List.of("", ""));
            rows.add(row);
        }
        return rows.size() > 1 ? "\n" + table(rows) : "";
    }

    private static String verdict(JsonNode summary) {
        Verdict verdict = Verdict.of(summary);
        return Stream.concat(Stream.of(verdict.headline() + "."), verdict.notes().stream())
                .collect(Collectors.joining("\n", "", "\n"));
    }

    /** The first line for draws that are no Markov chain's, which have no R-hat; nothing for others. */
    private static Optional<String> withoutChains(JsonNode summary, String verdict) {
        String time = " in " + duration(summary.at("/seconds/total").asDouble()) + ".\n";
        Traits traits = Methods.traits(summary.path("method").asText(Methods.AUTO));
        if (traits.modeOnly()) {
            return Optional.of("Found the most probable field" + time);
        }
        boolean drawn = summary.path("converged").asBoolean()
                && summary.path("approximate").asBoolean();
        return Optional.of((drawn ? "Finished" : verdict) + ": "
                        + Figures.count(summary.path("draws").asLong()) + " independent draws" + time)
                .filter(any -> !traits.markov() && !summary.path("acceptance").isNumber());
    }

    /** Empty for a method that is exact, or whose surrogate is described instead. */
    private static String approximation(JsonNode summary) {
        JsonNode pickle = summary.path("pickle");
        if (pickle.isObject()) {
            return "The posterior is approximate: the model's equations hold to a residual variance of "
                    + Figures.brief(pickle.path("residual_variance").asDouble())
                    + (pickle.path("held_out").isEmpty() ? ".\n" : ", chosen by held-out measurements.\n");
        }
        if (!summary.path("approximate").asBoolean()
                || summary.path("surrogate").isObject()) {
            return "";
        }
        return summary.path("max_rhat").isNumber()
                ? "The result files still hold the first, approximate answer; 'sonde report' draws the chains so far.\n"
                : "The posterior is approximate: it is a Gaussian about the best-fitting field.\n";
    }

    private static String surrogate(JsonNode summary) {
        JsonNode surrogate = summary.path("surrogate");
        if (!surrogate.isObject()) {
            return "";
        }
        String trust = surrogate.path("exact").asBoolean()
                ? "corrected by the true model at every step"
                : surrogate.path("trusted").asBoolean() ? "trusted" : "NOT TRUSTED";
        return "The " + surrogate.path("kind").asText() + " surrogate is " + trust + ", after "
                + Figures.count(summary.at("/evaluations/model").asLong()) + " true solves"
                + (surrogate.path("error_over_noise").isNumber()
                        ? "; its error is " + Figures.rounded(number(surrogate, "error_over_noise"), 2)
                                + " of the noise.\n"
                        : ".\n");
    }

    static String check(JsonNode report) {
        StringBuilder text = new StringBuilder(
                report.path("title").asText().isEmpty()
                        ? ""
                        : report.path("title").asText() + "\n\n");
        parts(report, "datasets")
                .forEach((name, data) -> text.append(name).append(data(data)).append("\n"));
        parts(report, "fields")
                .forEach((name, field) -> text.append(name + field.path("cells").asInt() + " cells; "
                        + field.path("modes").asInt() + " modes hold "
                        + Figures.percent(number(field, "captured_variance")) + " of the variance of the "
                        + field.path("kernel").asText() + " prior\n"));
        report.path("priors")
                .properties()
                .forEach(prior -> text.append("  ")
                        .append(prior.getKey())
                        .append(": ")
                        .append(prior.getValue().asText())
                        .append("\n"));
        report.path("defaults")
                .properties()
                .forEach(choice -> text.append("  Left out, so chosen: ")
                        .append(choice.getKey())
                        .append(" = \"")
                        .append(choice.getValue().asText())
                        .append("\"\n"));
        return text + priorAndCost(report);
    }

    /** What a report says of each field or data set, by the words that introduce it. */
    private static Map<String, JsonNode> parts(JsonNode report, String key) {
        Map<String, JsonNode> parts = new LinkedHashMap<>();
        report.path(key).properties().forEach(part -> parts.put(part.getKey() + ": ", part.getValue()));
        return parts.isEmpty() ? Map.of("", report) : parts;
    }

    private static String data(JsonNode report) {
        StringBuilder text = new StringBuilder();
        text.append(Figures.count(report.path("observations").asLong()))
                .append(" observations to fit, of ")
                .append(Figures.count(report.path("rows").asLong()))
                .append(" rows in ")
                .append(report.path("data").asText())
                .append("\n");
        List<List<String>> rows = new ArrayList<>(List.of(List.of("", "from", "to")));
        report.path("columns").properties().forEach(column -> {
            double min = number(column.getValue(), "min");
            double max = number(column.getValue(), "max");
            rows.add(List.of("  " + column.getKey(), endOfRange(min, max, 6), endOfRange(max, min, 6)));
        });
        text.append(table(rows));
        report.path("ignored_columns")
                .forEach(name ->
                        text.append("  The column '").append(name.asText()).append("' is not used.\n"));
        return text.toString();
    }

    /** With at least some digits, and enough to show a thousandth of the range, as map coordinates need. */
    static String endOfRange(double end, double other, int digits) {
        double needed = Math.floor(Math.log10(Math.abs(end)))
                - Math.floor(Math.log10(Math.abs(end - other)))
                + Math.min(digits, 4);
        return Figures.rounded(end, Double.isNaN(needed) ? digits : (int) Math.max(digits, Math.min(needed, 12)));
    }

    private static String priorAndCost(JsonNode report) {
        StringBuilder text = new StringBuilder();
        if (report.has("preimage_error")) {
            text.append("  A snapshot's pre-image misses it by " + Figures.percent(number(report, "preimage_error"))
                    + " of the snapshots' spread (rms).\n");
        }
        text.append("\n");
        for (JsonNode field : parts(report, "fields").values()) {
            JsonNode range = field.path("prior_range");
            text.append("The prior puts the " + range.path("property").asText() + " between "
                    + Figures.rounded(number(range, "q05"), 3) + " and "
                    + (Figures.rounded(number(range, "q95"), 3) + " "
                                    + range.path("units").asText())
                            .strip() + " (5% to 95%).\n");
        }
        if (report.has("cost")) {
            JsonNode cost = report.path("cost");
            text.append("A solve takes ")
                    .append(Figures.rounded(1e3 * number(cost, "solve_seconds"), 2))
                    .append(" ms. A run needs very roughly ")
                    .append(Figures.count(cost.path("projected_solves").asLong()))
                    .append(" of them: ")
                    .append(duration(number(cost, "projected_seconds")))
                    .append(" on this machine's cores.\n");
        }
        return text.toString();
    }

    static List<Warning> warnings(JsonNode report) {
        List<Warning> warnings = new ArrayList<>();
        report.path("warnings")
                .forEach(warning -> warnings.add(new Warning(
                        warning.path("code").asText(), warning.path("message").asText())));
        return warnings;
    }

    /** A command to copy into a shell, with the path quoted if it needs to be. */
    static String command(String verb, Path path) {
        String text = path.toString().startsWith("-") ? "./" + path : path.toString();
        return quoted(System.getProperty("sonde.launcher", "sonde")) + " " + verb + " " + quoted(text);
    }

    private static String quoted(String word) {
        return word.matches("[\\w./:@%+=,-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
    }

    static String duration(double seconds) {
        if (seconds < 100) {
            return Figures.rounded(seconds, 2) + " s";
        }
        return seconds < 6000 ? Figures.rounded(seconds / 60, 2) + " min" : Figures.rounded(seconds / 3600, 2) + " h";
    }

    private static double number(JsonNode parent, String key) {
        return parent.path(key).isNumber() ? parent.path(key).asDouble() : Double.NaN;
    }

    /** The first column is aligned left and the others right. */
    private static String table(List<List<String>> rows) {
        int[] widths = IntStream.range(0, rows.get(0).size())
                .map(column -> rows.stream()
                        .mapToInt(row -> row.get(column).length())
                        .max()
                        .orElseThrow())
                .toArray();
        StringBuilder text = new StringBuilder();
        for (List<String> row : rows) {
            for (int column = 0; column < widths.length; column++) {
                String padding = " ".repeat(widths[column] - row.get(column).length());
                text.append(column == 0 ? row.get(column) + padding : "  " + padding + row.get(column));
            }
            text.append('\n');
        }
        return text.toString();
    }
}
