package sonde.inference.posterior;

import java.util.function.Function;
import sonde.inference.RandomStream;
import sonde.inference.lanes.KernelPath;

/** Independent draws from the prior, for saying what it implies before anything is sampled. */
public final class PriorDraws {

    private PriorDraws() {}

    /** Draws whose noise levels and log density are left at zero, and which know nothing of any measurements. They are the same on every call. */
    public static double[][] of(Posterior posterior, KernelPath path, int count) {
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 1);
        int modes = posterior.modes();
        double[][] draws = new double[count][posterior.drawWidth()];
        for (double[] draw : draws) {
            for (int row = 0; row < posterior.dimension(); row++) {
                if (row < modes) {
                    draw[row] = random.normal();
                } else if (row < posterior.inputs()
                        || row == posterior.variance().row()
                        || posterior.lengths().contains(new Posterior.Slot(row, Double.NaN))) {
                    draw[row] = posterior.prior(row).quantile(random.uniform());
                }
            }
        }
        if (posterior.basis().isStandard()) {
            return draws;
        }
        Function<double[], PriorRoot> roots = PriorRoot.source(posterior);
        for (double[] draw : draws) {
            double[] coloured = draw.clone();
            roots.apply(draw).times(coloured);
            System.arraycopy(coloured, 0, draw, 0, modes);
        }
        return draws;
    }
}
