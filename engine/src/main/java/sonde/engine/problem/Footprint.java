package sonde.engine.problem;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import sonde.formats.Memory;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.PriorSpec;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Settings;
import sonde.inference.diagnostics.Draws;
import sonde.inference.plan.Planner;
import sonde.inference.plan.Request;
import sonde.inference.sampling.StopRule;

/** The heap that a problem takes, from its sizes alone, before anything large is allocated. */
final class Footprint {
    /** Variance, length, mean, noise and the like, beside the modes in a draw. */
    private static final int PARAMETERS = 8;

    private static final String FEWER_CELLS = "use fewer cells under [field]";

    private final Problem problem;
    private final Settings settings;
    private final double cells;
    private final double rows;

    /** The modes are known only as a range until the basis is built. */
    private final double fewestModes;

    private final double mostModes;
    private final List<Part> parts = new ArrayList<>();

    /**
     * Some arrays, counted in doubles.
     *
     * @param key where the user can make them smaller
     * @param least what a run cannot do without
     * @param generous what it may take at its largest
     */
    private record Part(String key, String remedy, double least, double generous) {}

    Footprint(Problem problem) {
        this.problem = problem;
        this.settings = problem.experiment().settings();
        this.cells = problem.experiment().domain().count();
        this.rows = problem.experiment().data().rows();
        this.mostModes = Math.min(problem.truncation().most(), cells);
        this.fewestModes = problem.truncation().byCapture() ? 1 : mostModes;
        addPrior();
        addSampler();
        addResults();
    }

    private void addPrior() {
        PriorSpec.Size size = problem.fieldPrior()
                .size(
                        cells,
                        fewestModes,
                        Math.min(mostModes + problem.truncation().tail(), cells));
        parts.add(new Part(size.key(), size.remedy(), size.least(), size.generous()));
    }

    private void addSampler() {
        Request request = problem.request((int) mostModes, Models.isOutside(problem.experiment()), Optional.empty());
        Planner.Storage storage = Planner.storage(
                request,
                (int) fewestModes,
                (int) mostModes,
                problem.fieldPrior().measurements().count() > 0);
        parts.add(new Part(
                "sampler.chains",
                "lower sampler.chains, or use fewer cells or data",
                request.chains().orElse(1) * (cells + rows),
                storage.chains() * 8 * (cells + rows)));
        parts.add(new Part(
                "field.modes",
                "lower field.modes",
                2 * fewestModes * fewestModes,
                storage.squareMatrices() * mostModes * mostModes));
        parts.add(new Part(
                "field.modes", "lower field.modes, or use fewer data", rows * fewestModes, 16 * rows * mostModes));
        parts.add(new Part(
                "field",
                FEWER_CELLS,
                Math.min(storage.cellMatrices(), 1) * cells * cells,
                storage.cellMatrices() * cells * cells));
        // Surrogates refuses a grid of more values than this, and names the cause better.
        parts.add(new Part(
                "data.file",
                "use fewer data",
                0,
                Math.min(storage.surrogateValuesByRow() * rows, 6 * Surrogates.MAX_VALUES)));
    }

    private void addResults() {
        StopRule stop = problem.sampling().stop();
        double width = mostModes + PARAMETERS;
        // Whoever watches the run holds a second copy.
        parts.add(new Part(
                "stop.ess",
                "lower stop.ess or field.modes",
                stop.fixedLength() ? 0 : stop.ess() * fewestModes,
                2 * width * Draws.most((int) width, stop.ess())));
        parts.addAll(byCellAndRow(problem.experiment()));
        // A matrix or a mesh may be most of a problem.
        parts.add(new Part(
                "model",
                "use smaller files",
                0,
                (double) Memory.COPIES_OF_A_TABLE
                        * ((FileFinder) problem.experiment().files()).bytes()
                        / Double.BYTES));
    }

    /** The results that any prior and any sampler have. */
    private static List<Part> byCellAndRow(Experiment experiment) {
        double cells = experiment.domain().count();
        double rows = experiment.data().rows();
        return List.of(
                new Part(
                        "data.file",
                        "use fewer rows of data",
                        128 * rows,
                        Math.max(Math.min(2048 * rows, 0x1p25), 128 * rows) + 32 * rows),
                new Part("field", FEWER_CELLS, 12 * cells, 32 * cells + Math.min(512 * cells, 0x1p24)));
    }

    /** It may be freed before the rest is needed, so its least is not added to theirs. */
    private static Part model(Experiment experiment) {
        double least = Models.provider(experiment).leastBytes(experiment.domain()) / Double.BYTES;
        return new Part("field", FEWER_CELLS, least, 4 * least);
    }

    /** For a daemon, which must not let one run starve the rest. */
    long generousBytes() {
        return (long) (Double.BYTES
                * (model(problem.experiment()).generous()
                        + parts.stream().mapToDouble(Part::generous).sum()));
    }

    /** Refuses only what cannot fit: a run that might is left to try. */
    void requireRoom(long heapBytes) {
        requireRoom(parts, settings, heapBytes);
    }

    /** What can be told of a run before its model is prepared, which may itself take minutes and the whole heap. */
    static void requireRoom(Experiment experiment) {
        requireRoomForModel(experiment);
        requireRoom(byCellAndRow(experiment), experiment.settings(), Memory.heapBytes());
    }

    static void requireRoomForModel(Experiment experiment) {
        requireRoom(List.of(model(experiment)), experiment.settings(), Memory.heapBytes());
    }

    private static void requireRoom(List<Part> parts, Settings settings, long heapBytes) {
        double bytes = Double.BYTES * parts.stream().mapToDouble(Part::least).sum();
        if (bytes > heapBytes) {
            Part largest = Collections.max(parts, Comparator.comparingDouble(Part::least));
            throw settings.bad(largest.key(), "the problem" + Memory.shortfall(bytes, heapBytes, largest.remedy()));
        }
    }
}
