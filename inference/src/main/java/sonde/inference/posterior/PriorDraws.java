package sonde.inference.posterior;

import java.util.Arrays;
import java.util.function.Function;
import sonde.inference.RandomStream;
import sonde.inference.lanes.KernelPath;

/** Independent draws from the prior, for saying what it implies before anything is sampled. */
public final class PriorDraws {
    private PriorDraws() {}

    /** Draws whose noise and log density are left at zero, and which know nothing of any measurements. They are the same on every call. */
    public static double[][] of(Layout layout, KernelPath path, int count) {
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 1);
        Function<double[], PriorRoot> roots = PriorRoot.source(layout, path);
        double[][] draws = new double[count][];
        for (int k = 0; k < count; k++) {
            double[] draw = Arrays.copyOf(random.normals(layout.modes()), layout.drawWidth());
            for (int row = layout.modes(); row < layout.firstNoiseRow(); row++) {
                draw[row] = layout.prior(row).quantile(random.uniform());
            }
            System.arraycopy(roots.apply(draw).times(draw), 0, draw, 0, layout.modes());
            draws[k] = draw;
        }
        return draws;
    }

    /**
     * For each of some draws, several with its hyperparameters, and with the modes' coefficients drawn afresh from their prior
     * given those. They are the same on every call.
     */
    public static double[][] given(Layout layout, KernelPath path, double[][] hyperparameters, int each) {
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 1);
        Function<double[], PriorRoot> roots = PriorRoot.source(layout, path);
        double[][] draws = new double[hyperparameters.length * each][];
        for (int k = 0; k < draws.length; k++) {
            double[] draw = hyperparameters[k / each].clone();
            System.arraycopy(random.normals(layout.modes()), 0, draw, 0, layout.modes());
            System.arraycopy(roots.apply(draw).times(draw), 0, draw, 0, layout.modes());
            draws[k] = draw;
        }
        return draws;
    }
}
