package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A disk that fills, folders that cannot be used, and a store that is damaged or is from the future. */
class DiskTest {
    private static final Path PROBLEM = Checkout.example("diffusion-sin");
    private static final String[] SETTINGS = {"sampler.chains=16", "stop.steps=600"};

    @TempDir
    static Path shared;

    private static String calm;

    @TempDir
    Path scratch;

    @BeforeAll
    static void runUndisturbed() {
        calm = Sonde.draws(Sonde.run(PROBLEM, shared.resolve("calm"), SETTINGS));
    }

    private Path copy() throws IOException {
        Path from = shared.resolve("calm");
        try (Stream<Path> files = Files.walk(from)) {
            for (Path file : files.toList()) {
                Files.copy(file, scratch.resolve("run").resolve(from.relativize(file)));
            }
        }
        return scratch.resolve("run");
    }

    private static Path largest(Path run, String ending) throws IOException {
        try (Stream<Path> files = Files.list(run.resolve("store/db"))) {
            return files.filter(file -> file.toString().endsWith(ending))
                    .max(Comparator.comparingLong(file -> file.toFile().length()))
                    .orElseThrow();
        }
    }

    private static Map<Path, Integer> contents(Path folder) throws IOException {
        Map<Path, Integer> hashes = new TreeMap<>();
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                hashes.put(file, Arrays.hashCode(Files.readAllBytes(file)));
            }
        }
        return hashes;
    }

    /** A limit on the size of files fails a write as a full disk does, and needs no privileges. */
    @Test
    void aFullDiskStopsTheRunWhichResumesOnceThereIsRoom() throws Exception {
        Path run = scratch.resolve("run");
        ProcessBuilder builder = Sonde.process(
                scratch.resolve("log"),
                List.of("-XX:TieredStopAtLevel=1"),
                "run",
                PROBLEM,
                "--out",
                run,
                Sonde.sets(SETTINGS));
        builder.command(Stream.concat(
                        Stream.of("bash", "-c", "ulimit -f 500 && exec \"$@\"", "bash"), builder.command().stream())
                .toList());
        builder.environment().put("LC_ALL", "C");

        assertThat(builder.start().waitFor()).isEqualTo(1);
        assertThat(Files.readString(scratch.resolve("log")))
                .contains(run + ": cannot save a checkpoint", "File too large", "resume " + run)
                .doesNotContain("Exception");
        assertThat(Sonde.summary(run).path("status").asText()).isEqualTo("failed");
        Sonde.call("resume", run).expect(0);
        assertThat(Sonde.draws(run).equals(calm)).as("the same draws").isTrue();
    }

    @Test
    void aResultThatCannotBeWrittenFailsTheRunAndComesWithTheResume() throws IOException {
        Path run = copy();
        Files.delete(run.resolve("field.csv"));
        Files.createDirectory(run.resolve("field.csv"));

        assertThat(Sonde.call("resume", run).expect(1).err())
                .contains(run + ": cannot write field.csv")
                .doesNotContain("Exception");
        assertThat(Sonde.summary(run).path("status").asText()).isEqualTo("failed");

        Files.delete(run.resolve("field.csv"));
        Sonde.call("resume", run).expect(0);
        assertThat(run.resolve("field.csv")).hasSameBinaryContentAs(shared.resolve("calm/field.csv"));
    }

    @Test
    void aFinishedRunsSummaryCutInHalfIsRebuilt() throws IOException {
        Path run = copy();
        JsonNode whole = Sonde.summary(run);
        String text = Files.readString(run.resolve("summary.json"));
        Files.writeString(run.resolve("summary.json"), text.substring(0, text.length() / 2));

        assertThat(Sonde.call("status", run, "--json").expect(0).json()).isEqualTo(whole);

        Sonde.call("resume", run).expect(0);
        for (String key : List.of("status", "draws", "parameters", "rms_misfit")) {
            assertThat(Sonde.summary(run).get(key)).isEqualTo(whole.get(key));
        }
    }

    private Process cached(Path cache, Path fallback, String log, Object... arguments) throws IOException {
        ProcessBuilder builder = Sonde.process(
                scratch.resolve(log),
                List.of("-XX:TieredStopAtLevel=1", "-Duser.home=" + fallback, "-Djava.io.tmpdir=" + fallback),
                arguments);
        builder.environment().put("SONDE_CACHE", cache.toString());
        builder.environment().remove("XDG_CACHE_HOME");
        return builder.start();
    }

    @Test
    void twoStartsAtOnceShareOneLibraryInTheFirstFolderThatWorks() throws Exception {
        Path file = Files.writeString(scratch.resolve("a file"), "");
        Path home = Files.createDirectory(scratch.resolve("home"));
        List<String> brief = Sonde.sets("field.modes=2", "sampler.chains=2", "sampler.warmup=10", "stop.steps=5");
        Process first =
                cached(file, home, "first", "run", Checkout.example("blur"), "--out", scratch.resolve("a"), brief);
        Process second =
                cached(file, home, "second", "run", Checkout.example("blur"), "--out", scratch.resolve("b"), brief);
        assertThat(List.of(first.waitFor(), second.waitFor())).containsOnly(0);
        List<Path> libraries;
        try (Stream<Path> files = Files.walk(home)) {
            libraries = files.filter(any -> any.getFileName().toString().contains("librocksdb"))
                    .toList();
        }
        assertThat(libraries).hasSize(1);
        Path versioned = home.resolve(".cache/sonde").relativize(libraries.get(0));
        assertThat(versioned.getName(0).toString()).matches("rocksdb-\\p{XDigit}+");

        // A library that is whole and will not load is what a folder that forbids execution gives.
        Path junk = scratch.resolve("junk");
        Files.createDirectories(junk.resolve(versioned).getParent());
        Files.write(junk.resolve(versioned), new byte[(int) Files.size(libraries.get(0))]);
        Process spared = cached(junk, home, "spared", "export", scratch.resolve("a"));
        Process stuck = cached(junk, file, "stuck", "export", scratch.resolve("a"));
        assertThat(List.of(spared.waitFor(), stuck.waitFor())).containsExactly(0, 1);
        assertThat(scratch.resolve("stuck")).content().contains(junk.toString(), "set SONDE_CACHE", "allows execution");
    }

    @Test
    void withNowhereForTheLibraryTheSettingIsNamedAndNoRunIsHalfMade() throws Exception {
        Path file = Files.writeString(scratch.resolve("a file"), "");
        assertThat(cached(file, file, "log", "run", PROBLEM, "--out", scratch.resolve("run"))
                        .waitFor())
                .isEqualTo(1);
        assertThat(Files.readString(scratch.resolve("log"))).contains(file.toString(), "set SONDE_CACHE");
        assertThat(scratch).isDirectoryNotContaining("glob:**run*");
    }

    @Test
    void aLogCutShortFallsBackAndEndsTheSame() throws IOException {
        Path run = copy();
        try (FileChannel log = FileChannel.open(largest(run, ".log"), StandardOpenOption.WRITE)) {
            log.truncate(log.size() * 2 / 3);
        }
        assertThat(Sonde.draws(run).length()).isLessThan(calm.length());
        assertThat(Sonde.call("resume", run).expect(0).err()).doesNotContain("damaged");
        assertThat(Sonde.draws(run).equals(calm)).as("the same draws").isTrue();
    }

    @Test
    void aDamagedLogIsReportedByEveryReaderAndKeptByTheResume() throws IOException {
        Path run = copy();
        Path log = largest(run, ".log");
        byte[] bytes = Files.readAllBytes(log);
        bytes[bytes.length * 3 / 4] ^= -1;
        Files.write(log, bytes);
        assertThat(Sonde.warningCodes(
                        Sonde.call("status", run, "--json").expect(0).json()))
                .contains("damaged_log");
        for (String command : List.of("status", "export", "report", "resume")) {
            assertThat(Sonde.call(command, run).expect(0).err())
                    .as(command)
                    .contains("is damaged at byte", "the run had reached step 600");
        }
        assertThat(run.resolve("store/damaged").resolve(log.getFileName())).hasBinaryContent(bytes);
        assertThat(Sonde.draws(run).equals(calm)).as("the same draws").isTrue();
    }

    @Test
    void aDamagedTableIsNamedAndNeverReadAsData() throws IOException {
        Path run = copy();
        // Opening a run for writing moves its log into a table.
        Sonde.call("resume", run).expect(0);
        Path table = largest(run, ".sst");
        byte[] bytes = Files.readAllBytes(table);
        bytes[bytes.length / 2] ^= 4;
        Files.write(table, bytes);
        for (List<?> command : List.of(
                List.of("export", run, "--to", scratch.resolve("draws.csv")),
                List.of("resume", run),
                List.of("report", run))) {
            assertThat(Sonde.call(command).expect(1).err())
                    .contains(table.getFileName().toString(), "checksum")
                    .doesNotContain("Exception");
        }
        assertThat(scratch.resolve("draws.csv")).doesNotExist();
    }

    @Test
    void aStoreFromALaterVersionIsRefusedUntouched() throws IOException {
        Path run = copy();
        Files.writeString(run.resolve("store/format"), "99\n");
        Map<Path, Integer> before = contents(run);
        for (String command : List.of("resume", "status", "export", "report")) {
            assertThat(Sonde.call(command, run).expect(2).err()).contains("store format 99", "later version");
        }
        assertThat(contents(run)).isEqualTo(before);
    }
}
