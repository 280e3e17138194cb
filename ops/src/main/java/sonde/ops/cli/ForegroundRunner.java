package sonde.ops.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.actors.cluster.Coordinator;
import sonde.actors.pool.Stopped;
import sonde.engine.Watchdog;
import sonde.engine.problem.Inversion;
import sonde.engine.results.Snapshot;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.formats.InputException;
import sonde.inference.SamplingFailure;
import sonde.inference.lanes.KernelPath;
import sonde.ops.metrics.MetricsServer;
import sonde.ops.report.Report;
import sonde.protocol.StopReason;

/**
 * Runs an inversion in the terminal for {@code run} and {@code resume}: their shared options, progress, signals and
 * outcome.
 */
final class ForegroundRunner {
    static final int MAX_THREADS = 1024;
    static final int MAX_PORT = 65_535;

    @Option(
            names = "--threads",
            paramLabel = "N",
            description = "Threads to compute on (default: all cores). The draws do not depend on it.")
    private int threads = Runtime.getRuntime().availableProcessors();

    @Option(
            names = "--metrics-port",
            paramLabel = "N",
            description = "Serve Prometheus metrics at /metrics on this loopback port.")
    private @Nullable Integer metricsPort;

    @Option(names = "--quiet", description = "Show no progress. Warnings, errors and the result still appear.")
    private boolean quiet;

    @Mixin
    private ListenOptions workers;

    Engine engine() {
        if (threads < 1 || threads > MAX_THREADS) {
            throw new InputException("--threads " + threads, "give a number from 1 to " + MAX_THREADS);
        }
        return new Engine(threads, workers.pool());
    }

    /**
     * Opens a run, executes it and returns the exit status. Ports are bound first, so that a busy one leaves nothing
     * written.
     */
    @SuppressWarnings("try") // the coordinator has only to be open
    int run(Terminal terminal, Engine engine, Function<Watchdog, Run> opener) throws IOException {
        Watchdog watchdog = new Watchdog();
        try (MetricsServer server = serveMetrics();
                ShutdownSignal signal = new ShutdownSignal();
                Coordinator coordinator =
                        workers.open(engine.pool(), message -> printAboveProgress(terminal, message));
                ProgressDisplay display = new ProgressDisplay(terminal, watchdog, quiet)) {
            signal.onSignal(watchdog::stop);
            Run opened;
            try {
                opened = opener.apply(watchdog);
            } catch (Stopped e) {
                display.close();
                terminal.tell("Interrupted during set-up, before anything was sampled.");
                return ExitStatus.INTERRUPTED;
            } catch (SamplingFailure e) {
                display.close();
                int status = Main.report(terminal, e);
                return watchdog.isOutOfTime() ? ExitStatus.AT_LIMIT : status;
            }
            return execute(terminal, engine, opened, server, signal, display);
        }
    }

    private int execute(
            Terminal terminal,
            Engine engine,
            Run run,
            @Nullable MetricsServer server,
            ShutdownSignal signal,
            ProgressDisplay display)
            throws IOException {
        try (run) {
            display.erase();
            signal.onSignal(run::interrupt);
            run.onNotice(notice -> printAboveProgress(terminal, "warning: " + notice));
            if (server != null) {
                server.watch(run, engine.pool());
            }
            printIntroduction(terminal, run, server);
            try {
                return printOutcome(terminal, run, sample(engine, run, display));
            } catch (RuntimeException | OutOfMemoryError e) {
                Main.report(terminal, e);
                terminal.tell("The run is safe at its last checkpoint. Once the cause is mended, go on with: "
                        + resumeCommand(run)
                        + (run.inversion().problem().experiment().model().keys().contains("files")
                                ? "\nIt has its own copy of the model's files; to take them again, add --model-files FOLDER."
                                : ""));
                return ExitStatus.FAILED;
            } finally {
                terminal.out().flush();
            }
        }
    }

    /** Starts a new line first on a terminal, where the progress bar occupies the current one. */
    private static void printAboveProgress(Terminal terminal, String line) {
        terminal.tell((terminal.interactive() ? "\n" : "") + line);
    }

    private @Nullable MetricsServer serveMetrics() {
        if (metricsPort == null) {
            return null;
        }
        if (metricsPort < 0 || metricsPort > MAX_PORT) {
            throw new InputException(
                    "--metrics-port " + metricsPort, "give a port from 0, for any that is free, to " + MAX_PORT);
        }
        try {
            return new MetricsServer(metricsPort);
        } catch (IOException e) {
            throw new InputException("--metrics-port " + metricsPort, "cannot listen there: " + e.getMessage());
        }
    }

    private void printIntroduction(Terminal terminal, Run run, @Nullable MetricsServer server) {
        Inversion inversion = run.inversion();
        if (!quiet) {
            terminal.tell(Texts.introduction(inversion, run.folder().path()));
            inversion
                    .defaultPriors()
                    .forEach((key, value) -> terminal.tell("Left out, so chosen: " + key + " = \"" + value + "\""));
            if (server != null) {
                terminal.tell("Metrics at " + server.url());
            }
        }
        if (inversion.plan().setting().path() == KernelPath.PLAIN) {
            terminal.tell(
                    "note: the run is slower without --add-modules=jdk.incubator.vector and a processor with fused multiply-add.");
        }
        inversion.setup().warnings().forEach(terminal::warn);
    }

    private static ObjectNode sample(Engine engine, Run run, ProgressDisplay display) {
        try (display) {
            return run.execute(engine, display::update, results -> new Report(results).writeTo(run.folder()));
        }
    }

    private static int printOutcome(Terminal terminal, Run run, ObjectNode summary) throws IOException {
        Snapshot end = run.latest();
        Optional<StopReason> reason = end.checkpoint().stopReason();
        if (reason.isEmpty()) {
            terminal.tell("Interrupted, with a checkpoint saved. Go on with: " + resumeCommand(run));
            return ExitStatus.INTERRUPTED;
        }
        terminal.show(Texts.summary(summary) + "\nResults in " + run.folder().path()
                + Stream.of(Run.REPORT, "summary.json", "events.csv", "field.csv", "predictions.csv")
                        .filter(name -> Files.exists(run.folder().path().resolve(name)))
                        .collect(Collectors.joining(", ", ": ", "\n")));
        terminal.out().flush();
        Texts.warnings(summary).stream()
                .filter(warning -> !run.inversion().setup().warnings().contains(warning))
                .forEach(terminal::warn);
        return end.converged() || reason.get() == StopReason.STEPS ? ExitStatus.DONE : ExitStatus.AT_LIMIT;
    }

    private static String resumeCommand(Run run) {
        return Texts.command("resume", run.folder().path());
    }
}
