package sonde.formats.problem;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Every key that a problem file may have. */
public final class Keys {
    /** The keys that a resumed run may change, because the posterior does not depend on them. */
    public static final List<String> RESUMABLE = List.of(
            "stop.ess",
            "stop.rhat",
            "stop.steps",
            "stop.draws",
            "stop.max_steps",
            "stop.time",
            "stop.solves",
            "surrogate.budget",
            "model.url",
            "model.timeout",
            "model.retries",
            "model.copies",
            "model.replay_tolerance",
            "title",
            "field.units",
            "report.range",
            "report.contours",
            "report.length_units");

    static final List<String> AXES = List.of("x", "y", "z");

    private static final List<String> FIXED = List.of(
            "model.kind",
            "model.cost",
            "model.fields",
            "data.file",
            "field.modes",
            "field.capture",
            "field.tail_modes",
            "field.transform",
            "field.bounds",
            "field.mesh",
            "field.surface",
            "field.surface_columns",
            "prior.kernel",
            "prior.variance",
            "prior.sd",
            "prior.length",
            "prior.mean",
            "prior.median",
            "prior.background",
            "prior.background_columns",
            "prior.measurements",
            "prior.measurements_columns",
            "prior.slope.depth",
            "sampler.method",
            "sampler.chains",
            "sampler.seed",
            "sampler.thin",
            "sampler.prior_only",
            "sampler.warmup",
            "sampler.step_size",
            "sampler.adapt",
            "sampler.start",
            "sampler.temperatures",
            "sampler.residual_variance",
            "sampler.state_modes",
            "sampler.prior_runs",
            "sampler.metropolize",
            "surrogate.kind",
            "surrogate.level",
            "surrogate.exact",
            "surrogate.reuse");

    private Keys() {}

    /** A key of a named field or data set, as it is called in a problem that has only one. */
    public static String unnamed(String key) {
        return key.replaceFirst("^(datasets\\.[^.]+\\.|fields\\.[^.]+\\.(?=(prior|report)\\.))", "")
                .replaceFirst("^fields\\.[^.]+", "field");
    }

    public static List<String> known(Settings settings, List<ModelSchema> models) {
        List<String> keys = new ArrayList<>(FIXED);
        keys.addAll(SnapshotField.KEYS);
        keys.add(Facies.KEY);
        keys.addAll(settings.keysUnder(Facies.KEY));
        // The models that have such keys list them.
        RESUMABLE.stream().filter(key -> !key.startsWith("model.")).forEach(keys::add);
        for (String axis : AXES) {
            Stream.of("from", "to", "cells").forEach(part -> keys.add("field." + axis + "." + part));
            keys.add("prior.slope." + axis);
            keys.add("prior.length." + axis);
        }
        for (ModelSchema model : models) {
            model.keys().forEach(key -> keys.add("model." + key));
            model.scalars().forEach(key -> keys.add("parameters." + key));
            model.columns().forEach(key -> keys.add("data.columns." + key));
        }
        keys.addAll(LayerSection.keys(settings, keys));
        keys.addAll(NoiseSection.keys(settings));
        keys.addAll(Outline.checkedElsewhere(settings));
        // The reader of each table checks the names under its key.
        List.copyOf(keys).stream()
                .filter(key -> key.endsWith(ColumnChoices.SUFFIX))
                .forEach(key -> keys.addAll(settings.keysUnder(key)));
        return keys;
    }
}
