package sonde.formats.problem;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.snapshots.ImageFile;
import sonde.formats.snapshots.SnapshotFile;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Transform;
import sonde.inference.kpca.KernelPca;
import sonde.inference.kpca.Learning;
import sonde.inference.kpca.Recipe;
import sonde.inference.lanes.KernelPath;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Trend;
import sonde.inference.prior.Truncation;
import sonde.inference.snesim.Extent;
import sonde.inference.snesim.Image;
import sonde.inference.snesim.Snesim;

/** The prior of a field that is learnt from snapshots: the user's own, or simulated from a training image. */
public final class SnapshotField implements PriorSpec {
    private static final String SNAPSHOTS = "prior.snapshots";
    private static final String IMAGE = "prior.training_image";
    private static final String COUNT = "prior.count";
    private static final String KERNEL = "prior.kernel";
    private static final String ORDER = "prior.order";
    private static final String CHAOS_ORDER = "prior.chaos_order";
    static final List<String> KEYS = List.of(SNAPSHOTS, IMAGE, COUNT, ORDER, CHAOS_ORDER);

    private static final String POLYNOMIAL = "polynomial";
    private static final List<String> KERNELS = List.of("linear", POLYNOMIAL, "gaussian");
    private static final int HIGHEST_ORDER = 5;
    private static final int DEFAULT_MODES = 20;
    public static final int MIN_SNAPSHOTS = 10;

    /** The kernel matrix has an entry for every pair. */
    public static final int MAX_SNAPSHOTS = 4000;

    /** Learning holds several copies of all the snapshots. */
    public static final long MAX_VALUES = 1 << 24;

    private static final double MAX_UNSETTLED = 0.1;

    private final Experiment experiment;
    private final Transform transform;
    private final Facies facies;
    private final SourceFile file;

    /** How many to simulate, if the file is a training image. */
    private final OptionalInt count;

    private final String kernel;
    private final Recipe recipe;

    private SnapshotField(
            Experiment experiment, Transform transform, Facies facies, Truncation truncation, String key) {
        Settings settings = experiment.settings();
        this.experiment = experiment;
        this.transform = transform;
        this.facies = facies;
        this.file = experiment.files().open(key);
        refuseUnless(key.equals(IMAGE), settings, COUNT, key, "the snapshots in the file are all used");
        this.count = key.equals(IMAGE)
                ? OptionalInt.of(whole(settings, COUNT, MIN_SNAPSHOTS, MAX_SNAPSHOTS, 1000))
                : OptionalInt.empty();
        long most = MAX_VALUES / experiment.domain().count();
        if (count.orElse(MIN_SNAPSHOTS) > most) {
            throw settings.bad(
                    count.isPresent() ? COUNT : key,
                    "with " + Figures.count(experiment.domain().count()) + " cells there is room for only "
                            + Figures.count(most) + " snapshots; use fewer cells, or fewer snapshots");
        }
        settings.choose(KERNEL, () -> POLYNOMIAL);
        this.kernel = settings.choice(KERNEL, KERNELS, name -> name);
        refuseUnless(kernel.equals(POLYNOMIAL), settings, ORDER, KERNEL, "it is for the polynomial kernel");
        this.recipe = new Recipe(
                kernel.equals("gaussian")
                        ? OptionalInt.empty()
                        : OptionalInt.of(
                                kernel.equals(POLYNOMIAL)
                                        ? whole(settings, ORDER, 1, HIGHEST_ORDER, HIGHEST_ORDER)
                                        : 1),
                settings.isSet("field.modes") || settings.isSet("field.capture")
                        ? truncation
                        : Truncation.modes(DEFAULT_MODES),
                whole(settings, CHAOS_ORDER, 1, 20, 10));
    }

    /** Nothing if the problem names neither snapshots nor a training image. */
    static Optional<PriorSpec> read(Experiment experiment, Transform transform, Truncation truncation) {
        Settings settings = experiment.settings();
        Facies facies = Facies.read(experiment, transform);
        Optional<String> source = settings.either(SNAPSHOTS, IMAGE);
        if (source.isEmpty()) {
            for (String key : List.of(COUNT, ORDER, CHAOS_ORDER)) {
                refuseUnless(false, settings, key, KERNEL, "it needs " + SNAPSHOTS + " or " + IMAGE);
            }
            return Optional.empty();
        }
        Stream.concat(settings.keysUnder("prior").stream(), Stream.of("field.tail_modes"))
                .filter(key -> !KEYS.contains(key) && !key.equals(KERNEL))
                .forEach(key -> refuseUnless(
                        false,
                        settings,
                        key,
                        source.get(),
                        "with " + source.get() + " the snapshots alone make the prior"));
        return Optional.of(new SnapshotField(experiment, transform, facies, truncation, source.get()));
    }

