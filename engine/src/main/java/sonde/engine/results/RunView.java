package sonde.engine.results;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import sonde.actors.outside.Simulator;
import sonde.api.ForwardModel;
import sonde.engine.Threads;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Models;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.ModelUse;
import sonde.formats.problem.NoiseSection;
import sonde.formats.results.ResultTables;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Target;
import sonde.protocol.Checkpoint;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/** A run opened for reading, as of its latest checkpoint, even while another process goes on with it. */
public final class RunView implements AutoCloseable {
    private final StoredRun store;
    private final Inversion inversion;

    private RunView(StoredRun store, Inversion inversion) {
        this.store = store;
        this.inversion = inversion;
        if (inversion.models() instanceof Simulator simulator) {
            simulator.consult(store::solve);
        }
    }

    public static RunView open(RunFolder folder) {
        return open(folder, UnaryOperator.identity());
    }

    /** With some field or data set in view. */
    public static RunView open(RunFolder folder, UnaryOperator<Inversion> part) {
        StoredRun store = StoredRun.read(folder);
        try {
            return new RunView(store, part.apply(Inversion.restore(store.inputs(), StoreDamage.addedTo(store))));
        } catch (RuntimeException e) {
            store.close();
            throw e;
        }
    }

    public Inversion inversion() {
        return inversion;
    }

    public StoredRun store() {
        return store;
    }

    /** With diagnostics worked out afresh. */
    public Results results() {
        RunStatus status =
                inversion.plan().migrate(store.checkpoint()).stopReason().isPresent()
                        ? RunStatus.FINISHED
                        : store.folder().hasWriter() ? RunStatus.RUNNING : RunStatus.INTERRUPTED;
        return Results.load(store, inversion, status, Threads.all());
    }

    private boolean hasDraws() {
        Checkpoint checkpoint = store.checkpoint();
        return !checkpoint.warmingUp() && checkpoint.step() >= checkpoint.stride();
    }

    public void requireDraws() {
        if (!hasDraws()) {
            throw new InputException(
                    store.folder().path().toString(),
                    "the run has no draws yet; wait for its warm-up to end, or resume it");
        }
    }

    Draws draws() {
        requireDraws();
        return inversion.plan().load(store);
    }

    /** A warning unless the run has finished and converged, for whoever takes its draws away. */
    public Optional<Warning> caveat() {
        return Stream.concat(damage().stream(), results().snapshot().caveat().stream())
                .reduce((first, second) -> new Warning(first.code(), first.message() + " " + second.message()));
    }

    /** What damage to the store's log has cost, if anything. */
    public Optional<Warning> damage() {
        return StoreDamage.in(inversion.setup());
    }

    /** Writes the posterior's predictions at the places in a file, as in {@code predictions.csv}. */
    public void predict(Path places, Writer out, Consumer<Warning> warnings) throws IOException {
        if (inversion.problem().experiment().model().keys().contains("url")) {
            throw new InputException(
                    places.toString(),
                    "a served model is not told where the data are, so it cannot predict at new places; have it give more rows, with use = 0");
        }
        if (inversion.target().hasLocalParameters()) {
            throw new InputException(
                    places.toString(),
                    "picks are predicted only among a run's own, as rows with use = 0; 'sonde locate' finds new events");
        }
        Experiment there = inversion.problem().experiment().at(SourceFile.readTable(places));
        Supplier<ForwardModel> models =
                Models.prepare(inversion.outline().modelOf(there).predicting(there), warning -> {});

        there.data().table().skippedLines().forEach(warnings);
        if (inversion.problem().noise().scales() && !there.data().hasSd()) {
            warnings.accept(new Warning(
                    "no_sd",
                    "The run's noise multiplies an sd column, and " + places
                            + " has none, so the predictive bands are left empty."));
        }
        ResultTables.byDatum(
                out, there.data(), predictions(there.data(), models).columns());
    }

    /** Errors that are not independent are conditioned on the run's own residuals, so its data are then solved too. */
    private Predictions predictions(DataSet there, Supplier<ForwardModel> models) {
        Dataset own = inversion.data();
        List<DataSet> tables = own.noise().isIndependent()
                ? List.of(there)
                : List.of(inversion.problem().experiment().data(), there);
        List<DataSet> alone = List.of(there);
        NoiseSection noise = inversion.problem().noise();
        ModelUse use = inversion.outline().modelOf(inversion.problem().experiment());
        List<Field> fields = use.fields().stream()
                .map(field -> inversion.target().fields().get(inversion.whole().indexOfField(field)))
                .toList();
        Dataset elsewhere = new Dataset(
                ".elsewhere",
                fields,
                use.experiment().scalars(),
                models,
                NoiseSection.observations(alone),
                own.noise());
        Observations all = NoiseSection.observations(tables);
        // Without another model's data sets, its scalars would lose their rows in the layout.
        Target both = inversion
                .target()
                .with(Stream.concat(
                                inversion.target().datasets().stream()
                                        .filter(any -> tables.size() > 1
                                                || inversion.outline().models().size() > 1),
                                Stream.of(elsewhere))
                        .toList());
        Solver onBoth = Solver.onModel(inversion, both, Threads.all());
        Solver solver = new Solver(
                some -> Arrays.stream(onBoth.solve().apply(some))
                        .map(rows -> DoubleStream.concat(
                                        Arrays.stream(rows)
                                                .skip(both.firstRow(own))
                                                .limit(all.rows() - there.rows()),
                                        Arrays.stream(rows).skip(both.firstRow(elsewhere)))
                                .toArray())
                        .toArray(double[][]::new),
                onBoth.affordable());
        return new Predictions(
                inversion,
                new Dataset(own.name(), own.fields(), own.scalars(), models, all, noise.model(tables)),
                all.rows() - there.rows(),
                solver,
                draws(),
                Threads.all());
    }

    @Override
    public void close() {
        store.close();
    }
}
