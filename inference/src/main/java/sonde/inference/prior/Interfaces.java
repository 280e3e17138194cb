package sonde.inference.prior;

import java.util.List;
import sonde.inference.field.Interpolation;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;

/**
 * The bases of all layers but the last, at some places. Each lies below the ground by the thicknesses of the layers down to it.
 *
 * @param logThicknesses from the top down, each over the same columns of cells
 * @param places among those columns
 * @param ground its depth coordinate at each place
 */
public record Interfaces(List<FieldPrior> logThicknesses, List<Interpolation> places, double[] ground) {
    public Interfaces named(String suffix) {
        return new Interfaces(
                logThicknesses.stream().map(prior -> prior.named(suffix)).toList(), places, ground);
    }

    public Worker worker(Layout layout, KernelPath path) {
        return new Worker(
                logThicknesses.stream().map(prior -> prior.worker(layout, path)).toList());
    }

    /** Applies the map to blocks of draws, for one thread at a time. */
    public final class Worker {
        private final List<FieldPrior.Worker> priors;
        private final double[][] thicknesses;

        private Worker(List<FieldPrior.Worker> priors) {
            this.priors = priors;
            this.thicknesses = new double[priors.size()][];
        }

        /** For each interface, a block of its depth coordinates with a row for each place. */
        public double[][] bases(double[] draws, int lanes) {
            double[][] bases = new double[priors.size()][places.size() * lanes];
            for (int k = 0; k < bases.length; k++) {
                thicknesses[k] = new double[logThicknesses.get(k).cells() * lanes];
                priors.get(k).latent(draws, lanes, 0, thicknesses[k]);
                Transform.LOG.toProperty(thicknesses[k]);
                for (int at = 0; at < bases[k].length; at++) {
                    bases[k][at] = (k == 0 ? ground[at / lanes] : bases[k - 1][at])
                            + places.get(at / lanes).of(thicknesses[k], lanes, at % lanes);
                }
            }
            return bases;
        }

        /** Adds to the inputs' rows of a block the derivatives by them, given those by the bases last made. */
        void pullBack(double[][] byBase, int lanes, double[] byDraw) {
            double[] byThickness = new double[thicknesses[0].length];
            for (int k = priors.size() - 1; k >= 0; k--) {
                for (int at = 0; at < byBase[k].length; at++) {
                    places.get(at / lanes).pullBack(byBase[k][at], byThickness, lanes, at % lanes);
                }
                double[] byLog = new double[byThickness.length];
                for (int at = 0; at < byLog.length; at++) {
                    byLog[at] = byThickness[at] * thicknesses[k][at];
                }
                priors.get(k).pullBack(byLog, lanes, byDraw);
            }
        }
    }
}