    /** A key that would do nothing is an error, unless an override of another has made it so. */
    private static void refuseUnless(boolean applies, Settings settings, String key, String other, String why) {
        if (!applies && settings.isSet(key) && !settings.supersedes(other, key)) {
            throw settings.bad(key, key + " would do nothing: " + why + "; leave it out");
        }
    }

    private static int whole(Settings settings, String key, int least, int most, int fallback) {
        return settings.isSet(key) ? (int) settings.whole(key, least, most) : fallback;
    }

    @Override
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        double[][] snapshots = count.isPresent()
                ? simulate(warnings)
                : SnapshotFile.read(file, experiment.domain(), this::toLatent, warnings);
        long most = Math.min(MAX_SNAPSHOTS, MAX_VALUES / experiment.domain().count());
        if (snapshots.length < MIN_SNAPSHOTS || snapshots.length > most) {
            throw new InputException(
                    file.name(),
                    "on these cells a prior is learnt from " + MIN_SNAPSHOTS + " to " + Figures.count(most)
                            + " snapshots, and this file holds " + Figures.count(snapshots.length));
        }
        if (Arrays.stream(snapshots).allMatch(other -> Arrays.equals(other, snapshots[0]))) {
            throw new InputException(file.name(), "all the snapshots are the same, so there is nothing to infer");
        }
        NamedArrays learnt = Learning.of(snapshots, recipe, path);
        double unsettled = KernelPca.Quality.of(learnt).unsettled();
        if (unsettled > MAX_UNSETTLED) {
            warnings.accept(
                    new Warning(
                            "unstable_preimage",
                            "The pre-image does not settle for " + Figures.percent(unsettled)
                                    + " of the prior's draws, so the fields may be wild and sampling slow. Lower prior.order or field.modes, or give more snapshots."));
        }
        return learnt;
    }

    /** The seed is that of {@code sonde snapshots} and not the sampler's, so that runs with other seeds share a prior. */
    private double[][] simulate(Consumer<Warning> warnings) {
        Extent extent = Extent.of(
                experiment.grid().axes().stream().mapToInt(Axis::cells).toArray());
        Image image = ImageFile.read(file, extent, this::toLatent, warnings);
        double[][] snapshots = new Snesim(image, extent, image.proportions()).snapshots(1, count.getAsInt());
        Arrays.stream(snapshots).forEach(own -> Arrays.setAll(own, cell -> toLatent(own[cell])));
        return snapshots;
    }

    /** Throws {@link IllegalArgumentException} with a sentence for the user. */
    private double toLatent(double value) {
        double latent = facies.count() > 0 ? facies.ofCode(value) : transform.toLatent(value);
        if (Double.isFinite(latent)) {
            return latent;
        }
        throw new IllegalArgumentException(
                facies.count() > 0
                        ? Figures.full(value) + " is not one of the codes in " + Facies.KEY + ", which are "
                                + Arrays.stream(facies.codes())
                                        .mapToObj(Integer::toString)
                                        .collect(Collectors.joining(", "))
                        : PriorSection.outOfRange(value, experiment, transform)
                                + ", or say what the codes mean under [field], such as facies = { 0 = 1000, 1 = 10 }");
    }

    @Override
    public GaussianField sampled(NamedArrays derived) {
        KernelPca map = new KernelPca(derived);
        return GaussianField.standard(map.shares(), map, Trend.known(new double[0]));
    }

    @Override
    public Size size(double cells, double fewest, double most) {
        double snapshots = MAX_SNAPSHOTS;
        return new Size(
                "field",
                "use fewer cells under [field]",
                MIN_SNAPSHOTS * cells,
                4 * Math.min(snapshots * cells, (double) MAX_VALUES) + 3 * snapshots * snapshots);
    }

    @Override
    public String label() {
        return kernel;
    }

    @Override
    public Map<String, String> parameters(NamedArrays derived) {
        Map<String, String> texts = new LinkedHashMap<>();
        texts.put(
                "snapshots",
                Figures.count(KernelPca.Quality.of(derived).snapshots())
                        + (count.isPresent() ? ", simulated from " : ", in ")
                        + file.name());
        if (kernel.equals(POLYNOMIAL)) {
            texts.put("order", Integer.toString(recipe.order().getAsInt()));
        }
        texts.put("chaos_order", Integer.toString(recipe.chaosOrder()));
        return texts;
    }

    @Override
    public Map<String, Number> figures(NamedArrays derived) {
        KernelPca.Quality quality = KernelPca.Quality.of(derived);
        return new TreeMap<>(Map.of(
                "snapshots",
                quality.snapshots(),
                "preimage_error",
                quality.error(),
                "preimage_rounds",
                quality.rounds()));
    }
}
