package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.results.Json;
import sonde.inference.method.laplace.LaplaceMethod;
import sonde.inference.method.pickle.Variant;
import sonde.inference.plan.Methods;
import sonde.ops.cli.Main;
import sonde.ops.cli.Terminal;
import sonde.protocol.Checkpoint;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/**
 * Sends {@code kill -9} at random moments to {@code run}, {@code resume} and the daemon, for every method. Each run must end with the
 * bytes of an undisturbed one, and no kill may leave half a result file or another copy of a native library.
 */
public final class Crashes {
    private static final List<String> FILES = List.of("field.csv", "predictions.csv", "state.csv");
    private static final Pattern URL = Pattern.compile("Sonde is at (\\S+)\n");

    private static final int DAEMON_MILLIS = 2500;

    private final Cases cases;
    private final Path temporary;
    private final SplittableRandom random = new SplittableRandom(9);
    private final SortedMap<String, Integer> moments = new TreeMap<>();
    private int kills;
    private int runs;

    private record Job(String name, List<String> overrides) {
        Job(String name, String... overrides) {
            this(name, List.of(overrides));
        }

        List<String> command(String verb, String... more) {
            return Stream.of(
                            Stream.of(verb, Cases.folder(name).toString()),
                            overrides.stream().flatMap(override -> Stream.of("--set", override)),
                            Stream.of(more))
                    .flatMap(words -> words)
                    .toList();
        }
    }

    private Crashes(Cases cases) throws IOException {
        this.cases = cases;
        this.temporary = Files.createDirectory(cases.freshFolder());
    }

    private static List<Job> jobs() {
        List<Job> jobs = new ArrayList<>(List.of(
                new Job("seismic"),
                new Job("diffusion-precise", "surrogate.kind=adaptive"),
                new Job(
                        "diffusion-sin",
                        "surrogate.kind=chaos",
                        "surrogate.level=5",
                        "surrogate.exact=true",
                        "sampler.chains=8",
                        "stop.steps=203"),
                new Job("diffusion-sin", "sampler.temperatures=4", "sampler.chains=8", "stop.steps=503"),
                new Job("channels", "prior.count=100", "sampler.warmup=25", "stop.steps=43"),
                new Job("command", "model.command=[\"python3\", \"serve.py\"]", "model.mode=pipes")));
        for (Variant variant : Variant.values()) {
            jobs.add(new Job(
                    "aquifer",
                    "sampler.method=" + variant.label(),
                    "stop.draws=" + (variant == Variant.MODE ? 1 : 400)));
        }
        for (String method : Stream.concat(Stream.of(Methods.AUTO, LaplaceMethod.NAME), Calibration.methods().stream())
                .toList()) {
            jobs.add(new Job(
                    "diffusion-sin",
                    "sampler.method=" + method,
                    "sampler.chains=16",
                    "sampler.warmup=500",
                    "stop.steps=3003"));
        }
        return jobs;
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        int wanted = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 200;
        try (Cases cases = new Cases()) {
            Crashes crashes = new Crashes(cases);
            List<Job> jobs = jobs();
            for (int turn = 0; crashes.kills < wanted || turn < jobs.size(); turn++) {
                if (turn % 8 == 7) {
                    crashes.harassDaemon(IntStream.rangeClosed(1, 3)
                            .mapToObj(seed -> new Job("seismic", "stop.steps=503", "sampler.seed=" + seed))
                            .toList());
                }
                crashes.harass(jobs.get(turn % jobs.size()));
            }
            crashes.requireOneLibrary();
            System.out.println(crashes.kills + " kills of " + crashes.runs
                    + " runs, which all ended with the undisturbed bytes. The kills came: " + crashes.moments);
        }
    }

    private void harass(Job job) throws IOException, InterruptedException {
        Path calm = undisturbed(job);
        RunFolder folder = new RunFolder(cases.freshFolder());
        // The span grows, so that a slow machine finishes too.
        for (double span = 1500; ; span *= 1.15) {
            boolean resuming = folder.holdsRun();
            List<String> command = new ArrayList<>(
                    resuming
                            ? List.of("resume", folder.path().toString())
                            : job.command("run", "--out", folder.path().toString()));
            command.addAll(List.of("--threads", String.valueOf(1 + random.nextInt(3))));
            Path log = cases.freshFolder();
            Process process = start(command, log);
            if (process.waitFor(300 + random.nextInt((int) span), TimeUnit.MILLISECONDS) || !kill(process)) {
                require(process.exitValue() == 0, job + " failed: " + Files.readString(log));
                break;
            }
            moments.merge((resuming ? "resume " : "run ") + momentOf(folder), 1, Integer::sum);
            requireWhole(job, folder.path(), calm);
        }
        requireSame(job, folder.path(), calm);
    }

