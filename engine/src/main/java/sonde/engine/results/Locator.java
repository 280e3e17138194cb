package sonde.engine.results;

import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import sonde.engine.Threads;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.Models;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.Arrivals;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.NoiseSection;
import sonde.formats.results.Hypocentre;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.method.blocks.NewBlocks;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;

/** Locates new events under a run's draws of the velocity, the station terms and the noise, which they do not change. */
public final class Locator {
    private static final int DRAWS = 400;

    private Locator() {}

    /** A station that the run has not seen gets its term from the prior. */
    public static Catalogue locate(RunView view, Path picks, Consumer<Warning> warnings) {
        Inversion inversion = view.inversion();
        Experiment own = inversion.problem().experiment();
        if (own.data().arrivals().isEmpty()) {
            throw new InputException(
                    view.store().folder().path().toString(),
                    "this needs a run of the earthquakes model, and this one is of "
                            + own.model().kind());
        }
        Draws all = view.draws();
        Experiment there = own.withEvents(SourceFile.readTable(picks));
        there.data().warnings().forEach(warnings);
        Arrivals arrivals = there.data().arrivals().orElseThrow();
        requireLike(inversion, there.data());
        List<DataSet> tables = List.of(there.data());
        Dataset old = inversion.data();
        Target target = inversion
                .target()
                .with(List.of(new Dataset(
                        old.name(),
                        old.fields(),
                        old.scalars(),
                        Models.prepare(inversion.outline().modelOf(own).predicting(there), warnings),
                        NoiseSection.observations(tables),
                        inversion.problem().noise().model(tables),
                        false,
                        arrivals.locals())));
        double[][][] found = NewBlocks.of(
                Setting.of(target, 1, inversion.plan().setting().seed(), SamplerOptions.AUTOMATIC),
                target.layout().drawsFrom(inversion.layout(), all.spread(0, DRAWS)),
                Threads.all());
        return new Catalogue(
                arrivals,
                IntStream.range(0, found.length)
                        .mapToObj(k -> Hypocentre.of(arrivals, arrivals.events().get(k), found[k]))
                        .toList(),
                List.of());
    }

    private static void requireLike(Inversion inversion, DataSet picks) {
        DataSet own = inversion.problem().experiment().data();
        Arrivals known = own.arrivals().orElseThrow();
        Arrivals arrivals = picks.arrivals().orElseThrow();
        if (known.geographic() != arrivals.geographic()
                || own.hasSd() != picks.hasSd()
                || own.has("weight") != picks.has("weight")) {
            throw new InputException(
                    picks.table().file(),
                    picks.table().headerLine(),
                    "these picks must be given as the run's were: with "
                            + (known.geographic() ? "longitude and latitude" : "x and y") + ", and with "
                            + (own.has("weight") ? "weights" : own.hasSd() ? "errors in sd" : "no sd or weight"));
        }
        Set<String> waves = Set.copyOf(known.waves());
        for (int row = 0; row < picks.rows(); row++) {
            if (!waves.contains(arrivals.waves().get(row))
                    || (picks.isFitted(row) && !inversion.problem().noise().hasLevelFor(picks, row))) {
                throw picks.bad(
                        row,
                        "the run has no picks of this phase or group, and so knows nothing of them; leave them out, or add them with 'sonde update'");
            }
        }
    }
}
