package sonde.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.protocol.Checkpoint;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;
import sonde.protocol.StopReason;
import sonde.protocol.Tally;

class RunStoreTest {
    private static final Inputs INPUTS = new Inputs(
            new Inputs.File("p.toml", new byte[] {1}),
            Map.of("data.file", new Inputs.File("d é.csv", new byte[] {2, 3})),
            List.of("a=1"),
            List.of("b=2"));
    private static final NamedArrays STATE = NamedArrays.empty(3)
            .with("a", -0.0, Double.NEGATIVE_INFINITY, 1e-320)
            .with("none");
    private static final Setup SETUP =
            new Setup("9.9", STATE, List.of(new Warning("code", "message")), Map.of("method", "hmc"));
    private static final Tally TALLY = new Tally(1, 2, 3, 4, 5, 6, 7, 8, 9);

    @TempDir
    Path scratch;

    private RunFolder folder() {
        return new RunFolder(scratch.resolve("run"));
    }

    private RunStore create() {
        return Staging.create(folder(), INPUTS, SETUP, Checkpoint.before(STATE, TALLY));
    }

    private static Checkpoint at(int epoch, long step, long stride) {
        return new Checkpoint(
                STATE,
                epoch,
                step,
                stride,
                100,
                new double[][] {{1, 2}, {3, 4}},
                TALLY,
                Optional.of(StopReason.MAX_STEPS));
    }

    private static SortedMap<Long, double[]> rows(long... steps) {
        SortedMap<Long, double[]> rows = new TreeMap<>();
        Arrays.stream(steps).forEach(step -> rows.put(step, new double[] {step, -step}));
        return rows;
    }

    private static List<Long> keys(StoredRun run, int epoch) throws Exception {
        List<Long> steps = new ArrayList<>();
        run.database.visitSteps(epoch, (key, value) -> steps.add(key.getLong()));
        return steps;
    }

    @Test
    void everyRecordComesBackWholeFromAMovedFolder() throws IOException {
        try (RunStore store = create()) {
            store.commit(at(1, 2, 1), rows(1, 2));
        }
        try (StoredRun run = StoredRun.read(new RunFolder(Files.move(folder().path(), scratch.resolve("moved"))))) {
            assertThat(run.inputs()).usingRecursiveComparison().isEqualTo(INPUTS);
            assertThat(run.setup()).usingRecursiveComparison().isEqualTo(SETUP);
            assertThat(run.checkpoint()).usingRecursiveComparison().isEqualTo(at(1, 2, 1));
            SortedMap<Long, double[]> read = new TreeMap<>();
            run.visitDraws(read::put);
            assertThat(read).usingRecursiveComparison().isEqualTo(rows(1, 2));
        }
    }

    @Test
    void aCommitDropsWarmUpAndThinnedDrawsButKeepsEarlierEpochs() throws Exception {
        try (RunStore store = create()) {
            store.commit(at(0, 3, 1), rows(1, 2, 3));
            store.commit(at(1, 5, 1), rows(1, 2, 3, 4, 5));
            store.commit(at(1, 9, 2), rows(6, 8));
            store.commit(at(2, 1, 1), rows(1));
            assertThat(keys(store, 0)).isEmpty();
            assertThat(keys(store, 1)).containsExactly(2L, 4L, 6L, 8L);
            assertThat(keys(store, 2)).containsExactly(1L);
        }
    }

    @Test
    void aMissingDrawIsAnErrorAndNotAShorterSample() {
        try (RunStore store = create()) {
            store.commit(at(1, 3, 1), rows(1, 3));
            assertThatThrownBy(() -> store.visitDraws((step, row) -> {})).hasMessageContaining("step 2 are missing");
        }
    }

    @Test
    void aTornLogFallsBackToTheLastWholeCheckpoint() throws Exception {
        try (RunStore store = create()) {
            store.commit(at(1, 1, 1), rows(1));
            store.commit(at(1, 2, 1), rows(2));
        }
        try (Stream<Path> files = Files.list(folder().store().resolve("db"));
                FileChannel log = FileChannel.open(
                        files.filter(file -> file.toString().endsWith(".log"))
                                .max(Path::compareTo)
                                .orElseThrow(),
                        StandardOpenOption.WRITE)) {
            log.truncate(log.size() - 5);
        }
        try (RunStore store = RunStore.open(folder())) {
            assertThat(store.checkpoint().step()).isEqualTo(1);
            assertThat(keys(store, 1)).containsExactly(1L);
        }
    }

    private Path logOfSteps(int steps, int width) throws IOException {
        try (RunStore store = create()) {
            for (long step = 1; step <= steps; step++) {
                store.commit(
                        at(1, step, 1),
                        new TreeMap<>(
                                Map.of(step, new Random(step).doubles(width).toArray())));
            }
        }
        try (Stream<Path> files = Files.list(folder().store().resolve("db"))) {
            return files.filter(file -> file.toString().endsWith(".log"))
                    .max(Path::compareTo)
                    .orElseThrow();
        }
    }