    private void harassDaemon(List<Job> jobs) throws IOException, InterruptedException {
        Path store = cases.freshFolder();
        List<Path> folders = new ArrayList<>();
        boolean finished = false;
        for (int life = 0; !finished; life++) {
            Path log = cases.freshFolder();
            Process process = start(List.of("serve", "--store", store.toString(), "--port", "0"), log);
            try {
                String url = awaitUrl(process, log);
                for (Job job : jobs.subList(folders.size(), jobs.size())) {
                    folders.add(store.resolve("runs")
                            .resolve(call(job.command("submit", "--url", url)).strip())
                            .resolve("run"));
                }
                // The daemon sets a run aside after three lives without progress, however slow the machine.
                if (life % 2 == 1) {
                    awaitProgress(folders);
                }
                Thread.sleep(random.nextInt(DAEMON_MILLIS));
            } finally {
                kill(process);
            }
            moments.merge("the daemon", 1, Integer::sum);
            finished = true;
            for (Path folder : folders) {
                String ticket = Files.readString(folder.resolveSibling("ticket.json"));
                require(!ticket.contains("\"failed\""), folder + " failed: " + ticket);
                finished &= Files.exists(folder.resolve("summary.json"))
                        && summary(folder).path("status").asText().equals("finished");
            }
        }
        for (int i = 0; i < jobs.size(); i++) {
            requireSame(jobs.get(i), folders.get(i), undisturbed(jobs.get(i)));
        }
    }

    /** A ticket counts the attempts that have made none. */
    private static void awaitProgress(List<Path> folders) throws IOException, InterruptedException {
        for (Path folder : folders) {
            while (true) {
                JsonNode ticket = Json.read(Files.readString(folder.resolveSibling("ticket.json")))
                        .orElseThrow();
                if (ticket.path("attempts").asInt() == 0
                        || ticket.path("status").asText().matches("finished|failed")) {
                    break;
                }
                Thread.sleep(50);
            }
        }
    }

    private static String awaitUrl(Process process, Path log) throws IOException, InterruptedException {
        while (true) {
            Matcher url = URL.matcher(Files.readString(log));
            if (url.find()) {
                return url.group(1);
            }
            require(!process.waitFor(20, TimeUnit.MILLISECONDS), "the daemon ended: " + Files.readString(log));
        }
    }

    private Process start(List<String> arguments, Path log) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(
                        Stream.concat(Stream.of("./sonde"), arguments.stream()).toList())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().put("SONDE_CACHE", temporary.resolve("cache").toString());
        builder.environment().put("SONDE_JAVA_OPTS", "-Djava.io.tmpdir=" + temporary);
        return builder.start();
    }

    /** False if the process had just ended by itself. */
    private boolean kill(Process process) throws InterruptedException {
        boolean killed = process.destroyForcibly().waitFor() == 137;
        kills += killed ? 1 : 0;
        return killed;
    }

    private static String momentOf(RunFolder folder) {
        if (!folder.holdsRun()) {
            return "before its folder";
        }
        try (StoredRun run = StoredRun.read(folder)) {
            Checkpoint checkpoint = run.checkpoint();
            return checkpoint.stopReason().isPresent()
                    ? "in its results"
                    : checkpoint.warmingUp() ? "in warm-up" : "in sampling";
        }
    }

    private Path undisturbed(Job job) {
        Path folder = cases.freshFolder();
        System.err.println(kills + " kills; " + job);
        call(job.command("run", "--out", folder.toString()));
        return folder;
    }

    private static JsonNode summary(Path folder) throws IOException {
        return Json.read(Files.readString(folder.resolve("summary.json")))
                .orElseThrow(() -> new IllegalStateException(folder + " has half a summary"));
    }

    private static void requireWhole(Job job, Path folder, Path calm) throws IOException {
        if (Files.exists(folder.resolve("summary.json"))) {
            require(summary(folder).has("status"), job + " has a summary without a status");
        }
        Path report = folder.resolve("report.html");
        require(
                !Files.exists(report) || Files.readString(report).strip().endsWith("</html>"),
                job + " has half a report");
        // A table may be an early one, of the mode alone.
        for (String file : FILES) {
            require(
                    !Files.exists(folder.resolve(file))
                            || Files.readAllLines(folder.resolve(file)).size()
                                    == Files.readAllLines(calm.resolve(file)).size(),
                    job + " has half of " + file);
        }
    }

    private void requireSame(Job job, Path folder, Path calm) throws IOException {
        requireWhole(job, folder, calm);
        for (String file : FILES) {
            require(
                    !Files.exists(calm.resolve(file)) || Files.mismatch(folder.resolve(file), calm.resolve(file)) < 0,
                    job + " has another " + file);
        }
        for (String key : List.of("status", "converged", "steps", "acceptance", "parameters", "warnings")) {
            require(summary(folder).path(key).equals(summary(calm).path(key)), job + " has another " + key);
        }
        require(
                call(List.of("export", folder.toString())).equals(call(List.of("export", calm.toString()))),
                job + " has other draws");
        runs++;
    }

    private void requireOneLibrary() throws IOException {
        try (Stream<Path> files = Files.walk(temporary)) {
            List<Path> copies = files.filter(
                            file -> file.getFileName().toString().contains("librocksdb"))
                    .toList();
            require(copies.size() == 1, "there are these native libraries: " + copies);
        }
    }

    private static String call(List<String> arguments) {
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        require(
                Main.execute(new Terminal(out, new PrintWriter(err, true), false), arguments.toArray(String[]::new))
                        == 0,
                arguments + " failed: " + err);
        return out.toString();
    }

    private static void require(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalStateException(otherwise);
        }
    }
}
