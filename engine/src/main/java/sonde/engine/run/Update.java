package sonde.engine.run;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import sonde.engine.Watchdog;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.DataConflict;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.formats.SourceFile;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.MergedData;
import sonde.formats.problem.Settings;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.distribution.Distribution;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.WarmStart;
import sonde.protocol.Checkpoint;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;
import sonde.protocol.Tally;
import sonde.storage.RunFolder;

/**
 * Sets up a run of another's data and some more. It keeps the other's problem and choices, and starts from its draws and tuning.
 *
 * @param dataset the one that grows, if the problem has several
 * @param overrides as for a new run, except that their paths are taken from the working folder
 */
public record Update(RunFolder old, Path data, Optional<String> dataset, List<String> overrides) {
    private static final int DRAWS = 400;

    private record Prepared(Inversion inversion, Optional<NamedArrays> state, long solves) {}

    /** Makes the new run's folder. From then on it is a run like any other. */
    public Run create(RunFolder folder, Watchdog watchdog) {
        long start = System.nanoTime();
        Prepared prepared = watchdog.setUp(() -> {
            try (RunView view = RunView.open(old, whole -> whole.ofDataset(dataset))) {
                return prepare(view);
            }
        });
        Tally tally = Tally.ofSeconds((System.nanoTime() - start) / 1e9, 0, 0)
                .plus(Tally.ofEvaluations(prepared.solves(), 0));
        NamedArrays state =
                prepared.state().orElseGet(prepared.inversion().plan().method()::start);
        return Run.create(folder, prepared.inversion(), Checkpoint.before(state, tally), watchdog);
    }

    private Prepared prepare(RunView view) {
        view.requireDraws();
        Inversion before = view.inversion();
        Experiment experiment = before.problem().experiment();
        DataSet added = experiment.at(SourceFile.readTable(data)).data();
        Inversion after = Run.prepare(files(before, MergedData.of(experiment.data(), added)));
        List<Warning> warnings = new ArrayList<>(added.source().table().skippedLines());
        warnings.addAll(after.setup().warnings());
        if (before.target().priorOnly() || !after.target().hasSameFields(before.target())) {
            return cold(
                    after,
                    warnings,
                    before.target().priorOnly() ? "the old run ignored its data" : "the field's basis has changed");
        }
        Results results = view.results();
        double[][] carried =
                after.layout().drawsFrom(before.layout(), results.draws().placed(0, DRAWS));
        double[][] draws = Arrays.stream(carried)
                .map(draw -> completed(draw, after.layout()))
                .toArray(double[][]::new);
        boolean sound = results.snapshot().convergence().isRoughlyMixed()
                || (!before.traits().markov() && carried.length >= DataConflict.SOLVES);
        boolean predicts = sound
                && !after.isOutside()
                && !after.target().hasLocalParameters()
                && Arrays.stream(carried[0], 0, after.layout().globalRows()).noneMatch(Double::isNaN);
        WarmStart start = new WarmStart(
                draws,
                Optional.of(results.snapshot().checkpoint().method()).filter(any -> hasSameUnknowns(before, after)),
                Math.max(1 - (double) before.observations() / after.observations(), 0));
        Inversion grown = after.ofDataset(dataset);
        Optional<Warning> conflict = !predicts
                ? Optional.empty()
                : DataConflict.beforeSampling(
                        grown,
                        grown.problem().noise().model(List.of(experiment.data(), added)),
                        start.spread(DataConflict.SOLVES),
                        added);
        conflict.ifPresent(warnings::add);
        // After a conflict the posterior may lie where the old chains never were, so the whole search is made.
        Optional<NamedArrays> state =
                conflict.isPresent() ? Optional.empty() : after.plan().method().startFrom(start);
        if (state.isEmpty() && conflict.isEmpty()) {
            warnings.add(coldStart("its method cannot start from draws"));
        }
        Setup setup = after.setup().with(warnings);
        return new Prepared(
                after.with(sound ? DataConflict.remembering(setup, carried) : setup, after.plan()),
                state,
                predicts ? DataConflict.SOLVES : 0);
    }

    private static Prepared cold(Inversion after, List<Warning> warnings, String reason) {
        warnings.add(coldStart(reason));
        return new Prepared(after.with(after.setup().with(warnings), after.plan()), Optional.empty(), 0);
    }

    private static Warning coldStart(String reason) {
        return new Warning(
                "cold_start",
                "The run starts from nothing, since " + reason + ". It still ends at the posterior of all the data.");
    }

    private ProblemFiles files(Inversion before, byte[] merged) {
        Inputs inputs = before.inputs();
        Settings settings = before.problem().experiment().settings();
        Map<String, Inputs.File> files = new HashMap<>(inputs.files());
        for (String override : overrides) {
            files.computeIfPresent(Settings.keyOf(override), (key, stored) -> {
                SourceFile file = SourceFile.readTable(Path.of(
                        override.substring(override.indexOf('=') + 1).strip().replaceAll("^[\"']|[\"']$", "")));
                return new Inputs.File(file.name(), file.content());
            });
        }
        String name = before.problem().experiment().dataName();
        files.put(
                settings.fullKey("data.file"),
                new Inputs.File("all-" + (name.isEmpty() ? "data" : name) + ".csv", merged));
        List<String> more = new ArrayList<>(overrides);
        if (settings.isSet(SurrogateSection.REUSE)) {
            more.add(SurrogateSection.REUSE + "=auto");
        }
        return ProblemFiles.uploaded(new Inputs(inputs.problem(), files, inputs.overrides(), inputs.defaults()), more);
    }

    private static boolean hasSameUnknowns(Inversion before, Inversion after) {
        Layout ours = after.layout();
        Layout theirs = before.layout();
        return before.choices().equals(after.choices())
                && ours.rowsByName().equals(theirs.rowsByName())
                && before.target().groups().size() == after.target().groups().size()
                && Arrays.stream(ours.parameterRows())
                        .allMatch(row -> ours.prior(row)
                                .toString()
                                .equals(theirs.prior(row).toString()));
    }

    private static double[] completed(double[] draw, Layout layout) {
        double[] whole = draw.clone();
        for (int row = layout.modes(); row < layout.dimension() - layout.stateRows(); row++) {
            Distribution prior = layout.prior(row);
            whole[row] = !Double.isNaN(draw[row]) ? prior.intoSupport(draw[row]) : prior.proper() ? prior.median() : 1;
        }
        return whole;
    }
}
