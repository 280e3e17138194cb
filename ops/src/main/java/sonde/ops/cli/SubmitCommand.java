package sonde.ops.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.engine.problem.Submission;
import sonde.formats.InputException;
import sonde.inference.Figures;
import sonde.ops.daemon.Client;
import sonde.protocol.StopReason;

/** {@code sonde submit}. */
@Command(name = "submit", description = "Send a problem and its files to a daemon, and print the run's id.")
final class SubmitCommand implements Callable<Integer> {
    private static final String LOCAL = "http://127.0.0.1:" + ServeCommand.PORT;
    /** Long enough for the daemon's machine to reboot. */
    private static final Duration MAX_OUTAGE = Duration.ofMinutes(10);

    private static final Duration MIN_GAP = Duration.ofSeconds(2);

    @Mixin
    private ProblemOptions problem;

    @Option(names = "--url", paramLabel = "URL", description = "The daemon (default: " + LOCAL + ").")
    private URI url = URI.create(LOCAL);

    @Mixin
    private TokenOption token;

    @Option(names = "--wait", description = "Follow the run to its end, and exit as 'sonde run' would.")
    private boolean wait;

    private final Terminal terminal;
    private final Instant started = Instant.now();
    private Instant nextLineAt = started;
    private Instant lostAt = started;
    private boolean lost;
    private String stage = "";

    SubmitCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (url.getHost() == null
                || url.getPort() > ForegroundRunner.MAX_PORT
                || !url.toString().matches("https?://[^?#]*")) {
            throw new InputException("--url " + url, "give the daemon's address, such as " + LOCAL);
        }
        Client client = new Client(url, token.token());
        String id =
                client.submit(Submission.read(problem.files(null), needs -> {}).inputs());
        terminal.show(id + "\n");
        terminal.out().flush();
        terminal.tell("Watch it at " + client.page(id));
        return wait ? printOutcome(follow(client, id)) : ExitStatus.DONE;
    }

    private JsonNode follow(Client client, String id) throws InterruptedException {
        while (true) {
            try {
                return client.follow(id, this::show);
            } catch (Client.Failure e) {
                if (!lost) {
                    lostAt = Instant.now();
                }
                if (e.isRefusal() || Instant.now().isAfter(lostAt.plus(MAX_OUTAGE))) {
                    throw e;
                }
                if (!lost) {
                    terminal.tell("Lost touch with the daemon; trying again. The run is safe there.");
                    lost = true;
                }
                Thread.sleep(1000);
            }
        }
    }

    /** A line for each new stage, and others ever further apart. */
    private void show(JsonNode summary) {
        lost = false;
        JsonNode progress = summary.path("progress");
        String now = progress.path("phase").asText(summary.path("status").asText());
        Instant time = Instant.now();
        if (now.equals(stage) && time.isBefore(nextLineAt)) {
            return;
        }
        stage = now;
        nextLineAt = time.plus(MIN_GAP).plus(Duration.between(started, time).dividedBy(8));
        terminal.tell(
                switch (now) {
                    case "setup" -> "setting up";
                    case "results" -> "writing the results";
                    case "warmup" ->
                        "warming up: "
                                + Figures.count(summary.at("/evaluations/model").asLong()) + " solves";
                    case "sampling" ->
                        sampling(summary, progress.path("seconds_left").asDouble());
                    default -> now;
                });
    }

    private static String sampling(JsonNode summary, double secondsLeft) {
        return "sampling: step " + Figures.count(summary.path("steps").asLong())
                + (summary.path("min_ess").isNumber()
                                && summary.path("max_rhat").isNumber()
                        ? ", ESS " + Figures.ess(summary.path("min_ess").asDouble()) + ", R-hat "
                                + Figures.rhat(summary.path("max_rhat").asDouble())
                        : "")
                + (secondsLeft > 0 ? ", " + Texts.duration(Math.ceil(secondsLeft)) + " left" : "");
    }

    /** All on standard error, so that the id stays the only result. */
    private int printOutcome(JsonNode summary) {
        if (!summary.path("status").asText().equals("finished")) {
            terminal.tell("error: " + summary.path("error").asText("the run was cancelled"));
            return ExitStatus.FAILED;
        }
        terminal.tell(Texts.summary(summary).stripTrailing());
        Texts.warnings(summary).forEach(terminal::warn);
        return summary.path("converged").asBoolean()
                        || summary.path("stop_reason").asText().equals(StopReason.STEPS.label())
                ? ExitStatus.DONE
                : ExitStatus.AT_LIMIT;
    }
}
