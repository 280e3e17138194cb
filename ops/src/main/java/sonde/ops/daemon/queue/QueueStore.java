package sonde.ops.daemon.queue;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.results.Json;
import sonde.protocol.Codec;
import sonde.protocol.Inputs;
import sonde.storage.AtomicFile;
import sonde.storage.Folders;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;
import sonde.storage.StoredRun;

/**
 * The daemon's folder. {@code runs/ID} holds a run's queue state, and its upload until the run folder has been
 * created. That folder is added and removed by one rename, so a crash never leaves half of it.
 */
final class QueueStore implements AutoCloseable {
    private static final String STATE_FILE = "ticket.json";
    private static final String UPLOAD_FILE = "upload.pb";

    private final Path runs;
    private final Path scratch;
    private final FileChannel lock;

    private QueueStore(Path root, FileChannel lock) throws IOException {
        this.lock = lock;
        this.runs = Files.createDirectories(root.resolve("runs"));
        this.scratch = root.resolve(".sonde-scratch");
        Folders.delete(scratch);
        Files.createDirectory(scratch);
    }

    /** Refuses a folder that another daemon has. */
    static QueueStore open(Path root) {
        try {
            FileChannel lock = FileChannel.open(
                    Files.createDirectories(root).resolve("daemon.lock"),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.WRITE);
            if (!acquire(lock)) {
                lock.close();
                throw new InputException("--store " + root, "another daemon is using this folder");
            }
            return new QueueStore(root, lock);
        } catch (FileAlreadyExistsException e) {
            throw new InputException("--store " + root, e.getFile() + " is a file, where a folder is needed");
        } catch (IOException e) {
            throw StoreException.failure(root, "keep runs there", e);
        }
    }

    private static boolean acquire(FileChannel lock) throws IOException {
        try {
            return lock.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }

    List<String> ids() {
        try (Stream<Path> entries = Files.list(runs)) {
            return entries.filter(Files::isDirectory)
                    .map(entry -> entry.getFileName().toString())
                    .toList();
        } catch (IOException e) {
            throw StoreException.failure(runs, "list the runs", e);
        }
    }

    boolean isWritable() {
        return Files.isWritable(runs) && runs.toFile().getUsableSpace() > 0;
    }

    Path newScratchFile() throws IOException {
        return Files.createTempFile(scratch, "upload-", null);
    }

    RunFolder folder(String id) {
        return new RunFolder(runs.resolve(id).resolve("run"));
    }

    /** Returns the new run's id, once a power cut could no longer lose it. */
    String add(EntryState state, Inputs upload) {
        String id;
        do {
            id = HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextInt());
            // An id that starts with a digit can pass for a number, as 12e45678 does.
        } while (Character.isDigit(id.charAt(0)) || Files.exists(runs.resolve(id)));
        Path staged = scratch.resolve(id);
        try {
            try {
                Files.createDirectory(staged);
                AtomicFile.write(staged.resolve(UPLOAD_FILE), out -> out.write(Codec.encode(upload)));
                write(staged, state);
                Files.move(staged, runs.resolve(id), StandardCopyOption.ATOMIC_MOVE);
                sync(runs);
            } finally {
                Folders.delete(staged);
            }
        } catch (IOException e) {
            throw StoreException.failure(runs, "save the upload", e);
        }
        return id;
    }

    EntryState state(String id) throws IOException {
        return EntryState.fromJson(Json.read(Files.readString(runs.resolve(id).resolve(STATE_FILE)))
                .orElseThrow(() -> new IOException(STATE_FILE + " is damaged")));
    }

    void save(String id, EntryState state) {
        try {
            write(runs.resolve(id), state);
        } catch (IOException e) {
            throw StoreException.failure(runs.resolve(id), "save the run's status", e);
        }
    }

    /** The problem and its files: from the upload, or from the run's store once that exists. */
    Inputs inputs(String id) {
        try {
            return Codec.decodeInputs(Files.readAllBytes(runs.resolve(id).resolve(UPLOAD_FILE)));
        } catch (NoSuchFileException e) {
            try (StoredRun run = StoredRun.read(folder(id))) {
                return run.inputs();
            }
        } catch (IOException e) {
            throw StoreException.failure(runs.resolve(id), "read the upload", e);
        }
    }

    /** Deletes the upload, once the run's store has its own copy. */
    void dropUpload(String id) throws IOException {
        sync(runs.resolve(id));
        Files.deleteIfExists(runs.resolve(id).resolve(UPLOAD_FILE));
    }

    void remove(String id) {
        try {
            Files.move(runs.resolve(id), scratch.resolve(id), StandardCopyOption.ATOMIC_MOVE);
            sync(runs);
            Folders.delete(scratch.resolve(id));
        } catch (IOException e) {
            throw StoreException.failure(runs.resolve(id), "delete the run", e);
        }
    }

    private static void write(Path folder, EntryState state) throws IOException {
        AtomicFile.writeText(folder.resolve(STATE_FILE), out -> out.write(Json.write(state.toJson())));
        sync(folder);
    }

    /** A rename is on the disk only once its folder is. */
    private static void sync(Path folder) throws IOException {
        try (FileChannel channel = FileChannel.open(folder, StandardOpenOption.READ)) {
            channel.force(true);
        }
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
