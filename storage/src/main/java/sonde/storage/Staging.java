package sonde.storage;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Map;
import java.util.stream.Stream;
import org.rocksdb.RocksDBException;
import sonde.protocol.Checkpoint;
import sonde.protocol.Codec;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;

/**
 * Makes a new run appear all at once, by building its store under another name. A kill then leaves either a run that
 * resumes or none, and the next attempt clears what was left.
 */
public final class Staging {
    private static final String SUFFIX = ".new";
    private static final String IN_PLACE = "." + RunFolder.STORE + SUFFIX;

    private Staging() {}

    /** Refuses a folder that holds anything. */
    public static void requireVacant(RunFolder folder) {
        Path path = folder.path();
        if (folder.holdsRun()) {
            throw StoreException.refusal(
                    path, "a run is already there; continue it with 'sonde resume', or choose another --out");
        }
        if (!Files.exists(path)) {
            return;
        }
        if (!Files.isDirectory(path)) {
            throw StoreException.refusal(path, "this is a file; --out takes a new or empty folder");
        }
        try (Stream<Path> entries = Files.list(path)) {
            if (entries.anyMatch(entry -> !entry.endsWith(IN_PLACE))) {
                throw StoreException.refusal(path, "the folder is not empty; --out takes a new or empty one");
            }
        } catch (IOException e) {
            throw StoreException.failure(path, "read the folder", e);
        }
    }

    /** Creates a run and opens it for writing. */
    public static RunStore create(RunFolder folder, Inputs inputs, Setup setup, Checkpoint first) {
        requireVacant(folder);
        NativeLibrary.load();
        Path path = folder.path().toAbsolutePath().normalize();
        // A folder that exists may be a mount point or someone's working directory, so it is filled and not replaced.
        boolean inPlace = Files.isDirectory(path);
        Path staged = inPlace ? path.resolve(IN_PLACE) : path.resolveSibling("." + path.getFileName() + SUFFIX);
        Path store = inPlace ? staged : staged.resolve(RunFolder.STORE);
        try {
            WriterLock lock = WriterLock.acquire(Files.createDirectories(store))
                    .orElseThrow(
                            () -> StoreException.refusal(folder.path(), "another process is starting a run there"));
            try {
                fill(store, inputs, setup, first);
                Path target = inPlace ? folder.store() : path;
                try {
                    lock.move(staged, target, folder.store());
                } catch (AccessDeniedException e) {
                    // Windows does not rename a folder in which a file is open.
                    lock.close();
                    Files.move(staged, target, StandardCopyOption.ATOMIC_MOVE);
                    return RunStore.open(folder);
                }
            } catch (IOException | RocksDBException e) {
                lock.close();
                Folders.delete(staged);
                throw e;
            }
            return RunStore.open(folder, lock);
        } catch (IOException | RocksDBException e) {
            throw StoreException.failure(folder.path(), "create the run", e);
        }
    }

    private static void fill(Path store, Inputs inputs, Setup setup, Checkpoint first)
            throws IOException, RocksDBException {
        Folders.delete(store.resolve("db"));
        try (Database database = Database.open(store, Database.Mode.CREATE)) {
            database.write(batch -> {
                batch.put(Database.INPUTS, Codec.encode(inputs));
                batch.put(Database.SETUP, Codec.encode(setup));
                Database.put(batch, first, Map.of());
            });
        }
        RunFolder.writeFormat(store);
    }
}
