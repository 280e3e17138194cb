package sonde.storage;

import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;
import sonde.protocol.Checkpoint;
import sonde.protocol.Codec;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;
import sonde.protocol.StopReason;

/** A run opened by its one writer. Any thread may use it. */
public final class RunStore extends StoredRun {
    private final WriterLock lock;
    private @Nullable Checkpoint last;
    private boolean sealed;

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
            // What this writer stores, an earlier version could not read.
            RunFolder.writeFormat(folder.store());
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
    public synchronized void commit(Checkpoint checkpoint, SortedMap<Long, double[]> draws) {
        if (sealed) {
            throw StoreException.failure(folder.path(), "cannot save a checkpoint: the run has stopped");
        }
        save(checkpoint, draws);
    }

    /** Refuses all further commits, so that work which was given up cannot move the run on, and returns the last one. */
    public synchronized Checkpoint seal() {
        sealed = true;
        return last == null ? checkpoint() : last;
    }

    /** Seals the store, and records why the run has stopped at its last checkpoint. */
    public synchronized void seal(StopReason reason) {
        save(seal().stopped(Optional.of(reason)), new TreeMap<>());
    }

    private void save(Checkpoint checkpoint, SortedMap<Long, double[]> draws) {
        Checkpoint before = last == null ? checkpoint() : last;
        write("save a checkpoint", batch -> {
            dropUncovered(batch, before, checkpoint);
            for (Map.Entry<Long, double[]> step : draws.entrySet()) {
                batch.put(Database.drawKey(checkpoint.epoch(), step.getKey()), Codec.encodeValues(step.getValue()));
            }
            Database.put(batch, checkpoint, before.methodArrays());
        });
        last = checkpoint;
    }

    private void write(String action, Database.Changes changes) {
        using(action, () -> {
            database.write(changes);
            return changes;
        });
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
    public void keepSolve(byte[] hash, double[] values) {
        ifOpen("save a solve", () -> {
            database.putSolve(hash, Codec.encodeValues(values));
            return values;
        });
    }

    /** Records further warnings. */
    public void replace(Setup setup) {
        write("save the set-up", batch -> batch.put(Database.SETUP, Codec.encode(setup)));
    }

    /** Records changed overrides. */
    public void replace(Inputs inputs) {
        write("save the settings", batch -> batch.put(Database.INPUTS, Codec.encode(inputs)));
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
