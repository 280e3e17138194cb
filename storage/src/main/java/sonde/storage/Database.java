package sonde.storage;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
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
import sonde.protocol.Checkpoint;
import sonde.protocol.Codec;

/** The one owner of RocksDB's handles, and the layout of its keys. */
final class Database implements AutoCloseable {
    static final byte[] INPUTS = "inputs".getBytes(StandardCharsets.US_ASCII);
    static final byte[] SETUP = "setup".getBytes(StandardCharsets.US_ASCII);
    static final byte[] CHECKPOINT = "checkpoint".getBytes(StandardCharsets.US_ASCII);
    private static final byte DRAWS = 'd';
    private static final byte ARRAY = 'm';
    private static final byte SOLVE = 'v';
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

    /** Takes one record, and the part of its key that follows the prefix. */
    interface Visitor {
        void visit(ByteBuffer key, byte[] value) throws IOException;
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

    Optional<byte[]> solve(byte[] hash) throws RocksDBException {
        return Optional.ofNullable(db.get(solveKey(hash)));
    }

    /** It is in the log when this returns, and so survives a kill; the next checkpoint syncs it. */
    void putSolve(byte[] hash, byte[] value) throws RocksDBException {
        db.put(solveKey(hash), value);
    }

    private static byte[] solveKey(byte[] hash) {
        return ByteBuffer.allocate(1 + hash.length).put(SOLVE).put(hash).array();
    }

    /** Returns once the changes are on the disk. */
    void write(Changes changes) throws RocksDBException {
        try (WriteBatch batch = new WriteBatch();
                WriteOptions synced = new WriteOptions()) {
            changes.addTo(batch);
            db.write(synced.setSync(true), batch);
        }
    }

    /** Adds a checkpoint to a batch, with those of its method's arrays that differ from the ones stored. */
    static void put(WriteBatch batch, Checkpoint checkpoint, Map<String, double[]> stored) throws RocksDBException {
        Map<String, double[]> arrays = checkpoint.methodArrays();
        for (String name : stored.keySet()) {
            if (!arrays.containsKey(name)) {
                batch.delete(arrayKey(name));
            }
        }
        for (Map.Entry<String, double[]> array : arrays.entrySet()) {
            if (!Arrays.equals(array.getValue(), stored.get(array.getKey()))) {
                batch.put(arrayKey(array.getKey()), Codec.encodeValues(array.getValue()));
            }
        }
        batch.put(CHECKPOINT, Codec.encode(checkpoint));
    }

    private static byte[] arrayKey(String name) {
        return ((char) ARRAY + name).getBytes(StandardCharsets.UTF_8);
    }

    Checkpoint checkpoint() throws RocksDBException, IOException {
        SortedMap<String, double[]> arrays = new TreeMap<>();
        visit(
                new byte[] {ARRAY},
                (name, value) -> arrays.put(StandardCharsets.UTF_8.decode(name).toString(), Codec.decodeValues(value)));
        return Codec.decodeCheckpoint(get(CHECKPOINT), arrays);
    }

    /** The key that the visitor gets is the step. */
    void visitSteps(int epoch, Visitor visitor) throws RocksDBException, IOException {
        visit(Arrays.copyOf(drawKey(epoch, 0), 1 + Integer.BYTES), visitor);
    }

    private void visit(byte[] prefix, Visitor visitor) throws RocksDBException, IOException {
        try (RocksIterator records = db.newIterator()) {
            for (records.seek(prefix);
                    records.isValid() && Arrays.equals(Arrays.copyOf(records.key(), prefix.length), prefix);
                    records.next()) {
                visitor.visit(ByteBuffer.wrap(records.key()).position(prefix.length), records.value());
            }
            records.status();
        }
    }

    @Override
    public void close() {
        db.close();
        options.close();
    }
}
