package sonde.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import org.rocksdb.BlockBasedTableConfig;
import org.rocksdb.CompressionType;
import org.rocksdb.InfoLogLevel;
import org.rocksdb.Options;
import org.rocksdb.RocksDB;
import org.rocksdb.RocksDBException;
import org.rocksdb.RocksIterator;
import org.rocksdb.WALRecoveryMode;
import org.rocksdb.WriteBatch;
import org.rocksdb.WriteOptions;

/** The one owner of RocksDB's handles, and the layout of its keys. */
final class Database implements AutoCloseable {
    static final byte[] INPUTS = "inputs".getBytes(StandardCharsets.US_ASCII);
    static final byte[] SETUP = "setup".getBytes(StandardCharsets.US_ASCII);
    static final byte[] CHECKPOINT = "checkpoint".getBytes(StandardCharsets.US_ASCII);
    private static final byte DRAWS = 'd';
    private static final long MEMTABLE_BYTES = 8 << 20;

    private final Options options;
    private final RocksDB db;

    enum Mode {
        CREATE,
        WRITE,
        READ
    }

    /** Changes that are made all together or not at all. */
    interface Changes {
        void addTo(WriteBatch batch) throws RocksDBException;
    }

    /** Takes one stored step. */
    interface StepVisitor {
        void visit(long step, byte[] value) throws IOException;
    }

    private Database(Options options, RocksDB db) {
        this.options = options;
        this.db = db;
    }

    static Database open(Path store, Mode mode) throws RocksDBException {
        NativeLibrary.load();
        Options options = new Options();
        options.setCreateIfMissing(mode == Mode.CREATE)
                // A torn tail of the log is a checkpoint that never finished: fall back to the last whole one.
                .setWalRecoveryMode(WALRecoveryMode.PointInTimeRecovery)
                // Draws are written once and read in order, so caches would only make memory grow with the run.
                .setTableFormatConfig(new BlockBasedTableConfig().setNoBlockCache(true))
                .setWriteBufferSize(MEMTABLE_BYTES)
                .setAllowFAllocate(false);
        // A rejected step repeats its draw, so even the mantissas compress.
        options.setCompressionType(CompressionType.LZ4_COMPRESSION);
        options.setInfoLogLevel(InfoLogLevel.WARN_LEVEL).setKeepLogFileNum(2).setStatsDumpPeriodSec(0);
        String folder = store.resolve("db").toString();
        try {
            return new Database(
                    options, mode == Mode.READ ? RocksDB.openReadOnly(options, folder) : RocksDB.open(options, folder));
        } catch (RocksDBException e) {
            options.close();
            throw e;
        }
    }

    /** Big-endian, so that keys sort by epoch and then step. */
    static byte[] drawKey(int epoch, long step) {
        return ByteBuffer.allocate(1 + Integer.BYTES + Long.BYTES)
                .put(DRAWS)
                .putInt(epoch)
                .putLong(step)
                .array();
    }

    byte[] get(byte[] key) throws RocksDBException {
        byte[] value = db.get(key);
        if (value == null) {
            throw new RocksDBException("its record '" + new String(key, StandardCharsets.US_ASCII) + "' is missing");
        }
        return value;
    }

    /** Returns once the changes are on the disk. */
    void write(Changes changes) throws RocksDBException {
        try (WriteBatch batch = new WriteBatch();
                WriteOptions synced = new WriteOptions()) {
            changes.addTo(batch);
            db.write(synced.setSync(true), batch);
        }
    }

    void visitSteps(int epoch, StepVisitor visitor) throws RocksDBException, IOException {
        byte[] end = drawKey(epoch + 1, 0);
        try (RocksIterator steps = db.newIterator()) {
            for (steps.seek(drawKey(epoch, 0));
                    steps.isValid() && Arrays.compareUnsigned(steps.key(), end) < 0;
                    steps.next()) {
                visitor.visit(ByteBuffer.wrap(steps.key()).getLong(1 + Integer.BYTES), steps.value());
            }
            steps.status();
        }
    }

    @Override
    public void close() {
        db.close();
        options.close();
    }
}
