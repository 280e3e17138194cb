package sonde.formats.problem;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.distribution.Derived;
import sonde.inference.distribution.Distribution;
import sonde.inference.field.Cells;
import sonde.inference.field.Surface;
import sonde.inference.field.Transform;
import sonde.inference.posterior.Parameter;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Trend;
import sonde.inference.prior.Truncation;

/** Reads {@code [prior]}, and chooses broad priors for what it leaves out. */
final class PriorSection {
    /** The default lengths run from the field's extent down to this share of it. */
    private static final double SHORTEST_LENGTH = 1 / 30.0;

    private PriorSection() {}

    /** The prior of whichever kind the section states. */
    static PriorSpec read(
            Experiment experiment, Transform transform, Truncation truncation, Consumer<Warning> warnings) {
        Optional<PriorSpec> learnt = SnapshotField.read(experiment, transform, truncation);
        if (learnt.isPresent()) {
            return learnt.get();
        }
        Measurements measurements = MeasurementFile.read(experiment, transform, warnings);
        Settings settings = experiment.settings();
        if (KrigedField.isAsked(settings)) {
            if (IndependentField.isAsked(settings)) {
                throw settings.bad(
                        "prior.kernel",
                        "kriging needs a kernel with a length, so the independent one goes with neither \"fit\" nor the PICKLE methods");
            }
            return KrigedField.read(
                    experiment,
                    () -> mean(experiment, transform),
                    truncation,
                    measurements,
                    slopes(experiment),
                    background(experiment, transform, warnings));
        }
        Distribution mean = mean(experiment, transform);
        Trend trend = Trend.of(mean, slopes(experiment), background(experiment, transform, warnings));
        if (IndependentField.isAsked(settings)) {
            return new IndependentField(
                    experiment.domain().count(), variance(settings, transform, mean), trend, measurements);
        }
        return new KernelField(
                experiment.domain(), kernelPrior(experiment, transform, mean), trend, measurements, truncation);
    }

    /** The prior of a field that follows its trend alone. */
    static PriorSpec uniform(Experiment experiment, Transform transform, Consumer<Warning> warnings) {
        return new UniformField(
                experiment.domain().count(),
                Trend.of(mean(experiment, transform), slopes(experiment), background(experiment, transform, warnings)));
    }

    /** The prior of a single number about its mean. */
    static PriorSpec scalar(Experiment experiment, Transform transform) {
        Distribution mean = mean(experiment, transform);
        return new IndependentField(
                1, variance(experiment.settings(), transform, mean), Trend.constant(mean), Measurements.NONE);
    }

    private static KernelPrior kernelPrior(Experiment experiment, Transform transform, Distribution mean) {
        Settings settings = experiment.settings();
        if (experiment.model().hasEvents()
                && transform == Transform.LOG
                && settings.either("prior.variance", "prior.sd").isEmpty()) {
            // The crust's velocity varies by tens of percent, and its Vp/Vs by a few.
            settings.choose(
                    "prior.sd",
                    () -> experiment.fieldName().equals("vp_vs") ? logUniform(0.005, 0.1) : logUniform(0.02, 0.3));
        }
        settings.choose("prior.kernel", CovarianceKernel.MATERN52::label);
        settings.choice(
                "prior.kernel",
                Stream.concat(
                                Arrays.stream(CovarianceKernel.values()).map(CovarianceKernel::label),
                                Stream.of(IndependentField.KERNEL))
                        .toList(),
                label -> label);
        List<Distribution> lengths = lengths(experiment);
        return new KernelPrior(
                settings.choice("prior.kernel", List.of(CovarianceKernel.values()), CovarianceKernel::label),
                variance(settings, transform, mean),
                lengths,
                mean);
    }

    private static List<Distribution> lengths(Experiment experiment) {
        Settings settings = experiment.settings();
        List<String> keys = AxisKeys.lengths(experiment);
        double extent = experiment.domain().extent();
        keys.forEach(key -> settings.choose(key, () -> logUniform(SHORTEST_LENGTH * extent, extent)));
        return keys.stream()
                .map(key -> DistributionText.positive(settings, key))
                .toList();
    }

