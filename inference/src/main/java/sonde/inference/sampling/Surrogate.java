package sonde.inference.sampling;

import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;

/** A fast stand-in for the model, as a function of a draw's inputs. It is immutable. */
public interface Surrogate {
    Evaluator evaluator(KernelPath path, int lanes);

    /** Evaluates blocks of one width, for one thread at a time. */
    interface Evaluator {
        /** The block of predictions for a block of draws, which the next call overwrites. */
        double[] predict(double[] draws);

        /** Adds to the inputs' rows of a block the gradient of a weighted sum of the last predictions. */
        void pullBack(double[] weights, double[] byDraw);
    }

    /** The predictions for any number of points. */
    default double[][] predictEach(double[][] points, KernelPath path) {
        int lanes = 16;
        return Blocks.map(points, lanes, evaluator(path, lanes)::predict);
    }
}
