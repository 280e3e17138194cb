package sonde.storage;

import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import org.rocksdb.RocksDBException;
import sonde.protocol.Checkpoint;
import sonde.protocol.Codec;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;

/** Reads a run. Opened by {@link #read}, it is a view of one whole checkpoint, whatever a writer does meanwhile. */
public class StoredRun implements AutoCloseable {
    /** A writer may delete a file between a reader's listing and its opening it. */
    private static final int ATTEMPTS = 5;

    final RunFolder folder;
    final Database database;
    /** Shared by all who use the database, and taken alone to close it. */
    private final ReadWriteLock open = new ReentrantReadWriteLock();

    private boolean closed;

    /** Takes one step of every chain, with value i of chain c at {@code c * width + i}. */
    @FunctionalInterface
    public interface DrawVisitor {
        void visit(long step, double[] row);
    }

    interface Access<T> {
        T run() throws RocksDBException, IOException;
    }

    StoredRun(RunFolder folder, Database database) {
        this.folder = folder;
        this.database = database;
    }

    public static StoredRun read(RunFolder folder) {
        folder.requireReadable();
        for (int attempt = 1; ; attempt++) {
            try {
                return new StoredRun(folder, Database.open(folder.store(), Database.Mode.READ));
            } catch (RocksDBException e) {
                if (attempt == ATTEMPTS) {
                    throw StoreException.failure(folder.path(), "read the run", e);
                }
            }
        }
    }

    public final RunFolder folder() {
        return folder;
    }

    public final Inputs inputs() {
        return reading(() -> Codec.decodeInputs(database.get(Database.INPUTS)));
    }

    public final Setup setup() {
        return reading(() -> Codec.decodeSetup(database.get(Database.SETUP)));
    }

    public final Checkpoint checkpoint() {
        return reading(database::checkpoint);
    }

    /** Streams the draws that the checkpoint covers, in order. A gap is an error, never a shorter sample. */
    public final void visitDraws(DrawVisitor visitor) {
        Checkpoint checkpoint = checkpoint();
        long[] nextStep = {checkpoint.stride()};
        reading(() -> {
            database.visitSteps(checkpoint.epoch(), (key, value) -> {
                long step = key.getLong();
                if (step == nextStep[0]) {
                    visitor.visit(step, Codec.decodeValues(value));
                    nextStep[0] += checkpoint.stride();
                }
            });
            if (nextStep[0] <= checkpoint.step()) {
                throw new IOException("the draws of step " + nextStep[0] + " are missing");
            }
            return nextStep;
        });
    }

    /** The stored answer of an outside model to the input with this hash; nothing once the store is closed. */
    public final Optional<double[]> solve(byte[] hash) {
        return ifOpen("read the run", () -> {
                    Optional<byte[]> stored = database.solve(hash);
                    return stored.isEmpty()
                            ? Optional.<double[]>empty()
                            : Optional.of(Codec.decodeValues(stored.get()));
                })
                .flatMap(stored -> stored);
    }

    private <T> T reading(Access<T> access) {
        return using("read the run", access);
    }

    /** Takes what is being done, such as "save a checkpoint", for the message if it fails. */
    final <T> T using(String action, Access<T> access) {
        return ifOpen(action, access)
                .orElseThrow(() -> StoreException.failure(folder.path(), "cannot " + action + ": the store is closed"));
    }

    /** A thread that was given up may come back after the store is closed, when using RocksDB would crash the process. */
    final <T> Optional<T> ifOpen(String action, Access<T> access) {
        open.readLock().lock();
        try {
            return closed ? Optional.empty() : Optional.of(access.run());
        } catch (RocksDBException | IOException e) {
            throw StoreException.failure(folder.path(), action, e);
        } finally {
            open.readLock().unlock();
        }
    }

    /** Waits for any thread that is using the store. */
    @Override
    public void close() {
        open.writeLock().lock();
        try {
            if (!closed) {
                closed = true;
                database.close();
            }
        } finally {
            open.writeLock().unlock();
        }
    }
}
