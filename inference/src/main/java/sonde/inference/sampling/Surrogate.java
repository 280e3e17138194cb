package sonde.inference.sampling;

import java.util.function.UnaryOperator;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;

/** A fast stand-in for the model, as a function of a draw's inputs. It is immutable. */
public interface Surrogate {
    /** A function from a block of draws to their block of predictions, which its next call overwrites. One thread at a time. */
    UnaryOperator<double[]> evaluator(KernelPath path, int lanes);

    /** The predictions for any number of points. */
    default double[][] predictEach(double[][] points, KernelPath path) {
        int lanes = 16;
        return Blocks.map(points, lanes, evaluator(path, lanes)::apply);
    }
}
