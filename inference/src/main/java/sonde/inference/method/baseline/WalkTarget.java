package sonde.inference.method.baseline;

import java.util.Optional;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Slot;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.GaussianField;

/** The baselines are for one Gaussian field with one length, and this is its part of a target. */
public record WalkTarget(Layout layout, Basis basis, Slot variance, Slot length) {
    /** Nothing for any other target. */
    public static Optional<WalkTarget> of(Target target) {
        Layout layout = target.layout();
        Layout.Span span = layout.spans().get(0);
        return layout.spans().size() == 1
                        && span.lengths().size() == 1
                        && target.fields().get(0).prior() instanceof GaussianField field
                ? Optional.of(new WalkTarget(
                        layout, field.basis(), span.variance(), span.lengths().get(0)))
                : Optional.empty();
    }
}
