package sonde.models.outside;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import sonde.api.ModelOutage;

/** Random numbers in random layouts come back exactly, and random text is an outage and nothing worse. */
class PredictionTextPropertyTest {
    private static final List<String> SEPARATORS = List.of(" ", "\n", "\r\n", ",", ", ", ";", "\t", "\n\n");

    private final Random random = new Random(3);

    @Test
    void numbersComeBack() throws ModelOutage {
        for (int round = 0; round < 300; round++) {
            double[] values = random.doubles(1 + random.nextInt(9), -300, 300)
                    .map(power -> random.nextGaussian() * Math.pow(10, power / (1 + 99 * random.nextInt(2))))
                    .toArray();
            String text = Arrays.stream(values)
                    .mapToObj(value -> Double.toString(value).replace('E', "EeDd".charAt(random.nextInt(4))))
                    .collect(Collectors.joining(SEPARATORS.get(random.nextInt(SEPARATORS.size()))));
            assertThat(PredictionText.parse(text, values.length, "it")).containsExactly(values);
        }
    }

    @Test
    void noiseGivesTheCountOrAnOutage() {
        String alphabet = "0123456789..eD+-, \n\n#nan*";
        for (int round = 0; round < 3000; round++) {
            String text = random.ints(random.nextInt(10), 0, alphabet.length())
                    .mapToObj(at -> alphabet.substring(at, at + 1))
                    .collect(Collectors.joining());
            try {
                assertThat(PredictionText.parse(text, 2, "it")).hasSize(2);
            } catch (ModelOutage outage) {
                assertThat(outage).hasMessageStartingWith("it has ");
            }
        }
    }
}
