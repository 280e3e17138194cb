package sonde.formats.problem;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mixing;
import sonde.inference.field.Surface;
import sonde.inference.field.Transform;
import sonde.inference.prior.LayeredField;

/** Reads {@code [[prior.layers]]}. Each layer, and each thickness, is read as a {@code [prior]} of its own. */
final class LayerSection {
    static final String LAYERS = "prior.layers";
    static final String INTERFACES = "prior.interfaces";
    private static final String MIXING = "prior.mixing";
    private static final List<String> OWN_KEYS =
            List.of(INTERFACES, MIXING, BoreholeFile.KEY, BoreholeFile.KEY + ColumnChoices.SUFFIX);
    private static final int MAX_LAYERS = 16;

    private final Experiment experiment;
    private final Settings settings;
    private final List<String> names;
    private final Consumer<Warning> warnings;

    private LayerSection(Experiment experiment, Consumer<Warning> warnings) {
        this.experiment = experiment;
        this.settings = experiment.settings();
        this.names = settings.tablesUnder(LAYERS);
        this.warnings = warnings;
    }

    /** Every key that layers add, given those of a problem without them. */
    static List<String> keys(Settings settings, List<String> plain) {
        List<String> each = Stream.concat(
                        plain.stream()
                                .filter(key -> key.startsWith("prior."))
                                .map(key -> key.substring("prior.".length())),
                        Stream.of("modes", "capture"))
                .toList();
        List<String> keys = new ArrayList<>(OWN_KEYS);
        keys.add(LAYERS);
        for (String name : settings.tablesUnder(LAYERS)) {
            keys.add(key(name) + ".name");
            each.forEach(key -> keys.addAll(List.of(key(name) + "." + key, thicknessKey(name) + "." + key)));
        }
        return keys;
    }

    private static String key(String name) {
        return LAYERS + "." + Settings.join(name);
    }

    private static String thicknessKey(String name) {
        return key(name) + ".thickness";
    }

    /**
     * Nothing if the prior has no layers.
     *
     * @param fields all those of the problem
     */
    static Optional<PriorSpec> read(
            Experiment experiment, List<Experiment> fields, Transform transform, Consumer<Warning> warnings) {
        LayerSection section = new LayerSection(experiment, warnings);
        if (section.names.isEmpty()) {
            section.refuse(
                    Stream.concat(Stream.of(LAYERS), OWN_KEYS.stream()),
                    "needs layers; begin each with [[prior.layers]]");
            return Optional.empty();
        }
        return Optional.of(section.read(fields, transform));
    }

    private void refuse(Stream<String> keys, String cause) {
        keys.filter(settings::isSet).findFirst().ifPresent(key -> {
            throw settings.bad(key, key + " " + cause);
        });
    }

    private void check() {
        names.forEach(name -> OutlineReader.requireName(settings, key(name), name));
        if (names.size() < 2 || names.size() > MAX_LAYERS) {
            throw settings.bad(
                    key(names.get(0)),
                    "a layered prior has from 2 to " + MAX_LAYERS + " layers, and this has " + names.size());
        }
        if (!(experiment.domain() instanceof Grid)) {
            throw settings.bad(
                    "field.mesh", "layers need a grid, whose last axis runs down through them, and not a mesh");
        }
        if (PickleSection.variant(settings).isPresent()) {
            throw settings.bad(
                    "sampler.method", "the PICKLE methods need a kernel prior, and take no layers; use auto");
        }
        List<String> ofLayers = settings.keysUnder(LAYERS);
        refuse(
                settings.keysUnder("prior").stream()
                        .filter(key -> !Settings.isWithin(key, LAYERS)
                                && OWN_KEYS.stream().noneMatch(own -> Settings.isWithin(key, own)))
                        .filter(key -> ofLayers.isEmpty() || !settings.supersedes(ofLayers.get(0), key)),
                "has no meaning beside layers; give it in each layer");
        refuse(Stream.of("field.tail_modes"), "cannot complete layers; raise their modes instead");
        refuse(
                settings.keysUnder(thicknessKey(names.get(names.size() - 1))).stream(),
                "is for a layer above another; the last goes on to the bottom of the field");
    }

    private PriorSpec read(List<Experiment> fields, Transform transform) {
        check();
        boolean shares = settings.isSet(INTERFACES);
        LayerSection owner = shares ? owner(fields) : this;
        Mixing mixing = settings.isSet(MIXING)
                ? settings.choice(MIXING, List.of(Mixing.values()), Mixing::label)
                : experiment.model().mixing();
        return new LayeredSpec(
                experiment.grid(),
                names,
                names.stream().map(name -> layer(name, transform)).toList(),
                new LayeredSpec.Bases(
                        names.subList(0, names.size() - 1).stream()
                                .map(owner::thickness)
                                .toList(),
                        LayeredField.columnsOf(owner.experiment.grid()),
                        owner::ground,
                        Optional.of(owner.settings.suffixOf("field")).filter(any -> shares)),
                transform,
                mixing,
                BoreholeFile.read(experiment, names, this::ground, warnings));
    }

