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
import sonde.formats.problem.PickleSection;
import sonde.formats.problem.Sampling;
import sonde.formats.problem.Settings;
import sonde.formats.problem.SurrogateSection;
import sonde.inference.lanes.KernelPath;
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
                scalars);
    }

    /** A class whose solves are declared cheap is called as a built-in model is; a queue and a store would cost more than it does. */
    static Supplier<ForwardModel> wrap(Supplier<ForwardModel> copies, ExperimentSurvey survey) {
        Settings settings = survey.experiment().settings();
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
                && !SurrogateSection.isDear(settings)
                && !rejects;
        // The PICKLE methods ask for residuals thousands of times a second, and never for a solve in a stage.
        return direct
                        || (copies.get() instanceof Residuals
                                && PickleSection.variant(settings).isPresent())
                ? copies
                : new Simulator(copies, survey.rows(), survey.scalars(), policy);
    }

    private static boolean rejects(Settings settings) {
        return settings.isSet("model.on_failure")
                && settings.choice("model.on_failure", List.of("stop", "reject"), name -> name)
                        .equals("reject");
    }

    /** Where a failure rejects its field, the time-out and the model's files are part of what the draws are from. */
    public static void requireSameRejections(Inputs before, Inversion resumed, boolean drawsWithRejections) {
        Settings settings = resumed.problem().experiment().settings();
        if (!rejects(settings) || !drawsWithRejections) {
            return;
        }
        String cause = " could change which fields are rejected under model.on_failure = \"reject\", and the run has"
                + " draws for which some were; start a new run";
        if (!hashes(before).equals(hashes(resumed.inputs()))) {
            throw new InputException("--model-files", "other files" + cause);
        }
        if (!timeout(settings).equals(timeout(ProblemFiles.restore(before).settings()))) {
            throw settings.bad(TIMEOUT, "another " + TIMEOUT + cause);
        }
    }

    private static Optional<Duration> timeout(Settings settings) {
        return Optional.of(TIMEOUT).filter(settings::isSet).map(key -> Sampling.duration(settings, key));
    }

    /** Refuses a class or a Python function that is not at hand, without running any that is. */
    static void requireClass(Experiment experiment) {
        if (Models.isOutside(experiment)) {
            Models.prepare(experiment, warning -> {
                if (warning.code().equals(JavaProvider.CLASS_MISSING)) {
                    throw experiment.settings().bad("model.class", warning.message());
                }
            });
        }
    }

    /** Makes a class of the user's once, to see that it can be made, and takes the cost that it declares. Only a run may do this. */
    public static List<String> declarations(Experiment experiment) {
        if (!Models.isOutside(experiment)
                || !(Models.provider(experiment)
                                .prepare(new ExperimentSurvey(experiment, warning -> {}), KernelPath.best())
                                .get()
                        instanceof LazyModel lazy)) {
            return List.of();
        }
        try (AutoCloseable closing = (AutoCloseable) lazy) {
            return ((LazyModel) closing).instance() instanceof SolveCost cost
                            && !experiment.settings().isSet(COST)
                    ? List.of(COST + "=" + cost.secondsPerSolve())
                    : List.of();
        } catch (InputException e) {
            throw e;
        } catch (Exception | LinkageError | AssertionError e) {
            throw experiment.settings().bad("model.class", "the model failed: " + e);
        }
    }

    /** Equal for two experiments whose models get the same keys, files and places. */
    static List<Object> identity(Experiment experiment) {
        ExperimentSurvey survey = new ExperimentSurvey(experiment, warning -> {});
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
