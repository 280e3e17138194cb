package sonde.inference.posterior;

import sonde.api.ModelOutage;
import sonde.inference.SamplingFailure;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;

/** A fast stand-in for the models, as a function of a draw's inputs. It is immutable. */
public interface Surrogate {
    Evaluator evaluator(KernelPath path, int lanes);

    /** Gives predictions for blocks of one width, for one thread at a time. The true models are one too. */
    interface Evaluator {
        /** The block of predictions for a block of draws, which the next call overwrites. Only the inputs are read. */
        double[] predict(double[] draws) throws ModelOutage;

        /** Adds to the inputs' rows of a block the gradient of a weighted sum of the last predictions. */
        void pullBack(double[] weights, double[] byDraw) throws ModelOutage;
    }

    /** The predictions for any number of points. */
    default double[][] predictEach(double[][] points, KernelPath path) {
        int lanes = 16;
        try {
            return Blocks.map(points, lanes, evaluator(path, lanes)::predict);
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }
}
