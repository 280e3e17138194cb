package sonde.engine.results;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.inference.Warning;
import sonde.protocol.Setup;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/** The warning that a store's log is damaged, or was. It is worked out at each opening, and never stored. */
public final class StoreDamage {
    private static final String CODE = "damaged_log";

    private StoreDamage() {}

    private static Optional<Warning> of(RunFolder folder) {
        return folder.logDamage().map(message -> new Warning("damaged_log", message));
    }

    /** The stored set-up, with the warning among its own, from where it reaches the terminal, the summary and the report. */
    public static Setup addedTo(StoredRun store) {
        Setup setup = store.setup();
        Stream<Warning> others =
                setup.warnings().stream().filter(warning -> !warning.code().equals(CODE));
        return setup.with(Stream.concat(of(store.folder()).stream(), others).toList());
    }

    public static Optional<Warning> in(Setup setup) {
        return setup.warnings().stream()
                .filter(warning -> warning.code().equals(CODE))
                .findAny();
    }

    /** Whether a written summary says of the log what is true now. */
    public static boolean agreesWith(JsonNode summary, RunFolder folder) {
        return summary.path("warnings")
                .valueStream()
                .filter(warning -> warning.path("code").asText().equals(CODE))
                .map(warning -> warning.path("message").asText())
                .findAny()
                .equals(folder.logDamage());
    }
}
