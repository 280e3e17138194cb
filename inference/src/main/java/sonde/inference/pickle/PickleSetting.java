package sonde.inference.pickle;

import java.util.Arrays;
import java.util.function.Supplier;
import sonde.api.Residuals;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Methods;

/**
 * What the method is made from.
 *
 * @param common its posterior has a row for each mode of the state, and nothing else to infer
 * @param models for the work before sampling; the stages have their own
 */
public record PickleSetting(
        Methods.Setting common,
        PickleOptions options,
        FieldSource source,
        Supplier<Residuals> models,
        Parallel parallel) {
    Posterior posterior() {
        return common.posterior();
    }

    KernelPath path() {
        return common.path();
    }

    /**
     * What makes the residuals standard normal. They are first divided by the geometric mean of the property's measurements,
     * or without any of its prior mean, or by 1 if the property need not be positive.
     */
    double scale(double residualVariance) {
        double[] values = (source.measurements().count() > 0
                        ? source.measurements().values()
                        : source.field().mean())
                .clone();
        Transform transform = posterior().transform();
        transform.toProperty(values);
        double typical = transform.low() < 0
                ? 1
                : StrictMath.exp(
                        Sample.mean(Arrays.stream(values).map(StrictMath::log).toArray()));
        return 1 / (typical * Math.sqrt(residualVariance));
    }
}
