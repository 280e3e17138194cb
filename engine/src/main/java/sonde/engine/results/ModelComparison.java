package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Function;
import java.util.stream.IntStream;
import sonde.engine.problem.Inversion;
import sonde.formats.InputException;
import sonde.formats.results.Json;
import sonde.inference.Figures;
import sonde.inference.comparison.BridgeSampling;
import sonde.inference.comparison.LeaveOneOut;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Dataset;
import sonde.storage.RunFolder;

/** Scores runs of the same data against each other. */
public final class ModelComparison {
    private ModelComparison() {}

    /** An entry for each run, in the order given. Every run is checked before any is solved. */
    public static ArrayNode of(List<String> runs, OptionalInt draws) {
        List<double[]> data = runs.stream()
                .map(run -> reading(run, ModelComparison::fittedValues))
                .toList();
        for (int k = 1; k < runs.size(); k++) {
            requireSameData(runs.get(0), data.get(0), runs.get(k), data.get(k));
        }
        List<ModelScores> scores = runs.stream()
                .map(run -> reading(run, view -> ModelScores.of(view, draws)))
                .toList();
        List<double[]> byRow = IntStream.range(0, runs.size())
                .mapToObj(
                        k -> inOrderOf(data.get(k), scores.get(k).leaveOneOut().scores()))
                .toList();
        double[] best = Collections.max(byRow, Comparator.comparingDouble(Sample::mean));
        ArrayNode entries = Json.object().arrayNode();
        for (int k = 0; k < runs.size(); k++) {
            put(entries.addObject().put("run", runs.get(k)), scores.get(k), Dense.plus(byRow.get(k), -1, best));
        }
        return entries;
    }

    private static <T> T reading(String run, Function<RunView, T> reader) {
        try (RunView view = RunView.open(new RunFolder(Path.of(run)))) {
            return reader.apply(view);
        } catch (InvalidPathException e) {
            throw new InputException(run, "this is not a usable path");
        }
    }

    private static double[] fittedValues(RunView view) {
        view.requireDraws();
        Inversion inversion = view.inversion();
        if (inversion.target().priorOnly() || inversion.traits().modeOnly()) {
            throw new InputException(
                    view.store().folder().path().toString(),
                    "this run holds "
                            + (inversion.target().priorOnly() ? "the prior alone" : "only the most probable field")
                            + ", and a comparison needs draws of the posterior");
        }
        return inversion.target().counted().stream()
                .map(Dataset::observations)
                .flatMapToDouble(data -> Arrays.stream(data.fitted()).mapToDouble(row -> data.values()[row]))
                .toArray();
    }

    private static void requireSameData(String first, double[] ours, String other, double[] theirs) {
        if (!Arrays.equals(inOrderOf(ours, ours), inOrderOf(theirs, theirs))) {
            throw new InputException(
                    other,
                    "this run fits different data from " + first + ": "
                            + (ours.length == theirs.length
                                    ? "the values differ"
                                    : Figures.count(theirs.length) + " values, and not " + Figures.count(ours.length))
                            + ". Scores of different data cannot be compared");
        }
    }

    /** Rows are matched between runs by their observed values, so their order in the files does not matter. */
    private static double[] inOrderOf(double[] observed, double[] values) {
        return IntStream.range(0, observed.length)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> observed[row]))
                .mapToDouble(row -> values[row])
                .toArray();
    }

    private static void put(ObjectNode entry, ModelScores scores, double[] differences) {
        LeaveOneOut loo = scores.leaveOneOut();
        entry.put(
                        "log_evidence",
                        Json.number(scores.evidence()
                                .map(BridgeSampling::logIntegral)
                                .orElse(Double.NaN)))
                .put(
                        "log_evidence_error",
                        Json.number(scores.evidence().map(BridgeSampling::error).orElse(Double.NaN)))
                .put("elpd_loo", Json.number(loo.elpd()))
                .put("elpd_loo_error", Json.number(LeaveOneOut.error(loo.scores())))
                .put("elpd_difference", Json.number(Arrays.stream(differences).sum()))
                .put("elpd_difference_error", Json.number(LeaveOneOut.error(differences)))
                .put("p_loo", Json.number(loo.parameters()))
                .put("unreliable_rows", loo.unreliableRows())
                .put("draws", scores.draws());
        Json.putWarnings(entry, scores.warnings());
    }
}
