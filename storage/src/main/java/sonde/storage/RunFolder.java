package sonde.storage;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;

/** A run's folder, whose {@code store} holds all that the run needs; the result files beside it can be rebuilt. */
public record RunFolder(Path path) {
    /** The layout of the store. It is in a file of its own, so that a later one is refused before RocksDB touches it. */
    public static final int FORMAT = 2;

    static final String STORE = "store";
    private static final String FORMAT_FILE = "format";

    Path store() {
        return path.resolve(STORE);
    }

    public boolean holdsRun() {
        return Files.exists(store().resolve(FORMAT_FILE));
    }

    /** Whether a live process is writing the run. */
    public boolean hasWriter() {
        requireReadable();
        try {
            return WriterLock.isHeld(store());
        } catch (IOException e) {
            throw StoreException.failure(path, "read the run", e);
        }
    }

    /** What damage to the store's log has cost, now or before a resume. A write that a crash cut short is no damage. */
    public Optional<String> logDamage() {
        requireReadable();
        try {
            return LogDamage.describe(store());
        } catch (IOException e) {
            throw StoreException.failure(path, "read the run", e);
        }
    }

    /** The store's size; files may come and go while it is measured. */
    public long storeBytes() {
        java.io.File[] files = store().resolve("db").toFile().listFiles();
        return files == null
                ? 0
                : Arrays.stream(files).mapToLong(java.io.File::length).sum();
    }

    static void writeFormat(Path store) throws IOException {
        AtomicFile.writeText(store.resolve(FORMAT_FILE), out -> out.write(FORMAT + "\n"));
    }

    void requireReadable() {
        if (!holdsRun()) {
            throw StoreException.refusal(
                    path,
                    Files.exists(path)
                            ? "this is not a run folder; give the folder that 'sonde run' wrote"
                            : "there is no such run folder");
        }
        String format;
        try {
            format = Files.readString(store().resolve(FORMAT_FILE), StandardCharsets.ISO_8859_1)
                    .strip();
        } catch (IOException e) {
            throw StoreException.failure(path, "read the run", e);
        }
        if (!format.matches("[1-9][0-9]{0,8}")) {
            throw StoreException.failure(
                    path, STORE + "/" + FORMAT_FILE + " is damaged; it should hold the store's version");
        }
        if (Integer.parseInt(format) > FORMAT) {
            throw StoreException.refusal(
                    path,
                    "the run has store format " + format + ", and this version of Sonde reads up to " + FORMAT
                            + "; open it with a later version");
        }
    }
}
