package sonde.inference.sampling;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.CellMixing;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.posterior.Layout;

/**
 * When sampling ends.
 *
 * @param steps if positive, exactly this many steps a chain, whatever the diagnostics say
 * @param maxSteps the limit when stopping by the diagnostics
 * @param independent whether the method's draws are independent by construction, so that only their number counts
 * @param secondaryEss what the tails, the log density and the field's cells and their sds need; zero under the first release's rule
 */
public record StopRule(double ess, double rhat, long steps, long maxSteps, boolean independent, double secondaryEss) {
    /** Convergence is first checked here; shorter chains cannot show their own autocorrelation. */
    public static final long FIRST_CHECK = 100;

    /** The most independent draws that are held unthinned. */
    private static final int MAX_INDEPENDENT = 1 << 15;

    /** At the usual rule with 8 chains this puts the Monte Carlo error of a cell's sd at 5%, and with 32 at 2.8%. */
    private static final double SECONDARY_SHARE = 0.2;

    /** It makes an sd good to 1.6%, and bounds the draws that a check holds. */
    private static final double MAX_SECONDARY_ESS = 2000;

    /** More chains than this do not raise what is asked of the cells. */
    private static final int MAX_CHAINS = 32;

    public StopRule(double ess, double rhat, long steps, long maxSteps, boolean independent) {
        this(ess, rhat, steps, maxSteps, independent, 0);
    }

    /** For Markov chains. */
    public StopRule(double ess, double rhat, long steps, long maxSteps) {
        this(ess, rhat, steps, maxSteps, false);
    }

    /** The rule of runs since the first release. R-hat is about 1 + chains / ESS, so it too sets the ESS that a run ends with. */
    public StopRule strict(int chains) {
        double implied = Math.max(ess, Math.min(chains, MAX_CHAINS) / Math.max(rhat - 1, 0.01));
        double wanted = Math.min(SECONDARY_SHARE * implied, MAX_SECONDARY_ESS);
        return new StopRule(ess, rhat, steps, maxSteps, independent, independent ? 0 : wanted);
    }

    public boolean isStrict() {
        return secondaryEss > 0;
    }

    /** The diagnostics that this rule reads. The cells are dear, so they are left until the rest is met. */
    public Convergence judge(Draws draws, Setting setting, Parallel parallel) {
        Layout layout = setting.layout();
        int rows = layout.dimension() - layout.latentRows();
        if (independent) {
            return Convergence.ofIndependent(draws, rows, layout.parameterRows());
        }
        Convergence convergence = Convergence.of(draws, rows, parallel);
        return !isStrict() || draws.length() == 0
                ? convergence
                : convergence.with(
                        Marginal.of(draws.series(layout.dimension())),
                        isMetByCoordinates(convergence)
                                ? CellWatch.of(setting, draws, secondaryEss, parallel)
                                : List.of());
    }

    /** The effective sample that the stored draws need room for. */
    public double room(int chains) {
        return independent
                ? Math.max(ess, (double) Math.min(steps * chains, MAX_INDEPENDENT) / Draws.DRAWS_PER_ESS)
                : ess;
    }

    public boolean fixedLength() {
        return steps > 0;
    }

    /** The step that sampling cannot pass. */
    public long lastStep() {
        return fixedLength() ? steps : maxSteps;
    }

    /** False if any coordinate's figure is undefined. */
    public boolean isMet(Convergence convergence) {
        return isMetByCoordinates(convergence) && secondaryShortfall(convergence) <= 1;
    }

    /** The part of the rule that is on R-hat and the bulk ESS. */
    public boolean isMetByCoordinates(Convergence convergence) {
        return convergence.minEss() >= ess
                && (independent || convergence.maxRhat() <= rhat)
                && convergence.minTailEss() > 0;
    }

    /** An effective sample size that is held to {@link #secondaryEss}, and what it is of, in words. */
    public record Secondary(String subject, double ess) {}

    /** The least of those that are known. */
    public Optional<Secondary> leastSecondary(Convergence convergence) {
        List<Secondary> all = new ArrayList<>(List.of(
                new Secondary("the 5% and 95% quantiles", convergence.minTailEss()),
                new Secondary("the log density", convergence.logDensity().essBulk())));
        if (!convergence.cells().isEmpty()) {
            CellMixing mean = CellMixing.worst(convergence.cells(), CellMixing::ess);
            CellMixing sd = CellMixing.worst(convergence.cells(), CellMixing::sdEss);
            all.add(new Secondary("the mean of cell " + mean.cell(), mean.ess()));
            all.add(new Secondary("the sd of cell " + sd.cell(), sd.sdEss()));
        }
        return all.stream().filter(any -> !Double.isNaN(any.ess())).min(Comparator.comparingDouble(Secondary::ess));
    }

    private double secondaryShortfall(Convergence convergence) {
        return leastSecondary(convergence)
                .map(least -> secondaryEss / least.ess())
                .orElse(0.0);
    }

    /** How many times longer the chains must be: ESS grows with their length, and R-hat − 1 falls inversely. */
    public double shortfall(Convergence convergence) {
        return Math.max(
                Math.max(ess / convergence.minEss(), secondaryShortfall(convergence)),
                independent ? 0 : (convergence.maxRhat() - 1) / (rhat - 1));
    }

    /** The step of the next check: near the forecast end, but far enough on that checks stay a small share of a run. */
    public long nextCheck(long step, Convergence convergence) {
        double wanted = fixedLength() ? 2.5 : 1.05 * shortfall(convergence);
        return (long) Math.ceil((double) step * (Double.isNaN(wanted) ? 2 : Math.min(Math.max(wanted, 1.2), 2.5)));
    }
}
