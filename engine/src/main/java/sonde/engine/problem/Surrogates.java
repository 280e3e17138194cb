package sonde.engine.problem;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.Problem;
import sonde.formats.problem.Settings;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.Figures;
import sonde.inference.method.surrogate.SparseGrid;
import sonde.inference.method.surrogate.SurrogateMethod;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.method.surrogate.SurrogateState;
import sonde.inference.plan.Methods;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Slot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Setting;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;
import sonde.storage.StoredRun;

/** Puts a run's method on a surrogate, where its problem asks for one. */
public final class Surrogates {
    /** The solves that results may need of a dear model. */
    public static final int RESULT_SOLVES = 128;
    /** A sparse grid's solves are held in memory, and in the store. */
    static final double MAX_VALUES = 5e7;

    private static final double MAX_POINTS = 300_000;

    private Surrogates() {}

    /** Another run, and its surrogate. */
    record Donor(Inversion inversion, SurrogateState state) {
        SurrogateOptions.Kind kind() {
            return inversion.problem().sampling().surrogate().kind();
        }
    }

    /** Opens the run that {@code surrogate.reuse} names, beside the problem file or else in the working folder. */
    static Optional<Donor> donor(ProblemFiles files, Settings settings) {
        String key = SurrogateSection.REUSE;
        if (!settings.isSet(key)) {
            return Optional.empty();
        }
        if (files.upload().isPresent()) {
            throw settings.bad(key, key + " names a folder, and an uploaded problem cannot reach outside its upload");
        }
        try {
            Path beside = (Files.isDirectory(files.problem())
                            ? files.problem().resolve("problem.toml")
                            : files.problem())
                    .resolveSibling(settings.text(key));
            try (StoredRun store =
                    StoredRun.read(new RunFolder(Files.exists(beside) ? beside : Path.of(settings.text(key))))) {
                return Optional.of(new Donor(
                        Inversion.restore(store.inputs(), store.setup()),
                        SurrogateState.of(store.checkpoint().method())
                                .filter(state -> state.surrogate().isPresent())
                                .orElseThrow(() -> settings.bad(
                                        key, "the run " + settings.text(key) + " has built no surrogate to reuse"))));
            }
        } catch (StoreException | InvalidPathException e) {
            throw settings.bad(key, key + " cannot be used: " + e.getMessage());
        }
    }

    /** Refuses a surrogate that is of another function of the coordinates than this problem's. */
    static void requireCompatible(Donor donor, Problem problem, Target target) {
        Experiment ours = problem.experiment();
        Experiment theirs = donor.inversion().problem().experiment();
        Target other = donor.inversion().target();
        if (Stream.of(target, other)
                .anyMatch(either ->
                        either.fields().size() > 1 || either.datasets().size() > 1)) {
            throw ours.settings()
                    .bad(
                            SurrogateSection.REUSE,
                            SurrogateSection.REUSE
                                    + " is for problems of one field and one data set, without forecasts or boreholes");
        }
        Optional<String> difference = Stream.of(
                        unless(
                                ours.model().kind().equals(theirs.model().kind())
                                        && (Models.isOutside(ours)
                                                ? Outside.identity(ours).equals(Outside.identity(theirs))
                                                : ours.model().keys().stream()
                                                        .allMatch(key -> sameKey(ours, theirs, "model." + key)))
                                        && scalars(target).equals(scalars(other)),
                                "model or its parameters"),
                        unless(
                                Stream.concat(
                                                        ours.model().placeColumns().stream(),
                                                        ours.model().mapColumns().stream()
                                                                .filter(name -> ours.data()
                                                                                .has(name)
                                                                        || theirs.data()
                                                                                .has(name)))
                                                .allMatch(name -> ours.data().has(name)
                                                        && theirs.data().has(name)
                                                        && Arrays.equals(
                                                                ours.data().column(name),
                                                                theirs.data().column(name)))
                                        && ours.data().rows() == theirs.data().rows(),
                                "geometry: the data must be at the same places, in the same order"),
                        unless(
                                Arrays.deepEquals(
                                                ours.domain().cells().centres(),
                                                theirs.domain().cells().centres())
                                        && Arrays.deepEquals(ground(ours), ground(theirs))
                                        && target.hasFieldsOf(other),
                                "basis: [field], the kernel, the priors of the variance and length, and the trend must be the same"))
                .flatMap(Optional::stream)
                .findFirst();
        if (difference.isPresent()) {
            throw ours.settings()
                    .bad(SurrogateSection.REUSE, "that run's surrogate was built for another " + difference.get());
        }
    }

