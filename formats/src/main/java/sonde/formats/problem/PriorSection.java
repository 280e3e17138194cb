package sonde.formats.problem;

import java.util.List;
import sonde.inference.Figures;
import sonde.inference.distribution.Derived;
import sonde.inference.distribution.Distribution;
import sonde.inference.field.Transform;
import sonde.inference.prior.Kernel;
import sonde.inference.prior.KernelPrior;

/** Reads {@code [prior]}, and chooses broad priors for what it leaves out. */
final class PriorSection {
    /** The default lengths run from the field's extent down to this share of it. */
    private static final double SHORTEST_LENGTH = 1 / 30.0;

    private PriorSection() {}

    static KernelPrior read(Experiment experiment, Transform transform) {
        Settings settings = experiment.settings();
        Distribution mean = mean(experiment, transform);
        settings.choose("prior.kernel", Kernel.MATERN52::label);
        double extent = experiment.grid().extent();
        settings.choose("prior.length", () -> logUniform(SHORTEST_LENGTH * extent, extent));
        return new KernelPrior(
                settings.choice("prior.kernel", List.of(Kernel.values()), Kernel::label),
                variance(settings, transform, mean),
                DistributionText.positive(settings, "prior.length"),
                mean);
    }

    /** A default prior, in round figures. */
    static String logUniform(double low, double high) {
        return "log-uniform(" + Figures.rounded(low, 2) + ", " + Figures.rounded(high, 2) + ")";
    }

    private static Distribution mean(Experiment experiment, Transform transform) {
        Settings settings = experiment.settings();
        String property = experiment.model().property();
        String key = settings.either("prior.mean", "prior.median")
                .orElseThrow(() -> settings.bad(
                        "prior",
                        "[prior] needs a plausible range of the " + property
                                + " in its own units, such as median = \"log-uniform(1000, 3300)\""));
        if (transform == Transform.LOG && key.equals("prior.median")) {
            return Derived.logarithm(DistributionText.positive(settings, key));
        }
        Distribution mean = DistributionText.real(settings, key);
        // No property in any units is e¹⁰⁰.
        if (transform == Transform.LOG && Math.abs(mean.median()) > 100) {
            throw settings.bad(
                    key,
                    "prior.mean is the mean of the natural logarithm of the " + property + ", and " + mean
                            + " is far too large for that; to give the " + property + " itself, use prior.median");
        }
        return mean;
    }

    private static Distribution variance(Settings settings, Transform transform, Distribution mean) {
        if (settings.either("prior.variance", "prior.sd").isEmpty()) {
            double range = transform == Transform.LOG ? 1 : mean.quantile(0.95) - mean.quantile(0.05);
            if (range == 0) {
                throw settings.bad(
                        "prior",
                        "with transform = \"none\" and a fixed mean nothing sets the field's scale; give prior.sd");
            }
            settings.choose("prior.sd", () -> logUniform(range / 50, 2 * range));
        }
        String key = settings.either("prior.variance", "prior.sd").orElseThrow();
        Distribution given = DistributionText.positive(settings, key);
        Distribution variance = key.equals("prior.sd") ? Derived.square(given) : given;
        if (!Double.isFinite(variance.moment(1))) {
            throw settings.bad(
                    key,
                    "under " + given
                            + " the variance has no mean, so there is no averaged kernel to build the basis from;"
                            + " an inverse-gamma needs a shape above " + (key.equals("prior.sd") ? 2 : 1));
        }
        return variance;
    }
}
