package sonde.tests.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.actors.cluster.Coordinator;
import sonde.actors.cluster.Node;
import sonde.actors.cluster.TaskRunnerFactory;
import sonde.actors.cluster.WorkerNode;
import sonde.actors.pool.DaemonThreads;
import sonde.actors.pool.Pool;
import sonde.actors.pool.TaskQueue;
import sonde.actors.pool.TaskRunner;
import sonde.engine.problem.ModelRunnerFactory;
import sonde.formats.results.Json;
import sonde.ops.daemon.Daemon;
import sonde.ops.daemon.queue.Limits;
import sonde.protocol.Answer;
import sonde.protocol.Commission;
import sonde.protocol.Inputs;
import sonde.protocol.Task;
import sonde.tests.Checkout;
import sonde.tests.Sonde;
import sonde.tests.outside.Mirror;

/** A coordinator and workers in this JVM, each with its own actor system on loopback. */
class WorkersTest {
    private static final InetSocketAddress ANY_PORT = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

    @TempDir
    Path scratch;

    private final Pool pool = new Pool(Pool.Mode.WORKERS_ONLY);
    private final List<String> news = new CopyOnWriteArrayList<>();
    private final List<WorkerNode> workers = new ArrayList<>();

    @AfterEach
    void stopAll() {
        workers.forEach(WorkerNode::stop);
    }

    private Coordinator listen(String version, Optional<Path> certificate) {
        return new Coordinator(
                new Coordinator.Options(new Node(ANY_PORT, ANY_PORT, certificate), version, Duration.ofMinutes(5)),
                pool,
                news::add);
    }

    /** Returns what the worker says. */
    private List<String> join(Coordinator coordinator, Optional<Path> certificate, TaskRunnerFactory workshop) {
        List<String> said = new CopyOnWriteArrayList<>();
        InetSocketAddress address = new InetSocketAddress(
                InetAddress.getLoopbackAddress(),
                Integer.parseInt(coordinator.address().replaceFirst(".*:", "")));
        WorkerNode worker = new WorkerNode(
                new WorkerNode.Options(
                        new Node(ANY_PORT, ANY_PORT, certificate),
                        address,
                        ModelRunnerFactory.version(),
                        2,
                        Optional.empty()),
                workshop,
                said::add);
        workers.add(worker);
        DaemonThreads.named("worker").newThread(new FutureTask<>(worker::run)).start();
        return said;
    }

    @Test
    void aDaemonsWorkerPullsBlocksOfChainsButNoCommandWithoutLeave() throws Exception {
        Mirror mirror = new Mirror(scratch);
        String[] settings = {"sampler.method=transport", "sampler.chains=5", "sampler.warmup=auto", "sampler.start=auto"
        };
        String expected = mirror.expectedDraws(settings);
        Limits limits = new Limits(2, 1, 9, Limits.MEGABYTE, 200 * Limits.MEGABYTE, Set.of("linear", "command"));
        try (Coordinator coordinator = listen(ModelRunnerFactory.version(), Optional.empty());
                Daemon daemon = new Daemon(
                        new Daemon.Options(scratch.resolve("store"), ANY_PORT, Optional.empty(), limits),
                        pool,
                        line -> {})) {
            join(coordinator, Optional.empty(), new ModelRunnerFactory(Set.of()));
            String id = Sonde.call("submit", scratch, "--url", daemon.url(), "--wait", Sonde.sets(settings))
                    .expect(0)
                    .out()
                    .strip();
            Path run = scratch.resolve("store/runs/" + id + "/run");
            assertThat(Sonde.draws(run)).isEqualTo(expected);
            long solves = Json.read(get(daemon, "/v1/runs"))
                    .orElseThrow()
                    .at("/cluster/workers/0/solves")
                    .asLong();
            assertThat(solves)
                    .as("all but the first look at the prior")
                    .isCloseTo(Sonde.summary(run).at("/evaluations/model").asLong(), within(100L));
            assertThat(get(daemon, "/metrics"))
                    .contains("sonde_workers 1.0")
                    .containsPattern("sonde_worker_solves_total\\{worker=\"127.0.0.1:\\d+\"} " + solves);

            Sonde.call("submit", mirror.script("echo > \"$1/started\""), "--url", daemon.url())
                    .expect(0);
            Sonde.await("the refusal", () -> news.stream().anyMatch(line -> line.contains("--allow-model command")));
            assertThat(scratch.resolve("started")).doesNotExist();
        }
    }

