package sonde.inference.mcmc;

import sonde.inference.sampling.SamplerOptions;

/**
 * The lengths of warm-up's windows.
 *
 * @param growth what each window is longer than the last by: 1 or 2
 * @param total the steps of all windows together
 * @param terminal the steps of a short last window, if there is one, which settles the step size after the last refit
 * @param minWindows from this many on, warm-up ends early once a window's typical effective sample size reaches {@code enoughEss}
 */
public record WindowSchedule(int first, int growth, int total, int terminal, int minWindows, double enoughEss) {
    public static WindowSchedule fixed(int first, int growth, int total) {
        return new WindowSchedule(first, growth, total, 0, 0, Double.POSITIVE_INFINITY);
    }

    /** Doubling windows, between two numbers of them. */
    public static WindowSchedule until(double enoughEss, int first, int minWindows, int maxWindows) {
        return new WindowSchedule(first, 2, first * ((1 << maxWindows) - 1), 0, minWindows, enoughEss);
    }

    /** The same, with its last tenth as the terminal window. */
    public WindowSchedule withTerminalWindow() {
        return new WindowSchedule(first, growth, total, total / 10, minWindows, enoughEss);
    }

    /** The same, unless the user has set the length of warm-up. */
    public WindowSchedule orAsAsked(SamplerOptions options) {
        return options.warmUp().isPresent()
                ? fixed(first, growth, options.warmUp().getAsInt())
                : this;
    }

    /** For a kernel that is nearly tuned: a share of a fixed length, in two windows and any terminal one, or else fewer windows at the least. */
    WindowSchedule shortened(double share) {
        if (share == 1 || Double.isFinite(enoughEss)) {
            return new WindowSchedule(first, growth, total, terminal, (int) Math.ceil(share * minWindows), enoughEss);
        }
        int steps = (int) Math.ceil(share * total);
        return new WindowSchedule(Math.max(steps / 4, 1), growth, steps, Math.min(terminal, steps / 4), 0, enoughEss);
    }

    /** The steps of a window; none once warm-up is over. The last takes what is left, so that tuning never ends on a short one. */
    public int steps(int window, double lastEss) {
        if (window >= minWindows && lastEss >= enoughEss) {
            return 0;
        }
        long before = stepsBefore(window);
        return before == total ? 0 : (int) (stepsBefore(window + 1) - before);
    }

    public boolean isTerminal(int window) {
        return terminal > 0 && stepsBefore(window) == total - terminal;
    }

    public long stepsBefore(int window) {
        long steps = 0;
        for (int earlier = 0; earlier < window && steps < total; earlier++) {
            long whole = growth == 1 ? first : (long) first << earlier;
            long end = steps < total - terminal ? total - terminal : total;
            steps = end - steps < (1 + growth) * whole ? end : steps + whole;
        }
        return steps;
    }
}
