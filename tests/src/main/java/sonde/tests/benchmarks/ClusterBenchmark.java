package sonde.tests.benchmarks;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import sonde.actors.cluster.Coordinator;
import sonde.actors.cluster.Node;
import sonde.actors.pool.Pool;
import sonde.actors.pool.PoolMember;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ModelRunnerFactory;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.ops.cli.Main;
import sonde.storage.RunFolder;

/** Times a coordinator in this JVM that feeds workers in others, on loopback under TLS. It takes a new folder. */
public final class ClusterBenchmark {
    private static final int MILLIS = 100;
    private static final List<String> TRAINING = List.of("surrogate.kind=chaos", "surrogate.level=3");
    private static final List<String> CHAINS =
            List.of("surrogate.kind=none", "sampler.chains=128", "field.modes=8", "stop.steps=100000");

    private final Path folder;
    private final Path certificate;
    private final Pool pool = new Pool(Pool.Mode.WORKERS_ONLY);
    private final List<Process> workers = new ArrayList<>();
    private int runs;

    private ClusterBenchmark(Path folder) {
        this.folder = folder;
        this.certificate = folder.resolve("cluster.p12");
    }

    public static void main(String[] arguments) throws Exception {
        ClusterBenchmark benchmark = new ClusterBenchmark(Files.createDirectories(Path.of(arguments[0])));
        try {
            benchmark.run();
        } finally {
            benchmark.workers.forEach(Process::destroyForcibly);
        }
    }

    private void run() throws Exception {
        Files.writeString(folder.resolve("data.csv"), "value\n" + "1\n".repeat(234));
        Files.writeString(folder.resolve("problem.toml"), """
    model = { kind = "java", class = "sonde.tests.benchmarks.SleepingModel" }
    data.file = "data.csv"
    field = { x = { from = 0, to = 1, cells = 190 }, modes = 21 }
    prior = { kernel = "matern32", variance = 0.1, length = 0.2, mean = 0 }
    noise.sd = 1
    """);
        start(List.of("certificate", certificate.toString())).waitFor();
        InetSocketAddress any = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        try (Coordinator coordinator = new Coordinator(
                new Coordinator.Options(
                        new Node(any, any, Optional.of(certificate)),
                        ModelRunnerFactory.version(),
                        Duration.ofSeconds(30)),
                pool,
                news -> {})) {
            System.out.println(
                    "| Workers × slots | Solve | Work | Solves a second | Of ideal | Coordinator's CPU a solve |\n|---|---|---|---|---|---|");
            staff(coordinator, 1);
            time("surrogate training", TRAINING, MILLIS, 5);
            staff(coordinator, 4);
            time("128 chains", CHAINS, 0, 30);
            time("surrogate training", TRAINING, MILLIS, 3);
            time("128 chains", CHAINS, MILLIS, 4);
        }
    }

    private Process start(List<String> arguments) throws IOException {
        List<String> java = List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-cp",
                System.getProperty("java.class.path"),
                Main.class.getName());
        return new ProcessBuilder(
                        Stream.concat(java.stream(), arguments.stream()).toList())
                .redirectErrorStream(true)
                .redirectOutput(
                        ProcessBuilder.Redirect.appendTo(folder.resolve("log").toFile()))
                .start();
    }

    private void staff(Coordinator coordinator, int count) throws IOException, InterruptedException {
        while (workers.size() < count) {
            workers.add(start(List.of(
                    "worker",
                    "--join",
                    coordinator.address(),
                    "--slots",
                    "16",
                    "--allow-model",
                    "java",
                    "--certificate",
                    certificate.toString(),
                    "--linger",
                    "120")));
        }
        while (pool.reading().workers().size() < count) {
            Thread.sleep(100);
        }
    }

    /** Counts the solves in 15 seconds, checkpoints included, once the work in question has gone on for a while. */
    private void time(String work, List<String> settings, int millis, int settleSeconds) throws Exception {
        Inversion inversion = Run.prepare(new ProblemFiles(
                folder,
                Optional.empty(),
                Stream.concat(settings.stream(), Stream.of("model.config.millis=" + millis))
                        .toList()));
        try (Engine engine = new Engine(Runtime.getRuntime().availableProcessors(), pool);
                Run run = Run.create(new RunFolder(folder.resolve("run-" + ++runs)), inversion, 0)) {
            CompletableFuture<?> running =
                    CompletableFuture.runAsync(() -> run.execute(engine, snapshot -> {}, results -> {}));
            while (!running.isDone()
                    && settings.equals(CHAINS)
                    && run.latest().checkpoint().step() == 0) {
                Thread.sleep(100);
            }
            Thread.sleep(1000L * settleSeconds);
            double[] before = reading();
            Thread.sleep(15_000);
            double[] after = reading();
            run.interrupt();
            running.get();
            double solves = after[0] - before[0];
            double rate = solves / (after[1] - before[1]);
            int slots = pool.reading().workers().stream()
                    .mapToInt(PoolMember.Reading::slots)
                    .sum();
            System.out.printf(
                    Locale.ROOT,
                    "| %d × 16 | %d ms | %s | %,.0f | %s | %.2f ms |%n",
                    workers.size(),
                    millis,
                    work,
                    rate,
                    millis == 0 ? "" : Math.round(rate * millis / 10 / slots) + "%",
                    1e3 * (after[2] - before[2]) / solves);
        }
    }

    /** The solves, the time, and this process's processor time. */
    private double[] reading() {
        return new double[] {
            pool.reading().workers().stream()
                    .mapToDouble(worker -> (double) worker.solves())
                    .sum(),
            System.nanoTime() / 1e9,
            ProcessHandle.current().info().totalCpuDuration().orElseThrow().toNanos() / 1e9
        };
    }
}
