package sonde.models.outside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.api.ModelOutage;

class PredictionTextTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "1.5\n-200\n3e-100\n",
                "1.5 -200 3e-100",
                "head\r\n 1.5D+00\r\n-2.0E2\r\n0.3-099\r\n",
                "# a remark\n[1.5, -200., 3e-100]\n\n",
                "\"1.5\";\"-200\";\"3E-100\""
            })
    void readsWhatProgramsWrite(String text) throws ModelOutage {
        assertThat(PredictionText.parse(text, 3, "out")).containsExactly(1.5, -200, 3e-100);
        assertThat(PredictionText.decode(text.getBytes(StandardCharsets.UTF_16)))
                .isEqualTo(text);
    }

    @ParameterizedTest
    @ValueSource(strings = {"NaN", "1 -nan(ind) 2", "1\n-Infinity\n2", "inf\n1\n2"})
    void aValueThatIsNotFiniteIsAnAnswer(String text) throws ModelOutage {
        assertThat(Arrays.stream(PredictionText.parse(text, 3, "out"))
                        .filter(Double::isNaN)
                        .count())
                .isPositive();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "1 2", "1 2 3 4", "1,5\n2,5\n3,5", "*******\n2\n3", "1\nerror\n2\n3", "1 2 0x3"})
    void anythingElseIsAnOutage(String text) {
        assertThatThrownBy(() -> PredictionText.parse(text, 3, "out"))
                .isInstanceOf(ModelOutage.class)
                .hasMessageStartingWith("out has");
    }
}
