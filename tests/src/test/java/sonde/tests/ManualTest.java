package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The manual against the product. */
class ManualTest {
    private static final Pattern LINK = Pattern.compile("]\\(([^):#]*)(?:#([^)]*))?\\)");
    private static final Pattern COMMAND =
            Pattern.compile("(?m)(?:^|`|\\$ |srun )(?:\\./|bin/)?sonde ([a-z]+)((?:\\\\\n|[^`\n#|])*)");
    private static final Pattern FLAG = Pattern.compile("(?<= )--[a-z-]+");

    @TempDir
    Path scratch;

    static List<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(Checkout.ROOT.resolve("docs"))) {
            return Stream.concat(
                            Stream.of(Checkout.ROOT.resolve("README.md")),
                            docs.filter(file -> file.toString().endsWith(".md")))
                    .toList();
        }
    }

    private static List<String> blocks(String page, String language) {
        return Pattern.compile("(?s)```" + language + "\n(.*?)\n```")
                .matcher(page)
                .results()
                .map(block -> block.group(1))
                .toList();
    }

    static List<Path> guides() throws IOException {
        return pages().stream()
                .filter(page -> page.getFileName().toString().startsWith("guide-"))
                .toList();
    }

    /** A run that would take minutes is cut to a few steps. */
    @ParameterizedTest
    @MethodSource("guides")
    void aGuideRunsAndPrintsWhatItQuotes(Path guide) throws Exception {
        Files.createSymbolicLink(scratch.resolve("examples"), Checkout.ROOT.resolve("examples"));
        runCommandsOf(
                Files.readString(guide).replace("# takes minutes", "--set sampler.warmup=10 --set stop.steps=10"));

        try (Stream<Path> files = Files.walk(scratch, 2)) {
            assertThat(files.filter(file -> file.endsWith("report.html"))).isNotEmpty();
        }
    }

    @Test
    void theTutorialRunsAsWrittenAndPrintsWhatItQuotes() throws Exception {
        runCommandsOf(Files.readString(Checkout.ROOT.resolve("docs/tutorial.md")));

        assertThat(Sonde.warningCodes(Sonde.summary(scratch.resolve("borehole.run"))))
                .isEmpty();
        assertThat(Csv.read(scratch.resolve("profiles.csv")).column("draw.20")).hasSize(26);
    }

    private void runCommandsOf(String page) throws Exception {
        String launcher =
                "sonde() { sonde_jar=$CHECKOUT/ops/target/sonde.jar \"$CHECKOUT/ops/src/main/bin/sonde\" \"$@\"; }\n";
        ProcessBuilder builder = new ProcessBuilder("bash", "-ec", launcher + String.join("\n", blocks(page, "sh")))
                .directory(scratch.toFile())
                .redirectErrorStream(true);
        builder.environment().put("CHECKOUT", Checkout.ROOT.toString());
        Process process = builder.start();
        String printed = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(process.waitFor()).as(printed).isZero();
        if (!blocks(page, "text").isEmpty()) {
            assertThat(printed).containsSubsequence(blocks(page, "text"));
        }
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyCommandAndOptionExists(Path page) throws IOException {
        for (MatchResult line :
                COMMAND.matcher(Files.readString(page)).results().toList()) {
            String help = Sonde.call(line.group(1), "--help").expect(0).out();
            assertThat(help).as(line.group()).startsWith("Usage: sonde " + line.group(1));
            FLAG.matcher(line.group(2))
                    .results()
                    .forEach(flag -> assertThat(help).as(line.group()).contains(flag.group()));
        }
    }

    @ParameterizedTest
    @MethodSource("pages")
    void everyLinkLeadsSomewhere(Path page) throws IOException {
        for (MatchResult link : LINK.matcher(Files.readString(page)).results().toList()) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(target).exists();
            if (link.group(2) != null) {
                assertThat(Files.readAllLines(target).stream()
                                .filter(line -> line.startsWith("#"))
                                .map(heading -> heading.toLowerCase(Locale.ROOT)
                                        .replaceAll("[^\\p{L}\\d _-]", "")
                                        .strip()
                                        .replace(' ', '-')))
                        .as("the headings of %s", target)
                        .contains(link.group(2));
            }
        }
    }
}
