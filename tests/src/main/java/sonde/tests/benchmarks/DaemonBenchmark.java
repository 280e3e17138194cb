package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.problem.Submission;
import sonde.formats.results.Json;
import sonde.ops.daemon.Client;

/**
 * Fills a daemon with runs, and measures how quickly it answers and what it holds on to. Run it from the checkout, on
 * Linux, with a folder for the store that does not exist yet.
 */
public final class DaemonBenchmark {
    private static final int STORED = 200;
    private static final int BATCH = 50;
    private static final int ACTIVE = 4;
    private static final int ROUNDS = 3;
    private static final int REQUESTS = 200;
    private static final long GAP_MILLIS = 50;

    private final HttpClient http =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
    private final long pid;
    private final URI url;
    private final Client client;

    private DaemonBenchmark(long pid, URI url) {
        this.pid = pid;
        this.url = url;
        this.client = new Client(url, Optional.empty());
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        if (arguments.length != 1 || Files.exists(Path.of(arguments[0]))) {
            System.err.println("usage: DaemonBenchmark NEW_FOLDER");
            System.exit(2);
        }
        Path folder = Files.createDirectories(Path.of(arguments[0]));
        ProcessBuilder serve = new ProcessBuilder("./sonde", "serve", "--port", "0", "--store", folder.toString())
                .redirectError(folder.resolve("log").toFile());
        // Otherwise a full collection leaves some garbage in place, and counts it as used.
        serve.environment().put("SONDE_JAVA_OPTS", "-XX:MarkSweepAlwaysCompactCount=1");
        Process daemon = serve.start();
        try (BufferedReader out = daemon.inputReader(StandardCharsets.UTF_8)) {
            new DaemonBenchmark(daemon.pid(), URI.create(out.readLine().replaceFirst(".* ", ""))).measure();
        } finally {
            daemon.destroy();
            daemon.waitFor();
        }
    }

    private void measure() throws IOException, InterruptedException {
        for (int stored = BATCH; stored <= STORED; stored += BATCH) {
            for (String id : submit(BATCH, "field.modes=6", "sampler.chains=4", "stop.steps=100")) {
                JsonNode end = client.follow(id, summary -> {});
                if (!end.path("status").asText().equals("finished")) {
                    throw new IllegalStateException("a run did not finish: " + end);
                }
            }
            footprint(stored + " stored");
        }
        List<String> active = submit(ACTIVE, "field.modes=20", "stop.steps=1000000000");
        for (int round = 1; round <= ROUNDS; round++) {
            double[] before = steps(active);
            latency("/metrics");
            latency("/v1/runs");
            double[] after = steps(active);
            System.out.println("steps of each active run: "
                    + IntStream.range(0, ACTIVE)
                            .mapToObj(i -> (long) (after[i] - before[i]))
                            .toList());
            footprint(ACTIVE + " active, round " + round);
        }
        for (JsonNode run : json("/v1/runs").path("runs")) {
            send("DELETE", "/v1/runs/" + run.path("id").asText());
        }
        footprint("all deleted");
    }

    private List<String> submit(int count, String... overrides) throws InterruptedException {
        ProblemFiles files = new ProblemFiles(Path.of("examples/blur"), Optional.empty(), List.of(overrides));
        List<String> ids = new ArrayList<>();
        while (ids.size() < count) {
            ids.add(client.submit(Submission.read(files, needs -> {}).inputs()));
        }
        return ids;
    }

    private double[] steps(List<String> ids) throws IOException, InterruptedException {
        double[] steps = new double[ids.size()];
        for (int i = 0; i < steps.length; i++) {
            steps[i] = json("/v1/runs/" + ids.get(i)).path("steps").asDouble();
        }
        return steps;
    }

    private void latency(String path) throws IOException, InterruptedException {
        double[] millis = new double[REQUESTS];
        for (int i = 0; i < REQUESTS; i++) {
            Thread.sleep(GAP_MILLIS);
            long start = System.nanoTime();
            send("GET", path);
            millis[i] = (System.nanoTime() - start) / 1e6;
        }
        Arrays.sort(millis);
        System.out.printf(
                "%-9s median %.0f ms, 95%% %.0f ms, worst %.0f ms; %d of %d over 100 ms%n",
                path,
                millis[REQUESTS / 2],
                millis[REQUESTS * 95 / 100],
                millis[REQUESTS - 1],
                Arrays.stream(millis).filter(time -> time > 100).count(),
                REQUESTS);
    }

    /** The heap is the old generation after a full collection, which is what the daemon holds on to. */
    private void footprint(String when) throws IOException, InterruptedException {
        new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                        Long.toString(pid),
                        "GC.run")
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start()
                .waitFor();
        String scrape = send("GET", "/metrics");
        String status = Files.readString(Path.of("/proc/" + pid + "/status"));
        System.out.printf(
                "%-18s heap %.0f MB, resident %.0f MB, %.0f threads, %.0f open files, %d series of runs%n",
                when,
                figure(scrape, "jvm_memory_used_bytes{area=\"heap\",id=\"Tenured Gen\"}") / 1e6,
                figure(status, "VmRSS:") * 1024 / 1e6,
                figure(status, "Threads:"),
                figure(scrape, "process_files_open_files"),
                scrape.lines().filter(line -> line.contains("run=\"")).count());
    }

    private static double figure(String text, String name) {
        return text.lines()
                .filter(line -> line.startsWith(name))
                .mapToDouble(
                        line -> Double.parseDouble(line.substring(name.length()).replace("kB", "")))
                .findFirst()
                .orElseThrow();
    }

    private JsonNode json(String path) throws IOException, InterruptedException {
        return Json.read(send("GET", path)).orElseThrow();
    }

    private String send(String method, String path) throws IOException, InterruptedException {
        HttpResponse<String> response = http.send(
                HttpRequest.newBuilder(url.resolve(path))
                        .method(method, HttpRequest.BodyPublishers.noBody())
                        .build(),
                HttpResponse.BodyHandlers.ofString());
        if (response.statusCode() / 100 != 2) {
            throw new IOException(method + " " + path + ": " + response.body());
        }
        return response.body();
    }
}
