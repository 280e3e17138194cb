package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.engine.problem.Inversion;
import sonde.formats.InputException;

/**
 * Whatever is done to a file, it is either read or refused in a sentence that names a file. The changes are seeded, and
 * {@code -Dsonde.manglings=N} makes N of them to each file.
 */
class MangledFilesTest {
    private static final int ROUNDS = Integer.getInteger("sonde.manglings", 40);
    private static final Pattern WORD = Pattern.compile("[\\w.+-]+|\\W");
    private static final List<String> AWKWARD = List.of(
            "",
            "0",
            "-1",
            "1",
            "2",
            "0.5",
            "1e400",
            "1e-400",
            "1e300",
            "-1e300",
            "1e-300",
            "2147483647",
            "99999999999999999999",
            "NaN",
            "inf",
            "\"",
            "\n",
            ",",
            ";",
            "#",
            "=",
            "{",
            "}",
            "[",
            "(",
            ")",
            "\\",
            "\0",
            "\u00A0",
            "é",
            "true",
            "\"auto\"",
            "[]",
            "{}",
            "x",
            "1.0D-3");

    static List<Sample> samples() {
        return Sample.all();
    }

    private static String mangled(String text, Random random) {
        List<String> lines = new ArrayList<>(text.lines().toList());
        List<String> words = new ArrayList<>(
                WORD.matcher(text).results().map(MatchResult::group).toList());
        if (lines.isEmpty()) {
            return text;
        }
        switch (random.nextInt(8)) {
            case 0 -> lines.remove(random.nextInt(lines.size()));
            case 1 -> lines.add(random.nextInt(lines.size()), lines.get(random.nextInt(lines.size())));
            case 2 -> {
                return text.substring(0, random.nextInt(text.length()));
            }
            default -> {
                words.set(
                        random.nextInt(words.size()),
                        random.nextInt(4) == 0
                                ? words.get(random.nextInt(words.size()))
                                : AWKWARD.get(random.nextInt(AWKWARD.size())));
                return String.join("", words);
            }
        }
        return String.join("\n", lines);
    }

    @ParameterizedTest
    @MethodSource("samples")
    void itIsReadOrRefused(Sample sample) {
        Random random = new Random(sample.name().hashCode());
        Map<String, String> faults = new TreeMap<>();
        int refused = 0;
        for (String file : sample.own()) {
            for (int round = 0; round < ROUNDS; round++) {
                String text = mangled(sample.text(file), random);
                text = random.nextBoolean() ? text : mangled(text, random);
                try {
                    Inversion.prepare(sample.with(file, text.getBytes(StandardCharsets.UTF_8)));
                } catch (InputException refusal) {
                    assertThat(refusal.getMessage())
                            .containsAnyOf(sample.files().keySet().toArray(String[]::new));
                    refused++;
                } catch (RuntimeException fault) {
                    faults.putIfAbsent(
                            fault + " at "
                                    + Arrays.stream(fault.getStackTrace())
                                            .filter(frame ->
                                                    frame.getClassName().startsWith("sonde"))
                                            .limit(2)
                                            .toList(),
                            file + ":\n" + text);
                }
            }
        }
        assertThat(faults).isEmpty();
        assertThat(refused).isStrictlyBetween(0, ROUNDS * sample.own().size());
    }
}
