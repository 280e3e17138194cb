package sonde.inference.mcmc;

import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.hipparchus.special.Gamma;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.posterior.Layout;

/**
 * The distribution that proposals follow in whitened coordinates. The inputs are nearly Gaussian and the hyperparameters less so,
 * so each block is a Student-t of its own. Independent draws also come from a much heavier tail at times: a chain would stick
 * wherever the target was far denser than its proposals. One thread at a time may use it.
 */
final class StudentTProposal {
    private static final double HEAVY_SHARE = 0.2;

    private final RandomStream random;
    private final Block inputs;
    private final Block hyperparameters;
    private final Block heavy;

    StudentTProposal(Layout layout, RandomStream random) {
        this.random = random;
        this.inputs = new Block(0, layout.inputs(), 50, random);
        this.hyperparameters = new Block(layout.inputs(), layout.dimension(), 8, random);
        this.heavy = new Block(0, layout.dimension(), 4, random);
    }

    /** Sets {@code to} to an independent draw. */
    void draw(double[] to) {
        if (random.uniform() < HEAVY_SHARE) {
            heavy.draw(to);
        } else {
            inputs.draw(to);
            hyperparameters.draw(to);
        }
    }

    /** Takes a Crank–Nicolson step that leaves the two blocks' densities invariant, and returns the log of their ratio, new to old. */
    double step(double[] from, double size, double[] to) {
        inputs.step(from, size, to);
        hyperparameters.step(from, size, to);
        return logLight(to) - logLight(from);
    }

    private double logLight(double[] point) {
        return inputs.logDensity(point) + hyperparameters.logDensity(point);
    }

    /** Of the independent draws, up to a constant. */
    double logDensity(double[] point) {
        double light = logLight(point);
        double wide = heavy.logDensity(point);
        double odds = HEAVY_SHARE / (1 - HEAVY_SHARE);
        return light > wide
                ? light + FastMath.log(1 + odds * FastMath.exp(wide - light))
                : wide + FastMath.log(odds + FastMath.exp(light - wide));
    }

    /** A Student-t in some rows, which is a Gaussian of random scale. */
    private static final class Block {
        private final int first;
        private final int end;
        private final double freedom;
        private final double logScale;
        private final RandomStream random;
        private final ContinuousSampler freshScale;
        private final ContinuousSampler givenScale;

        Block(int first, int end, double freedom, RandomStream random) {
            this.first = first;
            this.end = end;
            this.freedom = freedom;
            this.logScale = Gamma.logGamma((freedom + end - first) / 2)
                    - Gamma.logGamma(freedom / 2)
                    + freedom / 2 * FastMath.log(freedom);
            this.random = random;
            this.freshScale = random.gamma(freedom / 2);
            this.givenScale = random.gamma((freedom + end - first) / 2);
        }

        /** Without its power of π, which is the same for the blocks together as for the heavy one. */
        double logDensity(double[] point) {
            return logScale - (freedom + end - first) / 2 * FastMath.log(spread(point));
        }

        void draw(double[] to) {
            double scale = Math.sqrt(freedom / (2 * freshScale.sample()));
            for (int i = first; i < end; i++) {
                to[i] = scale * random.normal();
            }
        }

        /** Draws the scale given the point, and then takes a Crank–Nicolson step about that Gaussian. */
        void step(double[] from, double step, double[] to) {
            double kept = Math.sqrt(1 - step * step);
            double fresh = step * Math.sqrt(spread(from) / (2 * givenScale.sample()));
            for (int i = first; i < end; i++) {
                to[i] = kept * from[i] + fresh * random.normal();
            }
        }

        private double spread(double[] point) {
            double sum = freedom;
            for (int i = first; i < end; i++) {
                sum += point[i] * point[i];
            }
            return sum;
        }
    }
}
