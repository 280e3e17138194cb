package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.IOException;
import java.io.StringWriter;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Modifier;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.actors.pool.Pool;
import sonde.engine.api.RunResult;
import sonde.engine.results.DrawFeed;
import sonde.engine.results.RunStatus;
import sonde.engine.results.Summary;
import sonde.formats.SourceFile;
import sonde.formats.problem.Keys;
import sonde.formats.problem.ModelSchema;
import sonde.formats.problem.Settings;
import sonde.formats.table.Table;
import sonde.inference.distribution.Distributions;
import sonde.inference.plan.Methods;
import sonde.inference.sampling.Report;
import sonde.models.ModelProvider;
import sonde.models.outside.JavaProvider;
import sonde.ops.daemon.Daemon;
import sonde.protocol.StopReason;
import sonde.storage.RunFolder;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;
import sonde.tests.outside.Mirror;

/**
 * Pins what programs may rely on, against tests/public-surface.txt. A line there is a promise, and is never changed or removed; a new
 * one is added on purpose.
 */
class PublicSurfaceTest {
    private static final String FLAG = "(?m)^ {2,6}(?:-\\w, )?(--[a-z-]++)";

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
                                                Stream.concat(
                                                                Stream.ofNullable(type.getGenericSuperclass()),
                                                                Arrays.stream(type.getGenericInterfaces()))
                                                        .filter(above -> !above.equals(Object.class))
                                                        .map(above -> type.getName() + " is " + above.getTypeName()),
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
        List<String> lines = new ArrayList<>();
        for (String command : matches(
                        "(?m)^  ([a-z]+)  ", Sonde.call("--help").expect(0).out())
                .toList()) {
            String help = Sonde.call(command, "--help").expect(0).out();
            List<String> flags = matches(FLAG, help).toList();
            assertThat(matches(FLAG + "\\S*+(?: +| *\\R {8,})\\S", help))
                    .as("described in %s --help", command)
                    .isEqualTo(flags);
            lines.add("command " + command);
            flags.forEach(flag -> lines.add("command " + command + " " + flag));
        }
        assertPinned(lines.stream(), "command");
    }

    /** The choices that a refusal offers. */
    private static Stream<String> offered(String kind, Object... arguments) {
        String listed = matches(
                        "one of ([^;\\n]*)", Sonde.call(arguments).expect(2).err())
                .findFirst()
                .orElseThrow();
        return Stream.of(listed.replaceAll("\\(.*?\\)|, not .*", "").split(", "))
                .map(word -> kind + " " + word);
    }

    private static Stream<String> offeredFor(String key) {
        return offered(key, "check", Checkout.example("blur"), "--set", key + "=unheard");
    }

    /** No one run raises them all, so they are read from the sources. */
    private static Stream<String> warningCodes() throws IOException {
        StringBuilder sources = new StringBuilder();
        for (String module : List.of("inference", "models", "formats", "actors", "engine", "ops")) {
            try (Stream<Path> files = Files.walk(Checkout.ROOT.resolve(module + "/src/main/java"))) {
                for (Path file : files.filter(Files::isRegularFile).toList()) {
                    sources.append(Files.readString(file));
                }
            }
        }
        return Stream.concat(
                matches("(?:new Warning\\(|report\\(\\s*survey,|put\\(\"code\",)\\s*\"(\\w+)\"", sources.toString()),
                Stream.of(JavaProvider.CLASS_MISSING, Table.SKIPPED_LINES));
    }

    @Test
    void theWords() throws IOException {
        assertPinned(
                Stream.of(
                                Stream.concat(warningCodes(), Stream.of(Report.NOT_GAUSSIAN))
                                        .map(code -> "warning " + code),
                                Arrays.stream(RunStatus.values()).map(status -> "status " + status.label()),
                                Arrays.stream(StopReason.values()).map(reason -> "stop_reason " + reason.label()),
                                Stream.of(Summary.UNTRUSTED, Summary.DIVERGENCES, Summary.UNVISITED_MODE)
                                        .map(reason -> "stop_reason " + reason),
                                offered("format", "export", scratch, "--format", "unheard"),
                                offered(
                                        "distribution",
                                        "check",
                                        Checkout.example("blur"),
                                        "--set",
                                        "prior.length=unheard"),
                                Stream.of("distribution " + new Distributions.Jeffreys()),
                                matches(
                                                "\"([a-z-]+)[\"(]",
                                                Sonde.call(
                                                                "check",
                                                                Checkout.example("blur"),
                                                                "--set",
                                                                "noise.distribution=0")
                                                        .expect(2)
                                                        .err())
                                        .map(shape -> "noise.distribution " + shape),
                                offered(
                                        "prior.kernel",
                                        "check",
                                        Checkout.example("channels"),
                                        "--set",
                                        "prior.kernel=unheard"),
                                Stream.of("prior.kernel", "field.transform", "surrogate.kind")
                                        .flatMap(PublicSurfaceTest::offeredFor))
                        .flatMap(lines -> lines)
                        .map(line -> "word " + line),
                "word");
    }

    @Test
    void theKeysMethodsAndModels() throws IOException {
        Settings grouped =
                new Settings(new SourceFile("empty.toml", new byte[0]), List.of("noise.GROUP.sd=1"), List.of());
        List<ModelSchema> columns = ModelProvider.all().stream()
                .map(model -> new ModelSchema(
                        model.kind(),
                        model.property(),
                        model.placeColumns(),
                        model.observedColumn(),
                        List.of(),
                        List.of()))
                .toList();
        assertPinned(
                Stream.of(
                                Keys.known(grouped, columns).stream().map(key -> "key " + key),
                                columns.stream()
                                        .flatMap(model -> model.columns().stream()
                                                .map(name -> "model " + model.kind() + " column " + name)),
                                Keys.RESUMABLE.stream().map(key -> "resumable " + key),
                                Methods.names().stream().map(name -> "method " + name),
                                ModelProvider.all().stream()
                                        .flatMap(model -> Stream.of(
                                                        model.keys().stream().map(key -> "key " + key),
                                                        model.scalars().stream().map(name -> "parameter " + name))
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
        Path aquifer = Checkout.example("aquifer");
        Path pickled = Sonde.run(
                aquifer,
                scratch.resolve("pickled"),
                "field.modes=4",
                "field.facies={0=10, 1=1000}",
                "sampler.state_modes=4",
                "sampler.prior_runs=64",
                "sampler.residual_variance=auto",
                "stop.draws=16");

        assertThat(paths("", Summary.blank()))
                .as("a run that has not been set up has the same keys")
                .containsExactlyInAnyOrderElementsOf(paths("", Sonde.summary(run))
                        .map(key -> key.replaceFirst("^(parameters|surrogate|warnings|misfits)\\..*", "$1"))
                        .distinct()
                        .toList());
        StringWriter feed = new StringWriter();
        new DrawFeed(new RunFolder(pickled), DrawFeed.Position.START, feed);
        String names = String.join(",", RunResult.read(pickled).names());
        assertThat(names).endsWith("eta.4");
        assertThat(feed.toString().strip()).isEqualTo("epoch,step,chain," + names);
        assertThat(Sonde.draws(pickled).lines()).first().isEqualTo("chain,draw," + names);
        assertPinned(
                Stream.of(
                                paths("result summary.json ", Sonde.summary(pickled)),
                                Csv.read(pickled.resolve("state.csv")).header().stream()
                                        .map(name -> "result state.csv " + name),
                                paths(
                                        "result score ",
                                        Sonde.call(
                                                        "score",
                                                        pickled,
                                                        "--truth",
                                                        aquifer.resolveSibling("truth.csv"),
                                                        "--json")
                                                .expect(0)
                                                .json()),
                                paths("result summary.json ", Sonde.summary(run)),
                                Csv.read(run.resolve("field.csv")).header().stream()
                                        .map(name -> "result field.csv " + name),
                                Csv.read(run.resolve("predictions.csv")).header().stream()
                                        .map(name -> "result predictions.csv " + name),
                                Csv.of(Sonde.draws(run)).header().stream().map(name -> "result export " + name))
                        .flatMap(lines -> lines),
                "result");
    }

    /** An outside model is solved only once, and a learnt prior has figures of its own. */
    @Test
    void theKeysOfCheck() throws IOException {
        assertPinned(
                Stream.of(
                                Sonde.call(
                                        "check",
                                        new Mirror(scratch).script("cp field.txt predictions.txt"),
                                        "--json",
                                        "--solve"),
                                Sonde.call(
                                        "check",
                                        Checkout.example("channels"),
                                        "--json",
                                        Sonde.sets("prior.count=20", "field.modes=2")))
                        .flatMap(result -> paths("check ", result.expect(0).json()))
                        .map(key -> key.replaceFirst(" (columns|priors|defaults|warnings)\\.\\w+(\\.m..)?.*", " $1$2")
                                .replace("columns.", "columns.NAME.")),
                "check");
    }

    private static Stream<String> paths(String prefix, JsonNode node) {
        return (node.isArray() ? node.path(0) : node)
                .properties().stream()
                        .flatMap(entry -> !entry.getValue().isEmpty()
                                        && !entry.getValue().path(0).isValueNode()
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
            String scrape = http.get("/metrics").expect(200).body();

            assertPinned(
                    Stream.concat(
                            // What the live page loads for itself is internal.
                            daemon.routes().stream()
                                    .filter(route -> !route.contains(" /page/"))
                                    .map(route -> "route " + route),
                            matches("# TYPE (sonde_\\S+ \\w+)", scrape).map(name -> "metric " + name)),
                    "route",
                    "metric");
            // Which of a run's figures are defined by now varies, so those with no label but the run share a line.
            assertPinned(
                    matches("(?m)^(sonde_\\w+\\{.*)}", scrape)
                            .map(series -> series.replaceAll("=\".*?\"", "").replace('{', ' '))
                            .map(series -> "label " + series.replaceFirst("\\w+ run$", "* run")),
                    "label");
        }
    }
}
