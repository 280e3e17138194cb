package sonde.inference.posterior;

import java.util.function.UnaryOperator;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;

/** An unknown field: the prior of its latent values, and how the physical property follows from them. */
public record Field(String name, FieldPrior prior, Transform transform) {
    public int cells() {
        return prior.cells();
    }

    /** Makes the property in every cell from one draw after another, for one thread. */
    public UnaryOperator<double[]> properties(Layout layout, KernelPath path) {
        FieldPrior.Worker worker = prior.worker(layout, path);
        return draw -> {
            double[] field = new double[cells()];
            worker.latent(draw, 1, 0, field);
            transform.toProperty(field);
            return field;
        };
    }
}
