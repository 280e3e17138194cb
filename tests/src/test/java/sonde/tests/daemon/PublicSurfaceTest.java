package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.actors.pool.Pool;
import sonde.formats.SourceFile;
import sonde.formats.problem.Keys;
import sonde.formats.problem.Settings;
import sonde.inference.pickle.Variant;
import sonde.inference.sampling.Methods;
import sonde.models.ModelProvider;
import sonde.ops.daemon.Daemon;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/**
 * Pins what programs may rely on, against tests/public-surface.txt. A line there is a promise, and is never changed or removed; a new
 * one is added on purpose.
 */
class PublicSurfaceTest {
    @TempDir
    Path scratch;

    private static void assertPinned(Stream<String> present, String... kinds) throws IOException {
        assertThat(present.distinct().sorted().toList())
                .containsExactlyInAnyOrderElementsOf(
                        Files.readAllLines(Checkout.ROOT.resolve("tests/public-surface.txt")).stream()
                                .filter(line -> List.of(kinds).contains(line.split(" ")[0]))
                                .toList());
    }

    private static Stream<String> matches(String pattern, String text) {
        return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1));
    }

    private static boolean isPublic(Member member) {
        return Modifier.isPublic(member.getModifiers()) && !member.isSynthetic();
    }

    @Test
    void theJavaApi() throws IOException {
        assertPinned(
                new ClassFileImporter()
                                .withImportOption(new ImportOption.DoNotIncludeTests())
                                .importPackages("sonde.api", "sonde.engine.api")
                                .stream()
                                .<Class<?>>map(JavaClass::reflect)
                                .filter(type -> Modifier.isPublic(type.getModifiers()))
                                .flatMap(type -> Stream.of(
                                                Stream.of(type.toGenericString()),
                                                Stream.<Executable>concat(
                                                                Arrays.stream(type.getDeclaredConstructors()),
                                                                Arrays.stream(type.getDeclaredMethods()))
                                                        .filter(PublicSurfaceTest::isPublic)
                                                        .map(Executable::toGenericString),
                                                Arrays.stream(type.getDeclaredFields())
                                                        .filter(PublicSurfaceTest::isPublic)
                                                        .map(Field::toGenericString))
                                        .flatMap(lines -> lines))
                                .map(line -> "java " + line),
                "java");
    }

    @Test
    void theCommandsAndTheirFlags() throws IOException {
        assertPinned(
                matches("(?m)^  ([a-z]+)  ", Sonde.call("--help").expect(0).out())
                        .map(command -> Stream.concat(
                                        Stream.of(""),
                                        matches(
                                                        "(?m)^ {2,6}(?:-\\w, )?(--[a-z-]+)",
                                                        Sonde.call(command, "--help")
                                                                .out())
                                                .map(flag -> " " + flag))
                                .map(flag -> "command " + command + flag))
                        .flatMap(lines -> lines),
                "command");
    }

    @Test
    void theKeysMethodsAndModels() throws IOException {
        Settings none = new Settings(new SourceFile("empty.toml", new byte[0]), List.of(), List.of());
        assertPinned(
                Stream.of(
                                Keys.known(none, List.of()).stream().map(key -> "key " + key),
                                Keys.RESUMABLE.stream().map(key -> "resumable " + key),
                                Stream.concat(
                                                Methods.names().stream(),
                                                Arrays.stream(Variant.values()).map(Variant::label))
                                        .map(name -> "method " + name),
                                ModelProvider.all().stream()
                                        .flatMap(model -> Stream.of(
                                                        model.keys().stream().map(key -> "key " + key),
                                                        model.scalars().stream().map(name -> "parameter " + name),
                                                        Stream.concat(
                                                                        model.placeColumns().stream(),
                                                                        Stream.of(model.observedColumn()))
                                                                .map(name -> "column " + name))
                                                .flatMap(lines -> lines)
                                                .map(line -> "model " + model.kind() + " " + line)))
                        .flatMap(lines -> lines),
                "key",
                "resumable",
                "method",
                "model");
    }

    @Test
    void theResultFiles() throws IOException {
        Path run = Sonde.run(
                Checkout.example("diffusion-sin"),
                scratch.resolve("run"),
                "surrogate.kind=chaos",
                "surrogate.level=1",
                "sampler.chains=4",
                "sampler.warmup=25",
                "stop.steps=60",
                "field.modes=2");
        assertPinned(
                Stream.of(
                                paths("result summary.json ", Sonde.summary(run)),
                                Csv.read(run.resolve("field.csv")).header().stream()
                                        .map(name -> "result field.csv " + name),
                                Csv.read(run.resolve("predictions.csv")).header().stream()
                                        .map(name -> "result predictions.csv " + name),
                                Csv.of(Sonde.draws(run)).header().stream().map(name -> "result export " + name))
                        .flatMap(lines -> lines),
                "result");
    }

    private static Stream<String> paths(String prefix, JsonNode node) {
        return (node.isArray() ? node.path(0) : node)
                .properties().stream()
                        .flatMap(entry -> entry.getValue().isContainerNode()
                                ? paths(prefix + entry.getKey() + ".", entry.getValue())
                                : Stream.of(prefix + entry.getKey()));
    }

    @Test
    void theRoutesAndMetrics() throws Exception {
        Daemon.Options options = new Daemon.Options(
                scratch, new InetSocketAddress("127.0.0.1", 0), Optional.empty(), Local.limits(1, 1));
        try (Daemon daemon = new Daemon(options, new Pool(Pool.Mode.SHARED), line -> {})) {
            Http http = new Http(daemon.url());
            http.awaitSteps(http.submit(Http.ENDLESS), 200);
            assertPinned(
                    Stream.concat(
                            // What the live page loads for itself is internal.
                            daemon.routes().stream()
                                    .filter(route -> !route.contains(" /page/"))
                                    .map(route -> "route " + route),
                            matches(
                                            "# TYPE (sonde_\\S+ \\w+)",
                                            http.get("/metrics").expect(200).body())
                                    .map(name -> "metric " + name)),
                    "route",
                    "metric");
        }
    }
}
