package sonde.inference.method.pickle;

import java.util.Arrays;
import sonde.api.Residuals;
import sonde.inference.Parallel;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/**
 * What the method is made from.
 *
 * @param common its target has one field and one data set, a row for each mode of the state, and nothing else to infer
 */
public record PickleSetting(Setting common, PickleOptions options, FieldSource source, Parallel parallel) {
    Target target() {
        return common.target();
    }

    /** For the work before sampling; the stages have their own. */
    Residuals newModel() {
        return (Residuals) target().datasets().get(0).models().get();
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
        Transform transform = target().fields().get(0).transform();
        transform.toProperty(values);
        double typical = transform.low() < 0
                ? 1
                : StrictMath.exp(
                        Sample.mean(Arrays.stream(values).map(StrictMath::log).toArray()));
        return 1 / (typical * Math.sqrt(residualVariance));
    }
}
