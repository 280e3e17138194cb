package sonde.storage;

import java.io.IOException;
import java.util.Optional;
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
    private boolean closed;

    /** Takes one step of every chain, with value i of chain c at {@code c * width + i}. */
    @FunctionalInterface
    public interface DrawVisitor {
        void visit(long step, double[] row);
    }

    private interface Reading<T> {
        T read() throws RocksDBException, IOException;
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

    /**
     * The stored answer of an outside model to the input with this hash. Any thread may ask, even after the store is
     * closed.
     */
    public final synchronized Optional<double[]> solve(byte[] hash) {
        return reading(() -> {
            Optional<byte[]> stored = closed ? Optional.empty() : database.solve(hash);
            return stored.isEmpty() ? Optional.empty() : Optional.of(Codec.decodeValues(stored.get()));
        });
    }

    final synchronized boolean isClosed() {
        return closed;
    }

    private <T> T reading(Reading<T> reading) {
        try {
            return reading.read();
        } catch (RocksDBException | IOException e) {
            throw StoreException.failure(folder.path(), "read the run", e);
        }
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            database.close();
        }
    }
}
