package sonde.formats.export;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class IdentifiersTest {
    @Test
    void namesBecomePlainAndStayDistinct() {
        Identifiers names = new Identifiers("xi");
        assertThat(Stream.of("noise_a b", "noise_a/b", "noise_A_B", "../up", "xi", "noise_深度", "n".repeat(300))
                        .map(names::of))
                .containsExactly("noise_a_b", "noise_a_b_2", "noise_A_B_3", "___up", "xi_2", "noise_", "n".repeat(100));
    }
}
