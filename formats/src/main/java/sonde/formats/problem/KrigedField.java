package sonde.formats.problem;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.Parallel;
import sonde.inference.Warning;
import sonde.inference.distribution.Distribution;
import sonde.inference.field.Cells;
import sonde.inference.kriging.Expansion;
import sonde.inference.kriging.KernelFit;
import sonde.inference.kriging.StationaryField;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.method.pickle.FieldSource;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Measurements;
import sonde.inference.prior.Trend;
import sonde.inference.prior.Truncation;

/**
 * The prior of a field under a kernel whose parameters are fixed or fitted, conditioned on the measurements by kriging.
 *
 * @param asked with NaN for each parameter that is "fit"
 */
public record KrigedField(StationaryField asked, Measurements measurements, Truncation truncation)
        implements PriorSpec {
    private static final String FIT = "fit";
    private static final int MIN_MEASUREMENTS = 3;
    /** The expansion holds several hundred numbers for each cell, three times over. */
    private static final int MAX_CELLS = 40_000;

    /** Whether the problem says "fit" anywhere, or has a method that needs this kind of prior. */
    static boolean isAsked(Settings settings) {
        return PickleSection.variant(settings).isPresent()
                || settings.keysUnder("prior").stream()
                        .filter(key -> key.matches("prior\\.(variance|sd|mean|median|length.*)"))
                        .anyMatch(key -> isFit(settings, key));
    }

    private static boolean isFit(Settings settings, String key) {
        return settings.value(key) instanceof String text && text.strip().equalsIgnoreCase(FIT);
    }

    /** The stated mean is asked for only if the problem gives one that is not "fit". */
    static KrigedField read(
            Experiment experiment,
            Supplier<Distribution> statedMean,
            Truncation truncation,
            Measurements measurements,
            List<Trend.Term> slopes,
            double[] background) {
        Settings settings = experiment.settings();
        PickleSection.requireHeldOut(settings, measurements);
        if (experiment.domain().count() > MAX_CELLS) {
            throw settings.bad(
                    "field",
                    "kriging takes at most " + Figures.count(MAX_CELLS) + " cells, and the field has "
                            + Figures.count(experiment.domain().count()) + "; use fewer");
        }
        Cells cells = experiment.domain().cells();
        double[] known = Arrays.copyOf(background, cells.count());
        for (Trend.Term slope : slopes) {
            Dense.addMultiple(
                    known,
                    fixed(
                            settings,
                            slope.size().name().replace("slope_", "prior.slope."),
                            slope.size().prior()),
                    slope.shape());
        }
        double[] departures = IntStream.range(0, measurements.count())
                .mapToDouble(k -> measurements.values()[k] - known[measurements.cells()[k]])
                .toArray();
        boolean telling = departures.length >= MIN_MEASUREMENTS
                && Arrays.stream(departures).anyMatch(value -> value != departures[0]);
        settings.choose("prior.kernel", CovarianceKernel.MATERN52::label);
        String varianceKey = settings.either("prior.variance", "prior.sd").orElse("prior.variance");
        double spread = valueOf(settings, varianceKey, telling, DistributionText::positive);
        List<String> lengthKeys = AxisKeys.lengths(experiment);
        double[] lengths = lengthKeys.stream()
                .mapToDouble(key -> valueOf(settings, key, telling, DistributionText::positive))
                .toArray();
        for (int axis = 0; lengths.length > 1 && axis < lengths.length; axis++) {
            if (Double.isNaN(lengths[axis]) && !areApart(measurements, cells, axis)) {
                throw settings.bad(
                        lengthKeys.get(axis),
                        "all of prior.measurements are at one " + cells.axes().get(axis) + ", so they cannot tell "
                                + lengthKeys.get(axis) + "; give it a number");
            }
        }
        return new KrigedField(
                new StationaryField(
                        cells,
                        settings.choice("prior.kernel", List.of(CovarianceKernel.values()), CovarianceKernel::label),
                        varianceKey.equals("prior.sd") ? spread * spread : spread,
                        lengths,
                        mean(settings, statedMean, departures.length > 0),
                        known),
                measurements,
                truncation);
    }

    private static boolean areApart(Measurements measurements, Cells cells, int axis) {
        return Arrays.stream(measurements.cells())
                        .mapToDouble(cell -> cells.centres()[cell][axis])
                        .distinct()
                        .count()
                > 1;
    }

    private static double mean(Settings settings, Supplier<Distribution> stated, boolean measured) {
        Optional<String> key = settings.either("prior.mean", "prior.median");
        return key.isPresent()
                ? (isFit(settings, key.get())
                        ? valueOf(settings, key.get(), measured, DistributionText::real)
                        : fixed(settings, key.get(), stated.get()))
                : settings.isSet("prior.background")
                        ? 0
                        : valueOf(settings, "prior.mean", measured, DistributionText::real);
    }

    /** A key that is left out is fitted. */
    private static double valueOf(
            Settings settings, String key, boolean canFit, BiFunction<Settings, String, Distribution> reader) {
        settings.choose(key, () -> FIT);
        if (!isFit(settings, key)) {
            return fixed(settings, key, reader.apply(settings, key));
        }
        if (!canFit) {
            throw settings.bad(
                    key,
                    "to fit " + key + ", prior.measurements must have differing values in at least " + MIN_MEASUREMENTS
                            + " cells; or give it a number");
        }
        return Double.NaN;
    }

    private static double fixed(Settings settings, String key, Distribution prior) {
        if (prior.inferred()) {
            throw settings.bad(
                    key,
                    key + " cannot be inferred "
                            + PickleSection.variant(settings)
                                    .map(variant -> "by " + variant.label())
                                    .orElse("beside a parameter that is \"fit\"")
                            + ", since kriging needs one known kernel; give a number"
                            + (key.startsWith("prior.slope") ? "" : ", or \"fit\""));
        }
        return prior.median();
    }

    @Override
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        boolean known = Double.isFinite(asked.variance() + asked.mean()) && Dense.isFinite(asked.lengths());
        StationaryField fitted = known ? asked : KernelFit.of(asked, measurements, path, warnings);
        return fitted.given(measurements, truncation, path, Parallel.SERIAL)
                .toArrays()
                .with("variance", fitted.variance())
                .with("lengths", fitted.lengths())
                .with("level", fitted.mean());
    }

    private Expansion expansion(NamedArrays derived) {
        Expansion whole = Expansion.from(derived);
        return whole.withModes(truncation.sampledOf(whole.shares()));
    }

    @Override
    public GaussianField sampled(NamedArrays derived) {
        return expansion(derived).asPrior();
    }

    @Override
    public Optional<GaussianField> withTail(NamedArrays derived) {
        return Optional.of(Expansion.from(derived))
                .filter(whole -> whole.modes() > truncation.sampledOf(whole.shares()))
                .map(Expansion::asPrior);
    }

    @Override
    public Size size(double cells, double fewest, double most) {
        return new Size(
                "field.modes", "lower field.modes, or use fewer cells under [field]", cells * fewest, 6 * cells * most);
    }

    @Override
    public Optional<FieldSource> source(NamedArrays derived, KernelPath path) {
        StationaryField fitted =
                asked.with(derived.scalar("variance"), derived.get("lengths"), derived.scalar("level"));
        return Optional.of(new FieldSource(
                expansion(derived),
                measurements,
                (some, parallel) -> fitted.given(some, truncation.withTail(0), path, parallel),
                asked.cells().sizes()));
    }

    @Override
    public String label() {
        return asked.kernel().label();
    }

    @Override
    public Map<String, Double> fitted(NamedArrays derived) {
        Map<String, Double> fitted = named(derived.scalar("variance"), derived.get("lengths"), derived.scalar("level"));
        named(asked.variance(), asked.lengths(), asked.mean()).forEach((name, given) -> fitted.remove(name, given));
        return fitted;
    }

    @Override
    public Map<String, String> parameters(NamedArrays derived) {
        Map<String, String> texts = new LinkedHashMap<>();
        named(asked.variance(), asked.lengths(), asked.mean())
                .forEach((name, given) -> texts.put(name, Figures.full(given)));
        fitted(derived).forEach((name, value) -> texts.put(name, Figures.brief(value) + " (fit)"));
        return texts;
    }

    private Map<String, Double> named(double variance, double[] lengths, double mean) {
        Map<String, Double> values = new LinkedHashMap<>(Map.of("variance", variance));
        for (int axis = 0; axis < lengths.length; axis++) {
            values.put(
                    lengths.length == 1
                            ? "length"
                            : "length_" + asked.cells().axes().get(axis),
                    lengths[axis]);
        }
        values.put("mean", mean);
        return values;
    }
}