    private static List<Trend.Term> slopes(Experiment experiment) {
        AxisKeys.requireAxes(experiment, "prior.slope");
        List<String> axes = experiment.domain().axisNames();
        return Stream.concat(axes.stream(), Stream.of("depth"))
                .filter(name -> experiment.settings().isSet("prior.slope." + name))
                .map(name -> new Trend.Term(
                        new Parameter(
                                "slope_" + name, DistributionText.real(experiment.settings(), "prior.slope." + name)),
                        axes.contains(name)
                                ? experiment.domain().cells().offsets(axes.indexOf(name))
                                : depthOffsets(experiment)))
                .toList();
    }

    /** Each cell's depth below the ground, less the mean depth of the cells that are not above it. Those that are count as at the ground. */
    private static double[] depthOffsets(Experiment experiment) {
        int down = experiment.domain().axisNames().indexOf("z");
        if (down < 0) {
            throw experiment.settings().bad("prior.slope.depth", "prior.slope.depth needs a field that varies along z");
        }
        Cells cells = experiment.domain().cells();
        if (experiment.surface().isEmpty()) {
            return cells.offsets(down);
        }
        Surface surface = experiment.surface().get();
        double[] depths = Arrays.stream(cells.centres())
                .mapToDouble(centre -> Math.max(centre[down] - surface.depthAt(centre[0]), 0))
                .toArray();
        double mean = IntStream.range(0, depths.length)
                .filter(experiment.active())
                .mapToDouble(cell -> depths[cell])
                .average()
                .orElseThrow();
        return Arrays.stream(depths).map(depth -> depth - mean).toArray();
    }

    /** The file holds the property, like any other field. */
    private static double[] background(Experiment experiment, Transform transform, Consumer<Warning> warnings) {
        String key = "prior.background";
        if (!experiment.settings().isSet(key)) {
            return new double[0];
        }
        Table table = ColumnChoices.read(
                experiment.settings(), experiment.files(), key, FieldFile.columns(experiment.domain()), warnings);
        double[] values = FieldFile.read(table, experiment.domain(), experiment.active(), Optional.empty(), warnings);
        for (double value : values) {
            if (!Double.isFinite(transform.toLatent(value))) {
                throw new InputException(table.file(), outOfRange(value, experiment, transform));
            }
        }
        return Arrays.stream(values).map(transform::toLatent).toArray();
    }

    /** Says that a value in a file has no latent value. */
    static String outOfRange(double value, Experiment experiment, Transform transform) {
        return "the value " + Figures.full(value) + " is not "
                + (transform.isLogit() ? "strictly between field.bounds" : "positive") + ", as the " + transform.label()
                + " transform needs; give the " + experiment.model().property() + " itself, in its own units";
    }

    /** A default prior, in round figures. */
    static String logUniform(double low, double high) {
        return "log-uniform(" + Figures.rounded(low, 2) + ", " + Figures.rounded(high, 2) + ")";
    }

    private static Distribution mean(Experiment experiment, Transform transform) {
        Settings settings = experiment.settings();
        String property = experiment.model().property();
        boolean background = settings.isSet("prior.background");
        if (settings.either("prior.mean", "prior.median").isEmpty() && (background || transform.isLogit())) {
            settings.choose("prior.mean", () -> background ? "0" : "normal(0, 1.5)");
        }
        String key = settings.either("prior.mean", "prior.median")
                .orElseThrow(() -> settings.bad(
                        "prior",
                        "[prior] needs a plausible range of the " + property
                                + " in its own units, such as median = \"log-uniform(1000, 3300)\""));
        if (background && key.equals("prior.median")) {
            throw settings.bad(
                    key,
                    "prior.background already sets the level of the " + property
                            + "; to let that shift, give prior.mean in place of prior.median, such as \"normal(0, 0.1)\"");
        }
        if (transform.isLogit() && key.equals("prior.median")) {
            Distribution median = DistributionText.real(settings, key);
            if (median.quantile(0) < transform.low()
                    || median.quantile(1) > transform.high()
                    || !Double.isFinite(transform.toLatent(median.median()))) {
                throw settings.bad(key, "prior.median must lie within field.bounds, but " + median + " does not");
            }
            return Derived.logit(median, transform.low(), transform.high());
        }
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
            double range = transform != Transform.NONE ? 1 : mean.quantile(0.95) - mean.quantile(0.05);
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
