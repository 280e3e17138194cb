package sonde.formats.export;

import com.fasterxml.jackson.core.json.JsonWriteFeature;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.ByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import sonde.formats.results.Json;

/** Writes a folder in Zarr's format 2, uncompressed, with the names of dimensions where xarray looks for them. */
public final class ZarrStore {
    private static final String ATTRIBUTES = ".zattrs";
    private static final int CHUNK_VALUES = 1 << 17;
    /** Older readers take the metadata for ASCII. */
    private static final ObjectWriter JSON = JsonMapper.builder()
            .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
            .build()
            .writer();

    private final Path folder;
    private final ObjectNode metadata = Json.object();

    /** One axis of an array. */
    public record Dimension(String name, int size) {}

    /** The folder must be there, and empty. */
    public ZarrStore(Path folder, ObjectNode attributes) throws IOException {
        this.folder = folder;
        describe(".zgroup", Json.object().put("zarr_format", 2));
        describe(ATTRIBUTES, attributes);
    }

    /** The attributes of the store in a folder; none if it holds no store. */
    public static ObjectNode attributesOf(Path folder) {
        try {
            return Json.read(Files.readString(folder.resolve(ATTRIBUTES))).orElseGet(Json::object);
        } catch (IOException e) {
            return Json.object();
        }
    }

    public Group group(String name, ObjectNode attributes) throws IOException {
        Files.createDirectory(folder.resolve(name));
        describe(name + "/.zgroup", Json.object().put("zarr_format", 2));
        describe(name + "/" + ATTRIBUTES, attributes);
        return new Group(name);
    }

    /** Writes the index of all the metadata, which readers ask for first. */
    public void finish() throws IOException {
        ObjectNode index = Json.object().put("zarr_consolidated_format", 1);
        index.set("metadata", metadata);
        Files.write(folder.resolve(".zmetadata"), JSON.writeValueAsBytes(index));
    }

    private void describe(String key, ObjectNode content) throws IOException {
        metadata.set(key, content);
        Files.write(folder.resolve(key), JSON.writeValueAsBytes(content));
    }

    private static ByteBuffer buffer(int values, int bytesEach) {
        return ByteBuffer.allocate(Math.multiplyExact(values, bytesEach)).order(ByteOrder.LITTLE_ENDIAN);
    }

    private static void writeChunk(Path file, ByteBuffer bytes) throws IOException {
        try (ByteChannel out = Files.newByteChannel(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
            while (bytes.hasRemaining()) {
                out.write(bytes);
            }
        }
    }

    /** Arrays that share dimensions. One with the name of its only dimension labels that dimension. */
    public final class Group {
        private final String name;

        private Group(String name) {
            this.name = name;
        }

        public void numbers(String array, String dimension, double[] values, ObjectNode attributes) throws IOException {
            ByteBuffer bytes = buffer(values.length, Double.BYTES);
            bytes.asDoubleBuffer().put(values);
            vector(array, new Dimension(dimension, values.length), "<f8", bytes, attributes);
        }

        public void integers(String array, String dimension, long[] values) throws IOException {
            ByteBuffer bytes = buffer(values.length, Long.BYTES);
            bytes.asLongBuffer().put(values);
            vector(array, new Dimension(dimension, values.length), "<i8", bytes, Json.object());
        }

        public void texts(String array, String dimension, List<String> values) throws IOException {
            int longest = values.stream().mapToInt(String::length).reduce(1, Math::max);
            ByteBuffer bytes = buffer(values.size(), longest * Integer.BYTES);
            for (int i = 0; i < values.size(); i++) {
                bytes.asIntBuffer().put(i * longest, values.get(i).codePoints().toArray());
            }
            vector(array, new Dimension(dimension, values.size()), "<U" + longest, bytes, Json.object());
        }

        /** An array of numbers that is filled along its second dimension, so that it need not fit in memory. */
        public Series series(String array, List<Dimension> dimensions, ObjectNode attributes) throws IOException {
            int[] chunk = dimensions.stream().mapToInt(Dimension::size).toArray();
            int length = chunk[1];
            long across = Arrays.stream(chunk).asLongStream().reduce(1, Math::multiplyExact) / length;
            long chunks = Math.min((across * length - 1) / CHUNK_VALUES + 1, length);
            chunk[1] = (int) ((length - 1) / chunks + 1);
            return new Series(create(array, dimensions, chunk, "<f8", attributes), chunk, length);
        }

        private void vector(String array, Dimension dimension, String type, ByteBuffer bytes, ObjectNode attributes)
                throws IOException {
            Path path = create(array, List.of(dimension), new int[] {dimension.size()}, type, attributes);
            writeChunk(path.resolve("0"), bytes);
        }

        private Path create(String array, List<Dimension> dimensions, int[] chunk, String type, ObjectNode attributes)
                throws IOException {
            String key = name + "/" + array;
            ObjectNode layout =
                    Json.object().put("zarr_format", 2).put("dtype", type).put("order", "C");
            layout.putNull("compressor").putNull("filters").putNull("fill_value");
            ObjectNode named = attributes.deepCopy();
            ArrayNode names = named.putArray("_ARRAY_DIMENSIONS");
            ArrayNode shape = layout.putArray("shape");
            ArrayNode chunks = layout.putArray("chunks");
            for (int i = 0; i < chunk.length; i++) {
                names.add(dimensions.get(i).name());
                shape.add(dimensions.get(i).size());
                chunks.add(chunk[i]);
            }
            Path path = Files.createDirectory(folder.resolve(key));
            describe(key + "/.zarray", layout);
            describe(key + "/" + ATTRIBUTES, named);
            return path;
        }
    }

    /** An array being filled. Each chunk is written when it is full, and the last with the last values. */
    public static final class Series {
        private final Path path;
        private final int[] chunk;
        private final int length;
        private final int inner;
        private final double[] held;
        private int added;

        private Series(Path path, int[] chunk, int length) {
            this.path = path;
            this.chunk = chunk;
            this.length = length;
            this.inner = Arrays.stream(chunk).skip(2).reduce(1, Math::multiplyExact);
            this.held = new double[Math.multiplyExact(chunk[0] * chunk[1], inner)];
        }

        /** Takes the next step's values from each row, from an offset on. There is a row for each first index. */
        public void add(double[][] rows, int offset) throws IOException {
            for (int first = 0; first < chunk[0]; first++) {
                System.arraycopy(rows[first], offset, held, (first * chunk[1] + added % chunk[1]) * inner, inner);
            }
            added++;
            if (added % chunk[1] == 0 || added == length) {
                ByteBuffer bytes = buffer(held.length, Double.BYTES);
                bytes.asDoubleBuffer().put(held);
                String key = "0." + (added - 1) / chunk[1] + ".0".repeat(chunk.length - 2);
                writeChunk(path.resolve(key), bytes);
            }
        }
    }
}