    /** The narrow log fits in one block, and the wide one has records that span several. */
    @ParameterizedTest
    @ValueSource(ints = {2, 6000})
    void anyFlippedByteBeforeTheLastRecordIsDamageAndAnyCutIsNot(int width) throws IOException {
        byte[] log = Files.readAllBytes(logOfSteps(4, width));
        assertThat(new WriteAheadLog(log).damageOffset()).isEmpty();
        Random random = new Random(3);
        for (int round = 0; round < 100; round++) {
            int offset = round < 8 ? round : random.nextInt(log.length * 7 / 10);
            byte[] flipped = log.clone();
            flipped[offset] ^= (byte) (1 + random.nextInt(255));
            assertThat(new WriteAheadLog(flipped).damageOffset().orElseThrow()).isBetween(offset - (1 << 15), offset);
            byte[] cut = Arrays.copyOf(log, random.nextInt(log.length));
            assertThat(new WriteAheadLog(cut).damageOffset()).isEmpty();
            assertThat(new WriteAheadLog(Arrays.copyOf(cut, log.length)).damageOffset())
                    .isEmpty();
        }
    }

    @Test
    void aDamagedLogIsReportedWithItsCostAndKeptByTheNextWriter() throws IOException {
        Path log = logOfSteps(10, 6000);
        assertThat(folder().logDamage()).isEmpty();
        byte[] bytes = Files.readAllBytes(log);
        bytes[bytes.length / 4] ^= -1;
        Files.write(log, bytes);
        String cost = "after step 2 is lost; the run had reached step 10.";
        assertThat(folder().logDamage().orElseThrow())
                .contains(log.getFileName().toString(), cost);
        assertThat(folder().store().resolve("damaged")).doesNotExist();

        RunStore.open(folder()).close();
        assertThat(folder().store().resolve("damaged").resolve(log.getFileName()))
                .hasBinaryContent(bytes);
        assertThat(folder().logDamage().orElseThrow()).contains(cost, "was resumed");
        Folders.delete(folder().store().resolve("damaged"));
        assertThat(folder().logDamage()).isEmpty();
    }

    @Test
    void aSealedOrClosedStoreRefusesLateWork() {
        RunStore store = create();
        store.commit(at(1, 1, 1), rows(1));
        store.seal(StopReason.TIME);
        assertThatThrownBy(() -> store.commit(at(1, 2, 1), rows(2))).hasMessageContaining("has stopped");
        assertThat(store.checkpoint().step()).isEqualTo(1);
        assertThat(store.checkpoint().stopReason()).contains(StopReason.TIME);
        store.close();
        store.keepSolve(new byte[1], new double[1]);
        assertThat(store.solve(new byte[1])).isEmpty();
        assertThatThrownBy(store::checkpoint).hasMessageContaining("is closed");
    }

    @Test
    void aMissingLogIsReported() throws IOException {
        Files.delete(logOfSteps(2, 2));
        assertThat(folder().logDamage().orElseThrow()).contains("is missing", "is lost");
    }

    @Test
    void oneWriterAtATimeAndAnyReaders() {
        try (RunStore store = create();
                StoredRun reader = StoredRun.read(folder())) {
            assertThat(folder().hasWriter()).isTrue();
            assertThatThrownBy(() -> RunStore.open(folder())).hasMessageContaining("already running");
            store.commit(at(1, 1, 1), rows(1));
            assertThat(reader.checkpoint().step()).isZero();
        }
        assertThat(folder().hasWriter()).isFalse();
        assertThatThrownBy(this::create).hasMessageContaining("already there");
    }

    @Test
    void aLaterFormatIsRefused() throws IOException {
        create().close();
        Files.writeString(folder().store().resolve("format"), (RunFolder.FORMAT + 1) + "\n");
        assertThatThrownBy(() -> RunStore.open(folder())).hasMessageContaining("later version");
        assertThatThrownBy(() -> StoredRun.read(folder())).hasMessageContaining("later version");
    }

    @ParameterizedTest
    @ValueSource(strings = {".run.new/store/db", "run/.store.new/db"})
    void whatAKilledStartLeftIsCleared(String leftover) throws IOException {
        Files.writeString(Files.createDirectories(scratch.resolve(leftover)).resolve("CURRENT"), "half");
        create().close();
        assertThat(folder().holdsRun()).isTrue();
        assertThat(scratch.resolve(leftover)).doesNotExist();
    }

    @Test
    void aFailedWriteLeavesTheOldFile() throws IOException {
        Path file = Files.writeString(scratch.resolve("result"), "old");
        assertThatThrownBy(() -> AtomicFile.writeText(file, out -> {
                    out.write("new");
                    out.flush();
                    throw new IOException("full");
                }))
                .hasMessage("full");
        assertThat(file).hasContent("old");
        assertThat(scratch).isDirectoryNotContaining("glob:**.part");
    }
}
