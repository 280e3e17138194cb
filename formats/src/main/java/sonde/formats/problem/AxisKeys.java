package sonde.formats.problem;

import java.util.List;

/** The keys of {@code [prior]} that may be given for each axis. */
final class AxisKeys {
    private static final String LENGTH = "prior.length";

    private AxisKeys() {}

    /** One for all axes, or one for each. An axis that is not named takes the common key, if an override has left one. */
    static List<String> lengths(Experiment experiment) {
        Settings settings = experiment.settings();
        requireAxes(experiment, LENGTH);
        List<String> own = experiment.domain().axisNames().stream()
                .map(axis -> LENGTH + "." + axis)
                .toList();
        return own.stream().noneMatch(settings::isSet)
                ? List.of(LENGTH)
                : own.stream()
                        .map(key -> settings.isSet(key) || !settings.isSet(LENGTH) ? key : LENGTH)
                        .toList();
    }

    /** Refuses an entry of a table by axis for an axis that the field lacks. */
    static void requireAxes(Experiment experiment, String table) {
        List<String> axes = experiment.domain().axisNames();
        for (String axis : Keys.AXES) {
            if (experiment.settings().isSet(table + "." + axis) && !axes.contains(axis)) {
                throw experiment
                        .settings()
                        .bad(
                                table + "." + axis,
                                table + " names " + axis + ", but the field varies along "
                                        + String.join(" and ", axes));
            }
        }
    }
}
