package sonde.formats.problem;

import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.ForwardModel;
import sonde.api.Residuals;
import sonde.inference.Figures;
import sonde.inference.method.pickle.HeldOut;
import sonde.inference.method.pickle.PickleOptions;
import sonde.inference.method.pickle.Variant;
import sonde.inference.prior.Measurements;

/** The keys of the methods pickle, rpickle and pickle-hmc, and what those methods need of the other sections. */
public final class PickleSection {
    private static final String METHOD = "sampler.method";
    private static final String VARIANCE = "sampler.residual_variance";

    /** Two covariances between all pairs of cells take a gigabyte at this size. */
    private static final int MAX_CELLS = 8000;

    private static final int DEFAULT_PRIOR_RUNS = 5000;

    /** Data are all but exact unless the problem says otherwise: their noise is this share of their spread. */
    private static final double DEFAULT_NOISE = 1e-4;

    private PickleSection() {}

    /** Nothing for any other method. */
    public static Optional<Variant> variant(Settings settings) {
        return Variant.named(settings.text(METHOD, ""));
    }

    /** Refuses what these methods cannot take, before anything slow, and settles the defaults that differ for them. */
    public static void resolve(Outline outline, ForwardModel model) {
        Experiment experiment = outline.datasets().get(0);
        Settings settings = experiment.settings();
        if (variant(settings).isEmpty()) {
            return;
        }
        String method = variant(settings).get().label();
        refuse(
                settings,
                METHOD,
                outline.fields().size() > 1
                        || outline.datasets().size() > 1
                        || !outline.forecasts().isEmpty(),
                method + " takes one field and one data set, and makes no forecasts; use auto");
        if (!(model instanceof Residuals)) {
            throw settings.bad(
                    METHOD,
                    method + " needs the residuals of the model's equations, and the "
                            + experiment.model().kind() + " model gives none; use auto");
        }
        if (experiment.domain().count() > MAX_CELLS) {
            throw settings.bad(
                    METHOD,
                    method + " takes at most " + Figures.count(MAX_CELLS) + " cells, and the field has "
                            + Figures.count(experiment.domain().count()) + "; use fewer");
        }
        settings.choose(SurrogateSection.KIND, () -> "none");
        refuse(
                settings,
                SurrogateSection.KIND,
                !settings.text(SurrogateSection.KIND).equalsIgnoreCase("none"),
                method + " works on the model's own equations, and takes no surrogate");
        refuse(
                settings,
                "sampler.prior_only",
                settings.flag("sampler.prior_only", false),
                "the priors of " + method + " already hold the data; for prior_only, set sampler.method = \"auto\"");
        Stream.of("prior.snapshots", "prior.training_image")
                .forEach(key -> refuse(
                        settings,
                        key,
                        settings.isSet(key),
                        method + " needs a kernel prior, and not one learnt from examples"));
        refuse(
                settings,
                "sampler.temperatures",
                settings.number("sampler.temperatures", 1) != 1,
                method + " cannot be tempered");
        experiment
                .scalars()
                .forEach(scalar -> refuse(
                        settings,
                        "parameters." + scalar.name(),
                        scalar.prior().inferred(),
                        method + " cannot infer " + scalar.name() + "; give it a number"));
        fixNoise(experiment, method);
        PickleOptions options = options(experiment, 1).orElseThrow();
        refuse(
                settings,
                "sampler.chains",
                options.variant() == Variant.MODE && settings.number("sampler.chains", 1) != 1,
                "pickle finds one field, so leave sampler.chains out");
    }

    private static void refuse(Settings settings, String key, boolean wrong, String cause) {
        if (wrong) {
            throw settings.bad(key, cause);
        }
    }

    private static void fixNoise(Experiment experiment, String method) {
        Settings settings = experiment.settings();
        DataSet data = experiment.data();
        double[] values = IntStream.range(0, data.rows())
                .filter(data::isFitted)
                .mapToDouble(data::observed)
                .toArray();
        double spread = NoiseSection.spread(values);
        settings.keysUnder("noise").stream()
                .filter(key ->
                        key.matches(".*\\.(relative|correlated\\.along|shared\\.(?!(sd|scale|distribution)$).*)"))
                .forEach(
                        key -> refuse(
                                settings,
                                key,
                                true,
                                method
                                        + " conditions on the data by kriging, so their noise must be independent, and of a known size"));
        Stream.concat(
                        Stream.of("noise"),
                        settings.subsections("noise").stream().map(group -> Settings.join("noise", group)))
                .forEach(section -> settings.choose(
                        section + (data.hasSd() ? ".scale" : ".sd"),
                        () -> data.hasSd() ? "1" : Figures.rounded(DEFAULT_NOISE * spread, 1)));
        for (String key : settings.keysUnder("noise")) {
            if (key.endsWith(".distribution")) {
                refuse(
                        settings,
                        key,
                        settings.text(key).toLowerCase(Locale.ROOT).contains("student"),
                        method + " conditions on the data by kriging, so their noise must be Gaussian");
            } else if (settings.isSet(key)) {
                refuse(
                        settings,
                        key,
                        DistributionText.noise(settings, key).inferred(),
                        method + " cannot infer the noise; give " + key + " a number, or leave it out for exact data");
            }
        }
    }

    /** Nothing for any other method. The state has as many modes as the field unless the problem says. */
    public static Optional<PickleOptions> options(Experiment experiment, int fieldModes) {
        Settings settings = experiment.settings();
        return variant(settings).map(variant -> {
            refuse(settings, VARIANCE, settings.number(VARIANCE, 1) <= 0, VARIANCE + " must be positive");
            return new PickleOptions(
                    variant,
                    settings.isSet(VARIANCE) ? OptionalDouble.of(settings.number(VARIANCE)) : OptionalDouble.empty(),
                    settings.isSet("sampler.state_modes")
                            ? (int) settings.whole(
                                    "sampler.state_modes",
                                    1,
                                    experiment.domain().count())
                            : fieldModes,
                    priorRuns(experiment),
                    metropolizes(settings));
        });
    }

    /** With fewer runs than data, no state in their span could honour the data. */
    private static int priorRuns(Experiment experiment) {
        int least = (int) IntStream.range(0, experiment.data().rows())
                        .filter(experiment.data()::isFitted)
                        .limit(experiment.domain().count())
                        .count()
                + 2;
        return experiment.settings().isSet("sampler.prior_runs")
                ? (int) experiment.settings().whole("sampler.prior_runs", least, 10_000_000)
                : Math.max(DEFAULT_PRIOR_RUNS, 4 * least);
    }

    static boolean metropolizes(Settings settings) {
        return settings.flag("sampler.metropolize", false) && variant(settings).equals(Optional.of(Variant.RANDOMIZED));
    }

    /** Refuses to leave the residual variance to too few measurements. */
    static void requireHeldOut(Settings settings, Measurements measurements) {
        refuse(
                settings,
                VARIANCE,
                variant(settings).isPresent() && !settings.isSet(VARIANCE) && measurements.count() < HeldOut.FOLDS,
                "choosing " + VARIANCE + " takes prior.measurements in at least " + HeldOut.FOLDS
                        + " cells, and there are " + measurements.count() + "; give it a number, such as 0.01");
    }
}