    /** The field whose interfaces this one has. */
    private LayerSection owner(List<Experiment> fields) {
        LayerSection owner = fields.stream()
                .filter(field -> field.fieldName().equals(settings.text(INTERFACES))
                        && !field.settings().isSet(INTERFACES))
                .findAny()
                .map(field -> new LayerSection(field, warning -> {}))
                .orElseThrow(() -> settings.bad(
                        INTERFACES,
                        INTERFACES
                                + " must name another of the problem's [fields.NAME], whose layers have thicknesses"));
        if (!owner.names.equals(names)
                || !owner.experiment
                        .domain()
                        .axisNames()
                        .equals(experiment.domain().axisNames())) {
            throw settings.bad(
                    INTERFACES,
                    "fields that share interfaces need the same axes, and layers of the same names in the same order; those of "
                            + settings.text(INTERFACES) + " are " + owner.names);
        }
        owner.check();
        refuse(
                Stream.concat(
                        Stream.of(BoreholeFile.KEY),
                        names.stream().flatMap(name -> settings.keysUnder(thicknessKey(name)).stream())),
                "belongs to " + settings.text(INTERFACES) + ", whose interfaces this field has");
        return owner;
    }

    private Axis down() {
        return experiment.grid().axes().get(experiment.grid().axes().size() - 1);
    }

    /** The depth coordinate of the ground over a column. */
    private double ground(double[] column) {
        return experiment.surface().map(surface -> surface.depthAt(column[0])).orElse(down().from());
    }

    /** Its defaults are narrower than those of a whole field, or a layer could mimic the next. */
    private PriorSpec layer(String name, Transform transform) {
        Settings plain = settings.view(Map.of("prior", key(name)));
        Settings view = plain.isSet("prior.modes") || plain.isSet("prior.capture") ? withOwnModes(plain) : plain;
        if (transform != Transform.NONE) {
            chooseSd(view, PriorSection.logUniform(0.02, 0.3));
        }
        return part(view, experiment.domain(), experiment.surface(), transform, 10);
    }

    /** Along one axis it is a single number. */
    private PriorSpec thickness(String name) {
        Settings view = withOwnModes(
                settings.view(Map.of("prior", thicknessKey(name), Facies.KEY, thicknessKey(name) + ".facies")));
        Grid columns = LayeredField.columnsOf(experiment.grid());
        double height = down().to() - down().from();
        if (view.either("prior.mean", "prior.median").isEmpty()) {
            view.choose("prior.median", () -> PriorSection.logUniform(height / 30, height / names.size()));
        }
        chooseSd(view, columns.count() == 1 ? "0" : PriorSection.logUniform(0.05, 1));
        return part(view, columns, Optional.empty(), Transform.LOG, 20);
    }

    private static Settings withOwnModes(Settings view) {
        return view.view(Map.of("field.modes", "prior.modes", "field.capture", "prior.capture"));
    }

    private static boolean isLearnt(Settings view) {
        return SnapshotField.KEYS.stream().anyMatch(view::isSet);
    }

    private static void chooseSd(Settings view, String usual) {
        if (view.either("prior.variance", "prior.sd").isEmpty() && !isLearnt(view) && !KrigedField.isAsked(view)) {
            view.choose("prior.sd", () -> usual);
        }
    }

    /** The default lengths run from the domain's extent down to one of so many parts of it. */
    private PriorSpec part(Settings view, Domain domain, Optional<Surface> surface, Transform transform, int parts) {
        Experiment own = new Experiment(
                view,
                experiment.files().viewedBy(view),
                experiment.model(),
                domain,
                surface,
                List.of(),
                experiment.data(),
                List.of());
        if (view.either("prior.variance", "prior.sd")
                .filter(key -> view.isNumber(key) && view.number(key) == 0)
                .isPresent()) {
            if (view.isSet("prior.measurements")) {
                throw view.bad("prior.measurements", "prior.measurements needs an sd above 0");
            }
            return PriorSection.uniform(own, transform, warnings);
        }
        if (domain.count() == 1) {
            return PriorSection.scalar(own, transform);
        }
        if (!isLearnt(view) && !KrigedField.isAsked(view) && !IndependentField.isAsked(view)) {
            AxisKeys.lengths(own)
                    .forEach(key ->
                            view.choose(key, () -> PriorSection.logUniform(domain.extent() / parts, domain.extent())));
        }
        return PriorSection.read(own, transform, Problem.truncation(view, domain), warnings);
    }
}
