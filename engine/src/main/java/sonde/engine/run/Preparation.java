package sonde.engine.run;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.actors.outside.Simulator;
import sonde.engine.Watchdog;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Outside;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.Snapshot;
import sonde.engine.results.StoreDamage;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.Settings;
import sonde.inference.Figures;
import sonde.inference.sampling.StopRule;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;
import sonde.storage.RunStore;

/** The set-up phase of a run: it reads a new problem, or restores a stored one and checks that it can go on. */
final class Preparation {
    private Preparation() {}

    static Inversion prepare(ProblemFiles files, Watchdog watchdog) {
        return watchdog.setUp(() -> {
            ProblemFiles.Opened opened = files.open();
            watchdog.limitTo(timeLimit(opened.outline().settings()));
            return prepare(files, opened);
        });
    }

    private static Optional<Duration> timeLimit(Settings settings) {
        return Optional.of("stop.time").filter(settings::isSet).map(key -> Sampling.duration(settings, key));
    }

    static Inversion prepare(ProblemFiles files, ProblemFiles.Opened opened) {
        List<String> declared = Outside.declarations(opened.outline());
        return declared.isEmpty()
                ? Inversion.prepare(files, opened)
                : Inversion.prepare(files.reusing(opened).with(declared));
    }

    /** Stores the overrides, once they have proved sound. */
    static Inversion restore(RunStore store, List<String> overrides, Optional<Path> modelFiles, Watchdog watchdog) {
        Inputs stored = store.inputs();
        Inputs inputs = new Inputs(
                stored.problem(),
                stored.files(),
                Stream.concat(stored.overrides().stream(), overrides.stream()).toList(),
                stored.defaults());
        watchdog.limitTo(timeLimit(new Settings(
                new SourceFile(inputs.problem().name(), inputs.problem().content()), inputs.overrides(), List.of())));
        Setup setup = StoreDamage.addedTo(store);
        Inversion inversion = watchdog.setUp(() -> Inversion.restore(
                modelFiles.map(from -> Outside.withFilesFrom(from, inputs)).orElse(inputs), setup));
        Snapshot latest = lastCheckpoint(store, inversion);
        inversion.requireRunnable();
        Outside.requireSameRejections(
                stored, inversion, latest.checkpoint().tally().unsolvable() > 0 && latest.storedDraws() > 0);
        if (modelFiles.isPresent() && !(inversion.models() instanceof Simulator)) {
            throw new InputException(
                    "--model-files",
                    "this model is called directly, so it has no stored solve by which to test new files; start a new run");
        }
        StopRule rule = inversion.plan().stop();
        if (rule.fixedLength() && rule.steps() < latest.steps()) {
            throw inversion
                    .problem()
                    .experiment()
                    .settings()
                    .bad(
                            "stop.steps",
                            "the chains have already taken " + Figures.count(latest.steps())
                                    + " steps, and a run cannot be shortened");
        }
        if (!overrides.isEmpty()) {
            store.replace(inputs);
        }
        return inversion;
    }

    /** Without diagnostics, which would need the draws. */
    static Snapshot lastCheckpoint(RunStore store, Inversion inversion) {
        return new Snapshot(
                inversion, inversion.plan().unchecked(inversion.plan().migrate(store.checkpoint())));
    }
}
