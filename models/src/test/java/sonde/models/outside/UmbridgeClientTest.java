package sonde.models.outside;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class UmbridgeClientTest {
    private static final List<String> NOT_FINITE =
            List.of("NaN", "nan", "-nan", "inf", "+Inf", "-Infinity", "None", "NA", "\"NaN\"", "\"-inf\"");
    private static final List<String> KEPT =
            List.of("null", "-0.0", "1e-300", "\"info\"", "\"not nan\"", "nano", "\"nan");
    private static final List<String> SPACES = List.of("", "", " ", "\t", "\r\n        ");

    private final Random random = new Random(7);

    private String any(List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    @Test
    void onlyNumbersThatAreNotFiniteBecomeNull() {
        for (int round = 0; round < 1000; round++) {
            StringBuilder sent = new StringBuilder("{\"nan\": \"inf\", \"output\": [");
            StringBuilder meant = new StringBuilder(sent);
            for (int at = 0, count = 1 + random.nextInt(8); at < count; at++) {
                String before = (at == 0 ? "[" : any(List.of(",", ",", "],["))) + any(SPACES);
                String finite = random.nextBoolean() ? any(KEPT) : Double.toString(random.nextGaussian());
                String after = any(SPACES);
                boolean odd = random.nextBoolean();
                sent.append(before).append(odd ? any(NOT_FINITE) : finite).append(after);
                meant.append(before).append(odd ? "null" : finite).append(after);
            }

            assertThat(UmbridgeClient.withNulls(sent + "]]}")).isEqualTo(meant + "]]}");
        }
    }
}
