package sonde.formats.problem;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import sonde.inference.Warning;
import sonde.inference.field.Domain;
import sonde.inference.field.Transform;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.plan.Request;
import sonde.inference.prior.Truncation;

/**
 * One field and one data set of a problem, validated as far as they can be without the model or the basis. Most problems have
 * no more; a {@link JointProblem} holds all that there are.
 *
 * @param units the property's, as a label; may be empty
 * @param warnings from reading the surface and the prior's files
 */
public record Problem(
        String title,
        String units,
        Experiment experiment,
        Truncation truncation,
        Transform transform,
        PriorSpec fieldPrior,
        NoiseSection noise,
        Sampling sampling,
        List<Warning> warnings) {
    static final int MAX_MODES = 4096;

    public static Problem read(Experiment experiment) {
        return read(experiment, List.of(experiment));
    }

    /** Takes all the problem's fields, since one may have the interfaces of another. */
    static Problem read(Experiment experiment, List<Experiment> fields) {
        Settings settings = experiment.settings();
        Sampling sampling = Sampling.read(settings);
        requireObserved(experiment, sampling);
        Transform transform = transform(settings);
        Truncation truncation = truncation(settings, experiment.domain())
                .withTail(
                        settings.isSet("field.tail_modes")
                                ? (int) settings.whole("field.tail_modes", 0, MAX_MODES)
                                : 0);
        List<Warning> warnings = new ArrayList<>(experiment.warnings());
        return new Problem(
                settings.text("title", ""),
                settings.text("field.units", ""),
                experiment,
                truncation,
                transform,
                LayerSection.read(experiment, fields, transform, warnings::add)
                        .orElseGet(() -> PriorSection.read(experiment, transform, truncation, warnings::add)),
                noise(experiment),
                sampling,
                warnings);
    }

    private static void requireObserved(Experiment experiment, Sampling sampling) {
        if (!sampling.priorOnly()) {
            experiment.data().requireObserved();
        }
    }

    private static NoiseSection noise(Experiment experiment) {
        return NoiseSection.read(
                experiment.settings(),
                experiment.data(),
                experiment.model().hasEvents()
                        ? Arrivals.usualNoise(experiment.data())
                        : experiment.model().usualNoise().apply(experiment.domain()));
    }

    /** The same field, with a data set that depends on it. */
    Problem with(Experiment other) {
        if (other.dataName().equals(experiment.dataName())) {
            return this;
        }
        requireObserved(other, sampling);
        return new Problem(
                title, units, other, truncation, transform, fieldPrior, noise(other), sampling, other.warnings());
    }

    /** The same, with what has since been chosen for its sampling. */
    public Problem withChoices() {
        return new Problem(
                title,
                units,
                experiment,
                truncation,
                transform,
                fieldPrior,
                noise,
                Sampling.read(experiment.settings()),
                warnings);
    }

    private static Transform transform(Settings settings) {
        String label = settings.isSet("field.transform")
                ? settings.choice(
                        "field.transform",
                        List.of(Transform.LOG.label(), Transform.NONE.label(), Transform.LOGIT),
                        name -> name)
                : Transform.LOG.label();
        if (!label.equals(Transform.LOGIT)) {
            if (settings.isSet("field.bounds") && !settings.supersedes("field.transform", "field.bounds")) {
                throw settings.bad("field.bounds", "field.bounds needs transform = \"logit\"");
            }
            return label.equals(Transform.LOG.label()) ? Transform.LOG : Transform.NONE;
        }
        return Optional.of("field.bounds")
                .filter(settings::isSet)
                .flatMap(settings::numbers)
                .filter(bounds -> bounds.length == 2 && bounds[0] < bounds[1] && Double.isFinite(bounds[1] - bounds[0]))
                .map(bounds -> Transform.logit(bounds[0], bounds[1]))
                .orElseThrow(
                        () -> settings.bad(
                                "field.bounds",
                                "the logit transform needs the lowest and highest values of the property, such as bounds = [0, 1]"));
    }

    static Truncation truncation(Settings settings, Domain domain) {
        int cells = domain.count();
        if (IndependentField.isAsked(settings)) {
            return IndependentField.truncation(settings, cells);
        }
        if (settings.either("field.modes", "field.capture").equals(Optional.of("field.modes"))) {
            int modes = (int) settings.whole("field.modes", 1, MAX_MODES);
            if (modes > cells) {
                throw settings.bad(
                        "field.modes",
                        "field.modes is " + modes + ", but there can be no more modes than the " + cells + " cells");
            }
            return Truncation.modes(modes);
        }
        double capture = settings.number("field.capture", 0.99);
        if (capture <= 0 || capture > 1) {
            throw settings.bad(
                    "field.capture", "field.capture is a share of the variance, above 0 and at most 1, such as 0.99");
        }
        return Truncation.capturing(capture, domain.axisNames().size());
    }

    /**
     * What the problem says of its method.
     *
     * @param reused the kind of the surrogate that is to be reused, if any
     */
    public Request request(int modes, boolean outsideModel, Optional<SurrogateOptions.Kind> reused) {
        Settings settings = experiment.settings();
        return new Request(
                sampling.method(),
                settings.isSet("sampler.chains") ? OptionalInt.of(sampling.chains()) : OptionalInt.empty(),
                sampling.temperatures(),
                sampling.seed(),
                sampling.walk(),
                sampling.surrogate().request(settings, reused),
                SurrogateSection.cost(settings),
                outsideModel,
                Sampling.draws(settings).orElse((long) sampling.stop().ess()),
                PickleSection.options(experiment, modes));
    }

    /** Refuses an improper noise prior where the posterior would be improper too, given the number of unknowns that the data depend on. */
    void requireProper(int inputs) {
        DataSet data = experiment.data();
        for (NoiseSection.Level level : sampling.priorOnly() ? List.<NoiseSection.Level>of() : noise.levels()) {
            long size = IntStream.range(0, data.rows())
                    .filter(row ->
                            data.isFitted(row) && noise.groupOf(data, row).equals(level.group()))
                    .count();
            if (!level.parameter().prior().proper() && size <= inputs) {
                throw experiment
                        .settings()
                        .bad(
                                level.key(),
                                "jeffreys needs more observations than the " + inputs
                                        + " modes and trend terms, and there are " + size
                                        + ": the field could fit them exactly, with no noise."
                                        + " Give " + level.key() + " a number or a proper prior, or leave it out");
            }
        }
    }
}
