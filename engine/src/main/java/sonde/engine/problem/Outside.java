package sonde.engine.problem;

import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.actors.outside.Simulator;
import sonde.api.ForwardModel;
import sonde.api.Residuals;
import sonde.api.SolveCost;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.Keys;
import sonde.formats.problem.ModelSchema;
import sonde.formats.problem.ModelUse;
import sonde.formats.problem.Outline;
import sonde.formats.problem.PickleSection;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.Settings;
import sonde.inference.lanes.KernelPath;
import sonde.inference.plan.Request;
import sonde.models.LazyModel;
import sonde.models.ModelProvider;
import sonde.models.Sheet;
import sonde.models.outside.JavaProvider;
import sonde.protocol.Inputs;
import sonde.protocol.Sha256;

/** What the problem file says of an outside model, whatever its kind. */
public final class Outside {
    private static final String COST = "model.cost";
    private static final String TIMEOUT = "model.timeout";

    /** What a solve is taken to cost if nobody says: enough to call for a surrogate. */
    private static final double SECONDS = 1;

    /** With the pool's waits, these span twelve seconds, which lets a server restart. */
    private static final int RETRIES = 5;

    /** Where failures are expected, each should cost little. */
    private static final int RETRIES_BEFORE_REJECTING = 1;

    private static final Pattern RESERVED =
            Pattern.compile("mean|variance|chain|draw|epoch|step|xi|eta|(length|slope|noise)(_.*)?");

    private Outside() {}

    /** A schema that takes whatever the problem has under {@code model.config} and {@code [parameters]}. */
    static ModelSchema schema(ModelProvider model, Settings settings) {
        Stream<String> config =
                model.keys().contains("config") ? settings.keysUnder("model.config").stream() : Stream.empty();
        if (model.keys().contains("config") && settings.isSet("model.config")) {
            throw settings.bad("model.config", "model.config must be a table, such as { level = 2 }");
        }
        List<String> scalars = settings.keysUnder("parameters").stream()
                .map(key -> key.substring("parameters.".length()))
                .toList();
        for (String name : scalars) {
            if (!name.matches("[A-Za-z]\\w*") || RESERVED.matcher(name).matches()) {
                throw settings.bad(
                        "parameters." + name,
                        "a parameter cannot be called " + name
                                + "; use letters, digits and _, and a name that Sonde's own parameters do not have");
            }
        }
        return new ModelSchema(
                model.kind(),
                model.property(),
                model.placeColumns(),
                model.observedColumn(),
                Stream.concat(model.keys().stream(), config.map(key -> key.substring("model.".length())))
                        .toList(),
                scalars,
                domain -> Map.of(),
                true,
                model.mixing());
    }

    /**
     * How a model's solves are queued. Nothing for a class whose solves are declared cheap, which is called as a built-in model
     * is: a queue and a store would cost more than it does.
     */
    static Optional<Simulator.Policy> policy(Supplier<ForwardModel> copies, Settings settings) {
        boolean rejects = rejects(settings);
        Simulator.Policy policy = new Simulator.Policy(
                settings.number(COST, SECONDS),
                settings.isSet("model.copies")
                        ? OptionalInt.of((int) settings.whole("model.copies", 1, 4096))
                        : OptionalInt.empty(),
                settings.isSet("model.retries")
                        ? (int) settings.whole("model.retries", 0, 1_000_000)
                        : rejects ? RETRIES_BEFORE_REJECTING : RETRIES,
                rejects,
                settings.number("model.replay_tolerance", 1e-6));
        if (policy.tolerance() < 0) {
            throw settings.bad("model.replay_tolerance", "model.replay_tolerance cannot be negative");
        }
        boolean direct = copies.get() instanceof LazyModel
                && settings.isSet(COST)
                && settings.number(COST) < Request.DEAR_SECONDS
                && !rejects;
        // The PICKLE methods ask for residuals thousands of times a second, and never for a solve in a stage.
        return direct
                        || (copies.get() instanceof Residuals
                                && PickleSection.variant(settings).isPresent())
                ? Optional.empty()
                : Optional.of(policy);
    }

    /** The policy of models that are solved one after another. */
    static Simulator.Policy together(List<Simulator.Policy> policies, Settings settings) {
        if (policies.stream().map(Simulator.Policy::rejects).distinct().count() > 1) {
            throw settings.bad(
                    "datasets", "the outside models are solved together, so give them all the same on_failure");
        }
        return new Simulator.Policy(
                policies.stream().mapToDouble(Simulator.Policy::seconds).sum(),
                policies.stream()
                        .flatMapToInt(policy -> policy.copies().stream())
                        .min(),
                policies.stream().mapToInt(Simulator.Policy::retries).max().orElseThrow(),
                policies.get(0).rejects(),
                policies.stream().mapToDouble(Simulator.Policy::tolerance).max().orElseThrow());
    }

    /** The seconds that a solve is taken to cost, for a model that is solved together with others and declares nothing. */
    static double usualCost(Experiment experiment) {
        return Models.isOutside(experiment) ? SECONDS : 0;
    }

