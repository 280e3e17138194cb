package sonde.ops.report;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import sonde.engine.problem.Inversion;
import sonde.formats.SourceFile;
import sonde.formats.problem.Experiment;
import sonde.inference.Figures;
import sonde.inference.field.Grid;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Markup;
import sonde.protocol.Inputs;
import sonde.protocol.Sha256;

/** What a colleague needs to repeat the run: its inputs, version and seed. */
final class InputSection {
    private static final int MAX_CHARACTERS = 20_000;

    private InputSection() {}

    static void write(Markup out, Inversion inversion, JsonNode summary) {
        Inputs inputs = inversion.inputs();
        out.element("h2", "Inputs");
        facts(out, inversion, summary);
        out.table("files", "Input", "File", "Bytes", "SHA-256");
        file(out, "problem", inputs.problem());
        for (Map.Entry<String, Inputs.File> file : new TreeMap<>(inputs.files()).entrySet()) {
            file(out, file.getKey(), file.getValue());
        }
        out.close();
        String text = new SourceFile(inputs.problem().name(), inputs.problem().content()).text();
        out.element("pre", Figure.shortened(text.strip(), MAX_CHARACTERS * Figure.CHARACTER_WIDTH));
    }

    private static void facts(Markup out, Inversion inversion, JsonNode summary) {
        out.table("facts");
        out.row("Version", "Sonde " + summary.path("version").asText());
        out.row("Seed", summary.path("seed").asText());
        inversion.byDataset().forEach(each -> data(out, each));
        inversion.byField().forEach(each -> field(out, each));
        out.row(
                "Sampler",
                summary.path("method").asText() + ", on "
                        + summary.path("kernels").asText() + " kernels");
        pickle(out, summary.path("pickle"));
        out.row(
                "Steps a chain",
                Figures.count(summary.path("steps").asLong()) + " after warm-up, thinned by "
                        + summary.path("thin").asText());
        if (summary.path("acceptance").isNumber()) {
            out.row("Acceptance", Figures.percent(summary.path("acceptance").asDouble()));
        }
        out.row(
                "Model solves",
                Figures.count(summary.path("evaluations").path("model").asLong()));
        out.row("Time", NumberText.within(summary.path("seconds").path("total").asDouble(), 10) + " s");
        if (!inversion.inputs().overrides().isEmpty()) {
            out.row("Overrides", String.join("\n", inversion.inputs().overrides()));
        }
        List<String> chosen = new ArrayList<>();
        for (Map.Entry<String, String> prior : inversion.defaultPriors().entrySet()) {
            chosen.add(prior.getKey() + " = " + prior.getValue());
        }
        if (!chosen.isEmpty()) {
            out.row("Chosen by Sonde", String.join("\n", chosen));
        }
        out.close();
    }

    private static void data(Markup out, Inversion inversion) {
        Experiment experiment = inversion.problem().experiment();
        out.row(
                FieldSection.heading("Model", experiment.dataName()),
                experiment.model().kind());
        out.row(
                FieldSection.heading("Data", experiment.dataName()),
                NumberText.counted(experiment.data().rows(), "row") + ", "
                        + Figures.count(
                                inversion.target().priorOnly()
                                        ? 0
                                        : inversion.data().observations().fitted().length)
                        + " fitted");
    }

    private static void field(Markup out, Inversion inversion) {
        Experiment experiment = inversion.problem().experiment();
        if (experiment.domain() instanceof Grid grid) {
            out.row(
                    FieldSection.heading("Grid", experiment.fieldName()),
                    grid.axes().stream()
                            .map(axis -> axis.name() + " from " + Figures.full(axis.from()) + " to "
                                    + Figures.full(axis.to()) + " in " + NumberText.counted(axis.cells(), "cell"))
                            .collect(Collectors.joining("; ")));
        } else {
            out.row(
                    FieldSection.heading("Mesh", experiment.fieldName()),
                    NumberText.counted(experiment.domain().count(), "cell"));
        }
        out.row(
                FieldSection.heading("Prior", experiment.fieldName()),
                inversion.problem().fieldPrior().parameters(inversion.derived()).entrySet().stream()
                        .map(entry -> "; " + entry.getKey() + " " + entry.getValue())
                        .collect(Collectors.joining(
                                "", inversion.problem().fieldPrior().label(), "")));
        out.row(
                FieldSection.heading("Basis", experiment.fieldName()),
                NumberText.counted(inversion.field().prior().modes(), "mode") + ", with "
                        + Figures.percent(inversion.field().prior().capturedVariance()) + " of the prior variance");
        out.row(
                FieldSection.heading("Transform", experiment.fieldName()),
                inversion.problem().transform().label());
    }

    private static void pickle(Markup out, JsonNode pickle) {
        if (pickle.path("condition_number").isNumber()) {
            out.row(
                    "State",
                    NumberText.counted(pickle.path("state_modes").asLong(), "mode") + ", with "
                            + Figures.percent(
                                    pickle.path("state_captured_variance").asDouble()) + " of the variance of "
                            + NumberText.counted(pickle.path("prior_runs").asLong(), "solve"));
            out.row(
                    "Residual variance",
                    Figures.brief(pickle.path("residual_variance").asDouble())
                            + (pickle.path("held_out").isEmpty() ? "" : ", chosen by held-out measurements"));
            out.row(
                    "Condition number",
                    Figures.rounded(pickle.path("condition_number").asDouble(), 2) + ", of the Laplace covariance");
        }
    }

    private static void file(Markup out, String key, Inputs.File file) {
        out.row(key, file.name(), Figures.count(file.content().length), Sha256.hex(file.content()));
    }
}
