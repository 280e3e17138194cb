package sonde.inference.sampling;

import sonde.inference.diagnostics.Convergence;

/**
 * When sampling ends.
 *
 * @param steps if positive, exactly this many steps a chain, whatever the diagnostics say
 * @param maxSteps the limit when stopping by the diagnostics
 */
public record StopRule(double ess, double rhat, long steps, long maxSteps) {
    /** Convergence is first checked here; shorter chains cannot show their own autocorrelation. */
    public static final long FIRST_CHECK = 100;

    public boolean fixedLength() {
        return steps > 0;
    }

    /** The step that sampling cannot pass. */
    public long lastStep() {
        return fixedLength() ? steps : maxSteps;
    }

    /** False if any figure is undefined. */
    public boolean isMet(Convergence convergence) {
        return convergence.minEss() >= ess && convergence.maxRhat() <= rhat && convergence.minTailEss() > 0;
    }

    /** How many times longer the chains must be: ESS grows with their length, and R-hat − 1 falls inversely. */
    public double shortfall(Convergence convergence) {
        return Math.max(ess / convergence.minEss(), (convergence.maxRhat() - 1) / (rhat - 1));
    }

    /** The step of the next check: near the forecast end, but far enough on that checks stay a small share of a run. */
    public long nextCheck(long step, Convergence convergence) {
        double wanted = fixedLength() ? 2 : 1.05 * shortfall(convergence);
        return (long) Math.ceil((double) step * (Double.isNaN(wanted) ? 2 : Math.min(Math.max(wanted, 1.2), 2.5)));
    }
}
