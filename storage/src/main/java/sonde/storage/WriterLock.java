package sonde.storage;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;

/**
 * Keeps a store to one writer, and lets anyone ask whether it has one. The system releases it when a process dies.
 * Writers contend for one byte of the file, and the winner then locks a second, which is the one that readers test. So
 * a test never makes a writer believe that there is another.
 */
final class WriterLock implements AutoCloseable {
    private static final int CONTENDED = 0;
    private static final int PROBED = 1;
    /** The locks that this process holds. Closing any channel to such a file would release its lock, so none is opened. */
    private static final Set<Path> HELD = new HashSet<>();

    private final FileChannel channel;
    private Path file;

    private WriterLock(FileChannel channel, Path file) {
        this.channel = channel;
        this.file = file;
    }

    /** Nothing if another writer has it. */
    static synchronized Optional<WriterLock> acquire(Path store) throws IOException {
        Path file = fileIn(store);
        if (HELD.contains(file)) {
            return Optional.empty();
        }
        FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            if (channel.tryLock(CONTENDED, 1, false) == null) {
                return Optional.empty();
            }
            channel.lock(PROBED, 1, false);
            HELD.add(file);
            return Optional.of(new WriterLock(channel, file));
        } finally {
            if (!HELD.contains(file)) {
                channel.close();
            }
        }
    }

    static synchronized boolean isHeld(Path store) throws IOException {
        Path file = fileIn(store);
        if (HELD.contains(file) || !Files.exists(file)) {
            return HELD.contains(file);
        }
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ)) {
            return channel.tryLock(PROBED, 1, true) == null;
        }
    }

    private static Path fileIn(Path store) throws IOException {
        return store.toRealPath().resolve("writer.lock");
    }

    /** Renames a folder above the lock, which stays held, at its new place in {@code store}. */
    void move(Path from, Path to, Path store) throws IOException {
        synchronized (WriterLock.class) {
            Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
            HELD.remove(file);
            file = fileIn(store);
            HELD.add(file);
        }
    }

    @Override
    public void close() throws IOException {
        synchronized (WriterLock.class) {
            // By a second call, the entry may be another writer's.
            if (channel.isOpen()) {
                HELD.remove(file);
                channel.close();
            }
        }
    }
}
