package sonde.ops.cli;

import sonde.engine.results.Snapshot;
import sonde.inference.Figures;

/** A bar that is redrawn on a terminal; elsewhere plain lines, ever further apart, so that a log stays short. */
final class ProgressDisplay implements AutoCloseable {
    private static final int BAR = 16;
    private static final double FIRST_GAP_SECONDS = 2;
    private static final double MAX_GAP_SECONDS = 300;
    private static final String ERASE_LINE = "\r\033[K";

    private final Terminal terminal;
    private final long started = System.nanoTime();
    private double nextLineAt;
    private boolean wasWarmingUp = true;

    ProgressDisplay(Terminal terminal) {
        this.terminal = terminal;
    }

    void update(Snapshot snapshot) {
        boolean warmingUp = snapshot.steps() == 0;
        if (terminal.interactive()) {
            int filled =
                    (int) Math.round(BAR * (warmingUp ? Math.min(snapshot.warmUpDone(), 1) : snapshot.fractionDone()));
            terminal.err()
                    .print(ERASE_LINE + "[" + "#".repeat(filled) + "-".repeat(BAR - filled) + "] "
                            + describe(snapshot));
            terminal.err().flush();
            return;
        }
        double seconds = (System.nanoTime() - started) / 1e9;
        boolean firstFigures = wasWarmingUp && snapshot.progress().checkedStep() > 0;
        if (seconds >= nextLineAt || firstFigures) {
            terminal.tell((warmingUp ? "" : "sampling: ") + describe(snapshot));
            nextLineAt = seconds + Math.min(Math.max(seconds / 4, FIRST_GAP_SECONDS), MAX_GAP_SECONDS);
            wasWarmingUp &= !firstFigures;
        }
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

    @Override
    public void close() {
        if (terminal.interactive()) {
            terminal.err().print(ERASE_LINE);
            terminal.err().flush();
        }
    }
}
