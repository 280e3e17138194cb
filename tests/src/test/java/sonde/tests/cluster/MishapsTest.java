package sonde.tests.cluster;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.tests.Sonde;
import sonde.tests.outside.Mirror;

/** Separate JVMs, to which things happen while each holds a solve. */
class MishapsTest {
    /** Each copy stops at its solve n for as long as the file hold.n exists, and says which worker it belongs to. */
    private static final String SCRIPT = """
    while read line; do
      n=$((n + 1))
      while [ -f "$1/hold.$n" ]; do : > "$1/held.$n.$PPID"; sleep 0.2; done
      echo "$line"
    done
    """;

    @TempDir
    Path scratch;

    private final List<Process> started = new ArrayList<>();

    @AfterEach
    void endAll() throws InterruptedException {
        for (Process process : started) {
            process.destroyForcibly().waitFor();
        }
    }

    private Process start(String log, Object... arguments) throws IOException {
        Process process = Sonde.process(scratch.resolve(log), List.of("-XX:TieredStopAtLevel=1", "-Xmx256m"), arguments)
                .start();
        started.add(process);
        return process;
    }

    private void awaitHolding(int solve, Process... workers) throws Exception {
        Sonde.await(
                "workers to hold a solve",
                () -> Arrays.stream(workers)
                        .allMatch(worker -> Files.exists(scratch.resolve("held." + solve + "." + worker.pid()))));
    }

    private static void signal(String name, Process process) throws Exception {
        assertThat(new ProcessBuilder("sh", "-c", "kill -s " + name + " " + process.pid())
                        .start()
                        .waitFor())
                .isZero();
    }

    @Test
    void theDrawsSurviveAKilledWorkerAFrozenOneAPartitionAndAKilledCoordinator() throws Exception {
        Mirror mirror = new Mirror(scratch);
        Path problem = mirror.script(SCRIPT, "mode = 'pipes'");
        Path run = scratch.resolve("run");
        Files.createFile(scratch.resolve("hold.1"));
        Files.createFile(scratch.resolve("hold.60"));
        try (Relay toCoordinator = new Relay();
                Relay toWorker = new Relay()) {
            List<String> listening = Stream.concat(
                            toCoordinator.options().stream(),
                            Stream.of("--workers-only", "--worker-timeout", "5", "--threads", "1"))
                    .toList();
            List<String> joining =
                    List.of("worker", "--join", toCoordinator.address(), "--slots", "1", "--allow-model", "command");
            Process coordinator = start("coordinator", "run", problem, "--out", run, listening);
            Process killed = start("killed", joining);
            Process frozen = start("frozen", joining);
            Process parted = start("parted", joining, toWorker.options());
            awaitHolding(1, killed, frozen, parted);

            killed.destroyForcibly().waitFor();
            signal("STOP", frozen);
            int before = mirror.lines("coordinator").size();
            toCoordinator.setCut(true);
            toWorker.setCut(true);
            Files.delete(scratch.resolve("hold.1"));
            Sonde.await(
                    "the partition to be seen",
                    () -> mirror.lines("coordinator").stream()
                            .skip(before)
                            .anyMatch(line -> line.contains(toWorker.address() + " does not answer")
                                    || line.contains(toWorker.address() + " was lost")));
            toCoordinator.setCut(false);
            toWorker.setCut(false);
            awaitHolding(60, parted);

            assertThat(coordinator.isAlive()).isTrue();
            coordinator.destroyForcibly().waitFor();
            Process resumed = start("resumed", "resume", run, listening);
            signal("CONT", frozen);
            Sonde.await(
                    "both workers to rejoin",
                    () -> mirror.lines("resumed").stream()
                                    .filter(line -> line.contains("has joined"))
                                    .count()
                            >= 2);
            Files.delete(scratch.resolve("hold.60"));
            assertThat(resumed.waitFor())
                    .as(String.join("\n", mirror.lines("resumed")))
                    .isZero();
        }
        Path alone = Sonde.run(problem, scratch.resolve("alone"));
        assertThat(Sonde.draws(run)).isEqualTo(Sonde.draws(alone));
        assertThat(Sonde.summary(run).at("/evaluations/model"))
                .isEqualTo(Sonde.summary(alone).at("/evaluations/model"));
    }
}
