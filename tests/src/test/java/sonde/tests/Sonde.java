package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import sonde.formats.results.Json;
import sonde.ops.cli.Main;
import sonde.ops.cli.Terminal;

/** Runs the command as a user would: in this JVM where that is enough, which is much quicker, or as a process. */
public final class Sonde {
    private Sonde() {}

    /** What a command printed, and its exit status. */
    public record Result(int status, String out, String err) {
        /** Fails the test unless the status is as expected. */
        public Result expect(int expected) {
            assertThat(status).as("exit status, after:%n%s", err).isEqualTo(expected);
            return this;
        }

        public JsonNode json() {
            return Json.read(out).orElseThrow(() -> new AssertionError("not whole JSON: " + out));
        }
    }

    public static Result call(Object... arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        int status = Main.execute(
                new Terminal(out, new PrintWriter(err, true), false),
                words(arguments).toArray(String[]::new));
        return new Result(status, out.toString(), err.toString());
    }

    /** Runs a problem with some {@code --set} overrides, and expects status 0. */
    public static Path run(Path problem, Path out, String... overrides) {
        call("run", problem, "--out", out, "--quiet", sets(overrides)).expect(0);
        return out;
    }

    /** {@code --set} before each. */
    public static List<String> sets(String... overrides) {
        return Arrays.stream(overrides)
                .flatMap(override -> Stream.of("--set", override))
                .toList();
    }

    public static JsonNode summary(Path run) throws IOException {
        return Json.read(Files.readString(run.resolve("summary.json"))).orElseThrow();
    }

    public static List<String> warningCodes(JsonNode report) {
        return report.path("warnings").findValuesAsText("code");
    }

    /** The exported draws. */
    public static String draws(Path run) {
        return call("export", run, "--format", "csv").expect(0).out();
    }

    /** A process of the packaged command, with both its outputs in a log. The caller starts it, and ends it. */
    public static ProcessBuilder process(Path log, List<String> javaOptions, Object... arguments) {
        List<String> command = words(
                Path.of(System.getProperty("java.home"), "bin", "java"),
                "-XX:+UseSerialGC",
                javaOptions,
                "-jar",
                Checkout.ROOT.resolve("ops/target/sonde.jar"),
                words(arguments));
        return new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
    }

    /** Waits until a condition holds. The limit only keeps a broken test from hanging. */
    public static void await(String what, Callable<Boolean> condition) throws Exception {
        Instant limit = Instant.now().plus(Duration.ofMinutes(3));
        while (!condition.call()) {
            assertThat(Instant.now()).as("waiting for " + what).isBefore(limit);
            Thread.sleep(20);
        }
    }

    private static List<String> words(Object... arguments) {
        return Arrays.stream(arguments)
                .flatMap(argument -> argument instanceof List<?> list ? list.stream() : Stream.of(argument))
                .map(String::valueOf)
                .toList();
    }
}
