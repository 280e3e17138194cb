package sonde.ops.cli;

import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import sonde.actors.pool.DaemonThreads;
import sonde.engine.Watchdog;
import sonde.engine.results.Snapshot;
import sonde.inference.Figures;

/** A bar that is redrawn on a terminal; elsewhere plain lines, ever further apart, so that a log stays short. */
final class ProgressDisplay implements AutoCloseable {
    private static final int BAR = 16;
    private static final double FIRST_GAP_SECONDS = 2;
    private static final double MAX_GAP_SECONDS = 300;
    private static final String ERASE_LINE = "\r\033[K";

    private static final long TICK_MILLIS = 250;
    /** After this long without a checkpoint, the line says so. */
    private static final double QUIET_SECONDS = 5;

    private final Terminal terminal;
    private final Watchdog watchdog;
    private final ScheduledExecutorService clock =
            Executors.newSingleThreadScheduledExecutor(DaemonThreads.named("sonde-progress"));
    private final long started = System.nanoTime();
    private Watchdog.Phase phase = Watchdog.Phase.SETUP;
    private double phaseStart;
    private double nextLineAt = FIRST_GAP_SECONDS;
    private @Nullable Snapshot latest;
    private double savedAt;
    private boolean wasWarmingUp = true;
    private boolean closed;

    /** It has a clock of its own, since set-up, results and a stuck solve bring no checkpoints. */
    @SuppressWarnings("FutureReturnValueIgnored") // closing ends it
    ProgressDisplay(Terminal terminal, Watchdog watchdog, boolean quiet) {
        this.terminal = terminal;
        this.watchdog = watchdog;
        this.closed = quiet;
        if (!quiet) {
            clock.scheduleWithFixedDelay(() -> show(false), TICK_MILLIS, TICK_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private double seconds() {
        return (System.nanoTime() - started) / 1e9;
    }

    synchronized void update(Snapshot snapshot) {
        boolean firstFigures = wasWarmingUp && snapshot.progress().checkedStep() > 0;
        boolean first = latest == null;
        wasWarmingUp &= !firstFigures;
        latest = snapshot;
        savedAt = seconds();
        show(first || firstFigures);
    }

    private synchronized void show(boolean atOnce) {
        if (closed) {
            return;
        }
        Watchdog.Activity activity = watchdog.activity();
        double seconds = seconds();
        if (activity.phase() != phase) {
            phase = activity.phase();
            phaseStart = seconds;
            savedAt = seconds;
            nextLineAt = seconds + FIRST_GAP_SECONDS;
        }
        Snapshot sampled = phase == Watchdog.Phase.SAMPLING ? latest : null;
        boolean hasSteps = sampled != null && sampled.steps() > 0;
        String text = sampled == null
                ? describe(activity, seconds - phaseStart)
                : describe(sampled)
                        + (seconds - savedAt > QUIET_SECONDS
                                ? "; no checkpoint for " + Texts.duration(seconds - savedAt)
                                : "");
        if (terminal.interactive()) {
            double fraction = sampled == null ? activity.fraction() : hasSteps ? sampled.fractionDone() : 0;
            int filled = (int) Math.min(Math.round(BAR * fraction), BAR);
            terminal.err().print(ERASE_LINE + "[" + "#".repeat(filled) + "-".repeat(BAR - filled) + "] " + text);
            terminal.err().flush();
        } else if (atOnce || seconds >= nextLineAt) {
            terminal.tell((hasSteps ? "sampling: " : "") + text);
            nextLineAt = seconds + Math.min(Math.max((seconds - phaseStart) / 4, FIRST_GAP_SECONDS), MAX_GAP_SECONDS);
        }
    }

    private static String describe(Watchdog.Activity activity, double seconds) {
        return (activity.phase() == Watchdog.Phase.SAMPLING ? "trying the model" : activity.step()) + ": "
                + (Double.isNaN(activity.fraction()) ? "" : (int) (100 * activity.fraction()) + "%, ")
                + Texts.duration(Math.floor(seconds)) + " so far";
    }

    private static String describe(Snapshot snapshot) {
        if (snapshot.steps() == 0) {
            return "warming up: " + Figures.count(snapshot.modelEvaluations()) + " solves"
                    + (snapshot.warmUpSecondsLeft() > 0
                            ? ", " + Figures.percent(snapshot.warmUpDone()) + ", up to "
                                    + Texts.duration(Math.ceil(snapshot.warmUpSecondsLeft())) + " left"
                            : "");
        }
        String text = "step " + Figures.count(snapshot.steps());
        if (snapshot.inversion().plan().stop().independent()) {
            text = Figures.count(snapshot.steps() * snapshot.chains()) + " draws";
        } else if (snapshot.progress().checkedStep() > 0) {
            text += ", ESS " + Figures.ess(snapshot.convergence().minEss()) + ", R-hat "
                    + Figures.rhat(snapshot.convergence().maxRhat());
        }
        return snapshot.secondsLeft() > 0
                ? text + ", " + Texts.duration(Math.ceil(snapshot.secondsLeft())) + " left"
                : text;
    }

    /** Clears the bar, so that other lines can be printed. */
    synchronized void erase() {
        if (terminal.interactive() && !closed) {
            terminal.err().print(ERASE_LINE);
            terminal.err().flush();
        }
    }

    @Override
    public synchronized void close() {
        erase();
        closed = true;
        clock.shutdown();
    }
}
