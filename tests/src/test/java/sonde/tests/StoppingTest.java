package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.actors.pool.Stopped;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.engine.Watchdog;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.ResultFiles;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.ops.cli.Main;
import sonde.storage.RunFolder;
import sonde.tests.outside.Mirror;

/** Every phase stops when it is told to, or at its time limit. Each hang here lasts until its test is over. */
class StoppingTest {
    private static volatile Runnable onCreate = () -> {};
    private static volatile Runnable onSolve = () -> {};

    private final CompletableFuture<Boolean> over = new CompletableFuture<>();

    @TempDir
    Path scratch;

    /** The identity, called directly on the actors' threads. */
    public static final class Model implements ForwardModel {
        public Model() {
            onCreate.run();
        }

        @Override
        public int outputs() {
            return 3;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            onSolve.run();
            System.arraycopy(fields.values(), 0, predictions, 0, predictions.length);
        }
    }

    /** On an actor's thread it fills the heap for good, so that every other thread runs out too. */
    public static final class Leak implements ForwardModel {
        private static final List<byte[]> HELD = Collections.synchronizedList(new LinkedList<>());

        @Override
        public int outputs() {
            return 3;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            while (Thread.currentThread().getName().contains("dispatcher")) {
                HELD.add(new byte[1000]);
            }
            System.arraycopy(fields.values(), 0, predictions, 0, predictions.length);
        }
    }

    @AfterEach
    void release() {
        onCreate = () -> {};
        onSolve = () -> {};
        over.complete(true);
    }

    private Path problem() throws IOException {
        return problem(Model.class);
    }

    private Path problem(Class<?> model) throws IOException {
        return new Mirror(scratch).problem("kind = 'java'\nclass = '" + model.getName() + "'\ncost = 1e-6");
    }

    private Path run() {
        return scratch.resolve("run");
    }

    @Test
    void aProgramThatHangsIsGivenUpAtTheTimeLimit() throws Exception {
        Mirror mirror = new Mirror(scratch);
        Path problem = mirror.script("echo $$ >> \"$1/pids\"; exec sleep 600", "mode = 'pipes'");
        assertThat(Sonde.call("run", problem, "--out", run(), "--set", "stop.time=0.1s")
                        .expect(3)
                        .err())
                .contains("The time limit, stop.time, ran out");
        assertThat(Sonde.summary(run()).path("stop_reason").asText()).isEqualTo("time");
        assertThat(mirror.lines("pids")).isNotEmpty();
        Sonde.await("the programs to end", () -> mirror.lines("pids").stream().allMatch(Mirror::isGone));
    }

    @Test
    void aSolveThatHoldsTheOnlyThreadIsGivenUpAndTheRunResumesToTheSameDraws() throws Exception {
        CompletableFuture<Run> opened = new CompletableFuture<>();
        onSolve = () -> {
            if (opened.isDone() && opened.join().latest().steps() > 0) {
                opened.join().interrupt();
                over.join();
            }
        };
        ProblemFiles files = new ProblemFiles(problem(), Optional.empty(), List.of("stop.steps=400"));
        try (Engine engine = new Engine(1);
                Run run = Run.create(new RunFolder(run()), Run.prepare(files), 0)) {
            opened.complete(run);
            assertThat(run.execute(engine, snapshot -> {}, results -> {})
                            .path("status")
                            .asText())
                    .isEqualTo("interrupted");
        }
        release();
        Sonde.call("resume", run()).expect(0);
        assertThat(Sonde.draws(run())).isEqualTo(new Mirror(scratch).expectedDraws("stop.steps=400"));
    }

    @Test
    void setUpAndResultsStopAtOnceAndAResumeWritesTheResults() throws Exception {
        ProblemFiles files = new ProblemFiles(problem(), Optional.empty(), List.of());
        try (Engine engine = new Engine(1);
                Run run = Run.create(new RunFolder(run()), Run.prepare(files), 0)) {
            JsonNode summary = run.execute(engine, snapshot -> {}, results -> {
                run.interrupt();
                over.join();
            });
            assertThat(summary.path("status").asText()).isEqualTo("interrupted");
        }
        Sonde.call("resume", run()).expect(0);
        assertThat(run().resolve("report.html")).exists();

        Watchdog watchdog = new Watchdog();
        onCreate = () -> {
            watchdog.stop();
            over.join();
        };
        Path uncosted = Files.writeString(
                scratch.resolve("problem.toml"), Files.readString(problem()).replace("cost = 1e-6", ""));
        assertThatThrownBy(() -> Run.prepare(new ProblemFiles(uncosted, Optional.empty(), List.of()), watchdog))
                .isInstanceOf(Stopped.class);
    }

    @Test
    void aClosedRunCopiesNoMoreFiles() throws Exception {
        Inversion inversion = Run.prepare(new ProblemFiles(problem(), Optional.empty(), List.of()));
        ResultFiles files = new ResultFiles(new RunFolder(run()), inversion);
        files.close();
        assertThatThrownBy(() -> files.writeInputs("")).isInstanceOf(Stopped.class);
        assertThat(run()).doesNotExist();
    }

    /** In full, these results would take over a minute. */
    @Test
    void slowResultsShowProgressAndMakeDoWithFewerSolvesPastTheTimeLimit() throws Exception {
        Sonde.run(problem(), run(), "stop.steps=1100");
        AtomicInteger blocks = new AtomicInteger();
        onSolve = () -> {
            blocks.incrementAndGet();
            LockSupport.parkNanos(500_000_000);
        };
        assertThat(Sonde.call("resume", run(), "--threads", 1, "--set", "stop.time=0.001s")
                        .expect(0)
                        .err())
                .containsPattern("writing predictions.csv: \\d+%");
        assertThat(Sonde.warningCodes(Sonde.summary(run()))).contains("results_cut_short");
        assertThat(blocks.get()).isLessThan(20);
        assertThat(Csv.read(run().resolve("predictions.csv")).column("predicted"))
                .doesNotContain(Double.NaN);
    }

    @Test
    void runningOutOfMemoryOnAnActorsThreadEndsTheProcessWithAdvice() throws Exception {
        Path log = scratch.resolve("log");
        ProcessBuilder builder = Sonde.process(
                log, List.of("-Xmx48m", "-XX:TieredStopAtLevel=1"), "run", problem(Leak.class), "--out", run());
        List<String> command = new ArrayList<>(builder.command());
        int jar = command.indexOf("-jar");
        command.set(
                jar,
                "--class-path=" + command.get(jar + 1) + File.pathSeparator
                        + Checkout.ROOT.resolve("tests/target/test-classes"));
        command.set(jar + 1, Main.class.getName());
        Process process = builder.command(command).start();
        try {
            Sonde.await("the process to end", () -> !process.isAlive());
        } finally {
            process.destroyForcibly();
        }
        assertThat(process.exitValue()).as(Files.readString(log)).isEqualTo(1);
        assertThat(log)
                .content()
                .contains("out of memory", "SONDE_JAVA_OPTS=-Xmx")
                .doesNotContain("ActorSystem", "\tat ");
    }
}
