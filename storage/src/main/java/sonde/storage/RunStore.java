package sonde.storage;

import java.io.IOException;
import java.util.Map;
import java.util.SortedMap;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;
import sonde.protocol.Checkpoint;
import sonde.protocol.Codec;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;

/** A run opened by its one writer. One thread at a time may write. */
public final class RunStore extends StoredRun {
    private final WriterLock lock;
    private @Nullable Checkpoint last;

    private RunStore(RunFolder folder, Database database, WriterLock lock) {
        super(folder, database);
        this.lock = lock;
    }

    /** Refuses a run that has a writer. */
    public static RunStore open(RunFolder folder) {
        folder.requireReadable();
        try {
            return open(
                    folder,
                    WriterLock.acquire(folder.store())
                            .orElseThrow(() -> StoreException.refusal(
                                    folder.path(),
                                    "another process is already running it; 'sonde status' shows its progress")));
        } catch (IOException | RocksDBException e) {
            throw StoreException.failure(folder.path(), "open the run", e);
        }
    }

    static RunStore open(RunFolder folder, WriterLock lock) throws IOException, RocksDBException {
        try {
            LogDamage.preserve(folder.store());
            return new RunStore(folder, Database.open(folder.store(), Database.Mode.WRITE), lock);
        } catch (IOException | RocksDBException | RuntimeException e) {
            lock.close();
            throw e;
        }
    }

    /**
     * Saves a checkpoint with the draws since the last, by step, in one synced batch. The same batch drops what the
     * checkpoint no longer covers: a finished warm-up window, or the draws between the multiples of a wider stride.
     */
    public void commit(Checkpoint checkpoint, SortedMap<Long, double[]> draws) {
        Checkpoint before = last == null ? checkpoint() : last;
        try {
            database.write(batch -> {
                dropUncovered(batch, before, checkpoint);
                for (Map.Entry<Long, double[]> step : draws.entrySet()) {
                    batch.put(Database.drawKey(checkpoint.epoch(), step.getKey()), Codec.encodeValues(step.getValue()));
                }
                Database.put(batch, checkpoint, before.methodArrays());
            });
        } catch (RocksDBException e) {
            throw StoreException.failure(folder.path(), "save a checkpoint", e);
        }
        last = checkpoint;
    }

    private static void dropUncovered(WriteBatch batch, Checkpoint before, Checkpoint now) throws RocksDBException {
        boolean continues = now.epoch() == before.epoch() && now.step() >= before.step();
        if (continues ? now.stride() == before.stride() : !before.warmingUp()) {
            return;
        }
        for (long step = before.stride(); step <= before.step(); step += before.stride()) {
            if (!continues || step % now.stride() != 0) {
                batch.delete(Database.drawKey(before.epoch(), step));
            }
        }
    }

    /** Stores an outside model's answer. Any thread may call this; a call after the store is closed is ignored. */
    public synchronized void keepSolve(byte[] hash, double[] values) {
        try {
            if (!isClosed()) {
                database.putSolve(hash, Codec.encodeValues(values));
            }
        } catch (RocksDBException e) {
            throw StoreException.failure(folder.path(), "save a solve", e);
        }
    }

    /** Records further warnings. */
    public void replace(Setup setup) {
        try {
            database.write(batch -> batch.put(Database.SETUP, Codec.encode(setup)));
        } catch (RocksDBException e) {
            throw StoreException.failure(folder.path(), "save the set-up", e);
        }
    }

    /** Records changed overrides. */
    public void replace(Inputs inputs) {
        try {
            database.write(batch -> batch.put(Database.INPUTS, Codec.encode(inputs)));
        } catch (RocksDBException e) {
            throw StoreException.failure(folder.path(), "save the settings", e);
        }
    }

    @Override
    public synchronized void close() {
        super.close();
        try {
            lock.close();
        } catch (IOException e) {
            throw StoreException.failure(folder.path(), "release the run", e);
        }
    }
}
