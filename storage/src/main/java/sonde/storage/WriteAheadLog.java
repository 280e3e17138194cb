package sonde.storage;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.zip.CRC32C;

/**
 * Verifies the checksums of a RocksDB write-ahead log. RocksDB stops reading at the first bad record without saying so, and
 * none of its recovery modes tells damage in the last block from a write that a crash cut short.
 *
 * <p>The log is a series of blocks of 32 kB. A record has a checksum, a length and a type, and never crosses a block's end.
 */
final class WriteAheadLog {
    private static final int BLOCK_BYTES = 1 << 15;
    private static final int HEADER_BYTES = 7;
    private static final int TYPE_OFFSET = 6;
    private static final byte PUT_TAG = 1;
    private static final int CHECKSUM_MASK = 0xa282ead8;

    private final ByteBuffer bytes;

    WriteAheadLog(byte[] content) {
        this.bytes = ByteBuffer.wrap(content).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** The offset of the first bad record, if an intact one follows it. With none after it, it is only a torn tail. */
    OptionalInt damageOffset() {
        int offset = 0;
        while (offset < bytes.limit()) {
            int leftInBlock = BLOCK_BYTES - offset % BLOCK_BYTES;
            if (leftInBlock < HEADER_BYTES) {
                offset += leftInBlock;
            } else if (isIntact(offset)) {
                offset += HEADER_BYTES + length(offset);
            } else {
                return hasIntactRecordAfter(offset) ? OptionalInt.of(offset) : OptionalInt.empty();
            }
        }
        return OptionalInt.empty();
    }

    /** The bad record's length cannot be trusted, so every offset is tried. */
    private boolean hasIntactRecordAfter(int bad) {
        for (int offset = bad + 1; offset < bytes.limit(); offset++) {
            if (isIntact(offset)) {
                return true;
            }
        }
        return false;
    }

    /** The last value put under a short key by the intact records from an offset on. */
    Optional<byte[]> lastValue(byte[] key, int from) {
        ByteBuffer payloads = ByteBuffer.allocate(bytes.limit() - from);
        int offset = from;
        while (offset < bytes.limit()) {
            if (isIntact(offset)) {
                payloads.put(bytes.array(), offset + HEADER_BYTES, length(offset));
                offset += HEADER_BYTES + length(offset);
            } else {
                offset++;
            }
        }
        // In a write batch, a put is its tag, and then the key and the value, each after its length as a varint.
        byte[] put = ByteBuffer.allocate(2 + key.length)
                .put(PUT_TAG)
                .put((byte) key.length)
                .put(key)
                .array();
        int total = payloads.position();
        for (int end = total; end >= put.length; end--) {
            if (Arrays.equals(payloads.array(), end - put.length, end, put, 0, put.length)) {
                Optional<byte[]> value = lengthPrefixed(payloads.slice(end, total - end));
                if (value.isPresent()) {
                    return value;
                }
            }
        }
        return Optional.empty();
    }

    /** Nothing if it is cut short. */
    private static Optional<byte[]> lengthPrefixed(ByteBuffer in) {
        long length = 0;
        for (int shift = 0; shift < Integer.SIZE && in.hasRemaining(); shift += 7) {
            byte next = in.get();
            length |= (next & 0x7fL) << shift;
            if (next >= 0 && length <= in.remaining()) {
                byte[] value = new byte[(int) length];
                in.get(value);
                return Optional.of(value);
            }
            if (next >= 0) {
                break;
            }
        }
        return Optional.empty();
    }

    private boolean isIntact(int offset) {
        if (offset + HEADER_BYTES > bytes.limit() || bytes.get(offset + TYPE_OFFSET) == 0) {
            return false;
        }
        int size = HEADER_BYTES + length(offset);
        if (offset + size > bytes.limit() || offset % BLOCK_BYTES + size > BLOCK_BYTES) {
            return false;
        }
        CRC32C checksum = new CRC32C();
        checksum.update(bytes.array(), offset + TYPE_OFFSET, size - TYPE_OFFSET);
        return Integer.rotateRight((int) checksum.getValue(), 15) + CHECKSUM_MASK == bytes.getInt(offset);
    }

    private int length(int offset) {
        return Short.toUnsignedInt(bytes.getShort(offset + Integer.BYTES));
    }
}
