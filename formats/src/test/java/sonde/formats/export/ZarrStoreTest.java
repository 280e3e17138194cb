package sonde.formats.export;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.formats.export.ZarrStore.Dimension;
import sonde.formats.results.Json;

class ZarrStoreTest {
    @Test
    void aLongArrayIsCutIntoChunksOfEqualSize(@TempDir Path folder) throws IOException {
        ZarrStore store = new ZarrStore(folder, Json.object().put("title", "Ω"));
        ZarrStore.Series series = store.group("g", Json.object())
                .series(
                        "a",
                        List.of(new Dimension("chain", 2), new Dimension("draw", 1501), new Dimension("k", 100)),
                        Json.object());
        for (int draw = 0; draw < 1501; draw++) {
            series.add(new double[][] {row(draw * 1000), row(-draw * 1000)}, 1);
        }
        store.finish();

        JsonNode index = Json.read(Files.readString(folder.resolve(".zmetadata"), StandardCharsets.US_ASCII))
                .orElseThrow()
                .path("metadata");
        assertThat(index.path(".zattrs").path("title").asText()).isEqualTo("Ω");
        assertThat(index.path("g/a/.zarray").path("chunks")).hasToString("[2,501,100]");
        ByteBuffer last =
                ByteBuffer.wrap(Files.readAllBytes(folder.resolve("g/a/0.2.0"))).order(ByteOrder.LITTLE_ENDIAN);
        assertThat(last.capacity()).isEqualTo(2 * 501 * 100 * Double.BYTES);
        assertThat(last.asDoubleBuffer().get(0)).isEqualTo(1_002_001);
        assertThat(last.asDoubleBuffer().get((501 + 498) * 100 + 99)).isEqualTo(-1_500_000 + 100);
    }

    private static double[] row(int first) {
        return IntStream.rangeClosed(first, first + 100).asDoubleStream().toArray();
    }
}
