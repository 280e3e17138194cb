package sonde.inference.mcmc;

import java.util.Arrays;
import sonde.inference.NamedArrays;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.posterior.Layout;

/** Tunes the size of the hyperparameters' steps in {@link GeneralizedHamiltonian}, in units of their posterior sds. */
public record WalkScale(Layout layout) implements Adaptation {
    /** A chain's state counts its steps, and sums their chances of acceptance. */
    static final int SUMS = 2;

    private static final String SCALE = "walk_scale";
    private static final double FIRST_SCALE = 0.4;
    private static final double ACCEPTANCE = 0.33;

    static double of(NamedArrays tuning) {
        return tuning.scalar(SCALE, FIRST_SCALE);
    }

    static int sumsAt(Layout layout) {
        return Hamiltonian.jumpsAt(layout);
    }

    static void record(double[] state, Layout layout, int steps, double chances) {
        state[sumsAt(layout)] += steps;
        state[sumsAt(layout) + 1] += chances;
    }

    /** A random walk on a Gaussian is accepted at the rate 2 Φ(−c × scale). */
    @Override
    public NamedArrays update(NamedArrays tuning, WindowSummary window) {
        if (!tuning.flag(GeneralizedHamiltonian.CHOSEN)) {
            return tuning;
        }
        double rate = (sum(window, 1) + ACCEPTANCE) / (sum(window, 0) + 1);
        double factor = StandardNormal.quantile(ACCEPTANCE / 2) / StandardNormal.quantile(rate / 2);
        return tuning.with(SCALE, Math.min(of(tuning) * Math.min(factor, 3), 2));
    }

    private double sum(WindowSummary window, int which) {
        return Arrays.stream(window.states())
                .mapToDouble(state -> state[sumsAt(layout) + which])
                .sum();
    }
}