    private static String get(Daemon daemon, String path) throws IOException {
        try (InputStream in = daemon.url().resolve(path).toURL().openStream()) {
            return new String(in.readAllBytes(), StandardCharsets.UTF_8);
        }
    }

    @Test
    void onlyAHolderOfTheCertificateGetsWorkWhichMayBeLargerThanAFrame() throws Exception {
        Path ours = scratch.resolve("ours.p12");
        Path theirs = scratch.resolve("theirs.p12");
        Stream.of(ours, theirs)
                .parallel()
                .forEach(file -> Sonde.call("certificate", file).expect(0));
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(ours)))
                .isEqualTo("rw-------");
        // The stranger is willing to talk to the coordinator, so only the coordinator's own check keeps it out.
        char[] password = Node.STORE_PASSWORD.toCharArray();
        KeyStore trusting = KeyStore.getInstance(theirs.toFile(), password);
        trusting.setCertificateEntry(
                "coordinator", KeyStore.getInstance(ours.toFile(), password).getCertificate("sonde"));
        try (OutputStream out = Files.newOutputStream(theirs)) {
            trusting.store(out, password);
        }

        byte[] file = new byte[3_000_000];
        new Random(1).nextBytes(file);
        double[] field = new Random(2).doubles(100_000).toArray();
        Commission commission = new Commission(
                "any", new Inputs(new Inputs.File("large", file), Map.of(), List.of(), List.of()), Optional.empty());
        Echo trusted = new Echo();
        Echo stranger = new Echo();
        try (Coordinator coordinator = listen(ModelRunnerFactory.version(), Optional.of(ours));
                TaskQueue run =
                        pool.open(new TaskQueue.Options(() -> commission, () -> null, 0, 0, (task, cause) -> {}))) {
            CompletableFuture<Answer> answer = run.submit(Task.Field.solve(field));
            List<String> bare = join(coordinator, Optional.empty(), stranger);
            List<String> other = join(coordinator, Optional.of(theirs), stranger);
            join(coordinator, Optional.of(ours), trusted);
            assertThat(Arrays.equals(answer.get().rows()[0], field)).isTrue();
            assertThat(Arrays.equals(trusted.told.get(0).inputs().problem().content(), file))
                    .isTrue();
            // A second holder's joining takes as long as the strangers would have needed.
            join(coordinator, Optional.of(ours), trusted);
            Sonde.await("another to join", () -> pool.reading().workers().size() >= 2);
            assertThat(pool.reading().workers()).hasSize(2);
            assertThat(stranger.told).isEmpty();
            assertThat(Stream.concat(bare.stream(), other.stream())).noneMatch(line -> line.startsWith("Joined"));
        }
    }

    private static final class Echo implements TaskRunnerFactory {
        final List<Commission> told = new CopyOnWriteArrayList<>();

        @Override
        public Optional<String> refusal(String kind) {
            return Optional.empty();
        }

        @Override
        public Supplier<TaskRunner> open(Commission commission) {
            told.add(commission);
            return () -> task -> Answer.of(((Task.Field) task).input());
        }
    }

    @Test
    void aWorkerOfAnotherVersionIsRefusedInASentence() {
        try (Coordinator coordinator = listen("0.0.1", Optional.empty())) {
            assertThat(Sonde.call("worker", "--join", coordinator.address())
                            .expect(2)
                            .err())
                    .contains("the coordinator runs Sonde 0.0.1", "must be the same");
            assertThat(pool.reading().workers()).isEmpty();
            assertThat(Sonde.call(
                                    "run",
                                    Checkout.example("blur"),
                                    "--out",
                                    scratch.resolve("run"),
                                    "--listen",
                                    coordinator.address())
                            .expect(2)
                            .err())
                    .contains("cannot listen there");
            assertThat(scratch.resolve("run")).doesNotExist();
        }
    }

    /** None of these opens a socket. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "serve --listen 192.0.2.1:8471 | sonde certificate",
                "serve --listen 0.0.0.0:8471 --advertise 127.0.0.1:8471 | sonde certificate",
                "serve --listen 0.0.0.0:8471 | --advertise",
                "serve --listen 8471 | a host and a port",
                "serve --workers-only | --listen",
                "worker --join 192.0.2.1:8471 | sonde certificate",
                "worker --join 127.0.0.1:8471 --allow-model comand | give command or java",
                "worker --join 127.0.0.1:8471 --listen 127.0.0.1:0 --certificate pom.xml | not a file that"
            })
    void badOptionsAreNamed(String command, String cause) {
        assertThat(Sonde.call(List.of(command.split(" "))).expect(2).err()).contains(cause);
    }
}
