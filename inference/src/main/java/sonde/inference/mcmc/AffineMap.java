package sonde.inference.mcmc;

import sonde.inference.sampling.Reparameterization;

/** Scales and shifts each row of a position from {@code first} on by itself, and then applies another map. */
public record AffineMap(Reparameterization inner, int first, double[] means, double[] sds)
        implements Reparameterization {
    @Override
    public Worker worker(int lanes) {
        Worker worker = inner.worker(lanes);
        return new Worker() {
            @Override
            public void forward(double[] positions, double[] draws, double[] logPrior) {
                double[] moved = positions.clone();
                for (int k = 0, at = first * lanes; k < means.length * lanes; k++, at++) {
                    moved[at] = means[k / lanes] + sds[k / lanes] * moved[at];
                }
                worker.forward(moved, draws, logPrior);
            }

            @Override
            public double[] inverse(double[] draws) {
                double[] positions = worker.inverse(draws);
                for (int k = 0, at = first * lanes; k < means.length * lanes; k++, at++) {
                    positions[at] = (positions[at] - means[k / lanes]) / sds[k / lanes];
                }
                return positions;
            }

            @Override
            public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
                worker.pullBack(byDraw, byPosition, hyperparametersToo);
                for (int k = 0, at = first * lanes; k < means.length * lanes; k++, at++) {
                    byPosition[at] *= sds[k / lanes];
                }
            }
        };
    }
}
