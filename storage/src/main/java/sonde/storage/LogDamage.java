package sonde.storage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.rocksdb.RocksDBException;
import sonde.protocol.Checkpoint;
import sonde.protocol.Codec;

/** Finds damage to a store's write-ahead log, says what it has cost, and keeps the log, which RocksDB would delete. */
final class LogDamage {
    private static final String FOLDER = "damaged";
    private static final String NOTE = "note.txt";

    private LogDamage() {}

    /** Describes damage that is there now, or else damage that {@link #preserve} has recorded. It writes nothing. */
    static Optional<String> describe(Path store) throws IOException {
        Optional<String> present = find(store);
        if (present.isPresent()) {
            return Optional.of(present.get() + " Resuming the run repeats that work, and keeps what is left of the log"
                    + " in store/" + FOLDER + ". Check the disk.");
        }
        Path note = store.resolve(FOLDER).resolve(NOTE);
        return Files.isRegularFile(note) ? Optional.of(Files.readString(note).strip()) : Optional.empty();
    }

    /** Copies the logs aside if one is damaged. Call it before the store is opened for writing. */
    static void preserve(Path store) throws IOException {
        Optional<String> damage = find(store);
        if (damage.isEmpty()) {
            return;
        }
        Path folder = Files.createDirectories(store.resolve(FOLDER));
        for (Path log : logs(store)) {
            AtomicFile.write(folder.resolve(log.getFileName()), out -> Files.copy(log, out));
        }
        AtomicFile.writeText(
                folder.resolve(NOTE),
                out -> out.write(damage.get() + " The run was resumed from there, and what was left of the log is kept"
                        + " in store/" + FOLDER + ". Check the disk, and delete that folder to clear this warning.\n"));
    }

    private static Optional<String> find(Path store) throws IOException {
        List<Path> logs = logs(store);
        if (logs.isEmpty()) {
            return Optional.of("The store's log, store/db/*.log, is missing, as after a copy that leaves out log files."
                    + loss(store, Optional.empty()));
        }
        for (Path log : logs) {
            byte[] content;
            try {
                content = Files.readAllBytes(log);
            } catch (NoSuchFileException e) {
                continue; // a live writer has moved it into a table
            }
            WriteAheadLog records = new WriteAheadLog(content);
            OptionalInt offset = records.damageOffset();
            if (offset.isPresent()) {
                return Optional.of(String.format(
                        Locale.ROOT,
                        "The store's log, store/db/%s, is damaged at byte %,d of %,d.%s",
                        log.getFileName(),
                        offset.getAsInt(),
                        content.length,
                        loss(store, records.lastValue(Database.CHECKPOINT, offset.getAsInt()))));
            }
        }
        return Optional.empty();
    }

    private static List<Path> logs(Path store) throws IOException {
        try (Stream<Path> files = Files.list(store.resolve("db"))) {
            return files.filter(file -> file.toString().endsWith(".log"))
                    .sorted()
                    .toList();
        }
    }

    /** Takes the last checkpoint in the part of the log that RocksDB will not read, if there is one. */
    private static String loss(Path store, Optional<byte[]> unread) {
        try (Database database = Database.open(store, Database.Mode.READ)) {
            return " All that was saved after " + position(database.checkpoint()) + " is lost"
                    + unread.flatMap(LogDamage::decode)
                            .map(last -> "; the run had reached " + position(last))
                            .orElse("")
                    + ".";
        } catch (RocksDBException | IOException e) {
            return ""; // whoever reads the run is told of this
        }
    }

    private static Optional<Checkpoint> decode(byte[] checkpoint) {
        try {
            return Optional.of(Codec.decodeCheckpoint(checkpoint, new TreeMap<>()));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    private static String position(Checkpoint checkpoint) {
        return checkpoint.warmingUp()
                ? String.format(
                        Locale.ROOT, "%,d solves of warm-up", checkpoint.tally().modelEvaluations())
                : String.format(Locale.ROOT, "step %,d", checkpoint.step());
    }
}