    private static boolean rejects(Settings settings) {
        return settings.isSet("model.on_failure")
                && settings.choice("model.on_failure", List.of("stop", "reject"), name -> name)
                        .equals("reject");
    }

    /** Where a failure rejects its field, the time-out and the model's files are part of what the draws are from. */
    public static void requireSameRejections(Inputs before, Inversion resumed, boolean drawsWithRejections) {
        List<Experiment> now = resumed.outline().datasets();
        if (now.stream().noneMatch(each -> rejects(each.settings())) || !drawsWithRejections) {
            return;
        }
        String cause = " could change which fields are rejected under model.on_failure = \"reject\", and the run has"
                + " draws for which some were; start a new run";
        if (!hashes(before).equals(hashes(resumed.inputs()))) {
            throw new InputException("--model-files", "other files" + cause);
        }
        List<Experiment> then = ProblemFiles.restore(before).datasets();
        for (int k = 0; k < now.size(); k++) {
            Settings settings = now.get(k).settings();
            if (!timeout(settings).equals(timeout(then.get(k).settings()))) {
                throw settings.bad(TIMEOUT, "another " + TIMEOUT + cause);
            }
        }
    }

    private static Optional<Duration> timeout(Settings settings) {
        return Optional.of(TIMEOUT).filter(settings::isSet).map(key -> Sampling.duration(settings, key));
    }

    /** Refuses a class or a Python function that is not at hand, without running any that is. */
    static void requireClass(ModelUse use) {
        Experiment experiment = use.experiment();
        if (Models.isOutside(experiment)) {
            Models.prepare(use, warning -> {
                if (warning.code().equals(JavaProvider.CLASS_MISSING)) {
                    throw experiment.settings().bad("model.class", warning.message());
                }
            });
        }
    }

    /** Makes a class of the user's once, to see that it can be made, and takes the cost that it declares. Only a run may do this. */
    public static List<String> declarations(Outline outline) {
        return outline.models().stream()
                .flatMap(use -> declarations(use).stream())
                .toList();
    }

    private static List<String> declarations(ModelUse use) {
        Experiment experiment = use.experiment();
        if (!Models.isOutside(experiment)
                || !(Models.provider(experiment)
                                .prepare(new ExperimentSurvey(use, warning -> {}), KernelPath.best())
                                .get()
                        instanceof LazyModel lazy)) {
            return List.of();
        }
        try (AutoCloseable closing = (AutoCloseable) lazy) {
            return ((LazyModel) closing).instance() instanceof SolveCost cost
                            && !experiment.settings().isSet(COST)
                    ? List.of(experiment.settings().fullKey(COST) + "=" + cost.secondsPerSolve())
                    : List.of();
        } catch (InputException e) {
            throw e;
        } catch (Exception | LinkageError | AssertionError e) {
            throw experiment.settings().bad("model.class", "the model failed: " + e);
        }
    }

    /** Equal for two experiments whose models get the same keys, files and places. */
    static List<Object> identity(Experiment experiment) {
        ModelUse use = new ModelUse(List.of(experiment), List.of(experiment), Optional.empty());
        ExperimentSurvey survey = new ExperimentSurvey(use, warning -> {});
        Models.provider(experiment).prepare(survey, KernelPath.best());
        Settings settings = experiment.settings();
        Sheet data = survey.data();
        return List.of(
                settings.keysUnder("model").stream()
                        .filter(key -> !Keys.RESUMABLE.contains(key) && !key.equals(COST))
                        .collect(Collectors.toMap(key -> key, settings::value)),
                survey.opened().values().stream().map(Sha256::hex).toList(),
                IntStream.range(0, data.names().size())
                        .filter(column -> !experiment.data().columns().containsValue(column))
                        .mapToObj(column -> IntStream.range(0, data.rows())
                                .mapToObj(row -> data.textAt(row, column))
                                .toList())
                        .toList());
    }

    /** A run's inputs, with its model's files read again from a folder. */
    public static Inputs withFilesFrom(Path folder, Inputs inputs) {
        if (inputs.files().keySet().stream()
                .allMatch(key -> FileFinder.nameOf(key).isEmpty())) {
            throw new InputException("--model-files " + folder, "this run's model has no files of its own");
        }
        Map<String, Inputs.File> files = new TreeMap<>(inputs.files());
        files.replaceAll((key, stored) -> FileFinder.nameOf(key)
                .map(name -> new Inputs.File(
                        stored.name(), SourceFile.read(folder.resolve(name)).content()))
                .orElse(stored));
        return new Inputs(inputs.problem(), files, inputs.overrides(), inputs.defaults());
    }

    /** The hashes of a model's files, as sha256sum writes them. */
    public static String hashes(Inputs inputs) {
        return inputs.files().entrySet().stream()
                .flatMap(
                        file -> FileFinder.nameOf(file.getKey())
                                .map(name -> Sha256.hex(file.getValue().content()) + "  " + name + "\n")
                                .stream())
                .sorted(Comparator.comparing(line -> line.substring(line.indexOf(' '))))
                .collect(Collectors.joining());
    }
}