    private static Map<String, Slot> scalars(Target target) {
        return target.datasets().get(0).scalars().stream()
                .collect(Collectors.toMap(Parameter::name, target.layout()::slot));
    }

    private static double[][] ground(Experiment experiment) {
        return experiment
                .surface()
                .map(surface -> new double[][] {surface.x(), surface.z()})
                .orElse(new double[0][]);
    }

    private static Optional<String> unless(boolean same, String what) {
        return same ? Optional.empty() : Optional.of(what);
    }

    /** A key holds a number, a word or a table, or else names a file. */
    private static boolean sameKey(Experiment ours, Experiment theirs, String key) {
        if (!ours.settings().table(key).equals(theirs.settings().table(key))) {
            return false;
        }
        if (!ours.settings().isSet(key) || !theirs.settings().isSet(key)) {
            return ours.settings().isSet(key) == theirs.settings().isSet(key);
        }
        boolean numeric = ours.settings().isNumber(key) || theirs.settings().isNumber(key);
        if (!numeric
                && !(((FileFinder) ours.files()).opened().containsKey(key)
                        && ((FileFinder) theirs.files()).opened().containsKey(key))) {
            return ours.settings().text(key).equalsIgnoreCase(theirs.settings().text(key));
        }
        return numeric
                ? ours.settings().number(key) == theirs.settings().number(key)
                : Arrays.equals(
                        ours.files().open(key).content(),
                        theirs.files().open(key).content());
    }

    /** The plan's method, on a surrogate if it has one. */
    static Method method(Problem problem, Methods.Context context, Optional<Donor> donor) {
        Setting setting = context.setting();
        SurrogateSection section = problem.sampling().surrogate();
        // The method refuses a surrogate of local parameters in plainer words than its size would.
        if (section.kind() == SurrogateOptions.Kind.NONE || setting.target().hasLocalParameters()) {
            return Methods.create(context);
        }
        Settings settings = problem.experiment().settings();
        Observations data = setting.target().observations();
        boolean reused = section.reuse().isPresent();
        double points = SparseGrid.size(setting.layout().inputs(), section.level());
        if (section.kind() == SurrogateOptions.Kind.CHAOS
                && !reused
                && (points > MAX_POINTS || points * data.rows() > MAX_VALUES)) {
            throw settings.bad(
                    "surrogate.level",
                    "a sparse grid of level " + section.level() + " in "
                            + setting.layout().inputs() + " inputs has "
                            + Figures.count((long) points)
                            + " points, too many to hold; lower surrogate.level or field.modes, or use surrogate.kind = \"adaptive\"");
        }
        int outside = Preflight.SOLVES + (data.hasUnfitted() ? RESULT_SOLVES : 0);
        SurrogateOptions options = new SurrogateOptions(
                section.kind(),
                section.level(),
                section.exact(),
                SolveBudget.of(problem).orElse(SurrogateOptions.UNLIMITED) - outside,
                RESULT_SOLVES);
        long least = (long) Math.ceil(SurrogateMethod.minBudget(setting, options, reused));
        if (options.budget() < least) {
            throw settings.bad(
                    SolveBudget.key(problem),
                    "to build this surrogate and check it, " + SolveBudget.key(problem) + " must be at least "
                            + Figures.count(least + outside));
        }
        return Methods.onSurrogate(context, options, donor.map(Donor::state));
    }
}
