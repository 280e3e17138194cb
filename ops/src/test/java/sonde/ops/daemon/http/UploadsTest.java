package sonde.ops.daemon.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import sonde.ops.daemon.queue.Refusal;

class UploadsTest {
    private static final List<String> PIECES =
            List.of("/", "\\", ".", "..", "a", "picks.csv", " ", "\n", "\0", "C:", "%2F", "é", "地".repeat(50));

    /** A file system takes 255 bytes, and the draft of a file has a longer name than the file. */
    @Test
    void aRandomNameIsRefusedOrFitsInTheRunsFolder() {
        Random random = new Random(4);
        int kept = 0;
        for (int round = 0; round < 3000; round++) {
            String name = random.ints(random.nextInt(6), 0, PIECES.size())
                    .mapToObj(PIECES::get)
                    .collect(Collectors.joining());
            try {
                String plain = Uploads.plain(name);
                assertThat(name).endsWith(plain);
                assertThat(plain).isNotIn("", ".", "..").doesNotContain("/", "\\", "\n", "\0");
                assertThat(plain.getBytes(UTF_8).length).isLessThan(240);
                kept++;
            } catch (Refusal refusal) {
                assertThat(refusal).hasMessageEndingWith("cannot be the name of a file");
            }
        }
        assertThat(kept).isBetween(500, 2500);
    }
}
