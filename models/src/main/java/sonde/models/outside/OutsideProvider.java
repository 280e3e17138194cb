package sonde.models.outside;

import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.api.ForwardModel;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.OutsideSurvey;
import sonde.models.Survey;

/** What the adapters to the user's own simulators share. Preparing one starts nothing and contacts nothing. */
abstract class OutsideProvider implements ModelProvider {
    /** Long enough for most simulators. A time-out is never inferred from timings, which would make it depend on the field. */
    private static final Duration TIMEOUT = Duration.ofHours(1);

    private final String kind;
    private final List<String> keys;

    OutsideProvider(String kind, String... ownKeys) {
        this.kind = kind;
        this.keys = Stream.concat(Stream.of(ownKeys), Stream.of("copies", "retries", "on_failure", "replay_tolerance"))
                .toList();
    }

    @Override
    public final String kind() {
        return kind;
    }

    @Override
    public final String property() {
        return "property";
    }

    @Override
    public final List<String> placeColumns() {
        return List.of();
    }

    @Override
    public final String observedColumn() {
        return "value";
    }

    @Override
    public final List<String> keys() {
        return keys;
    }

    @Override
    public final boolean isOutside() {
        return true;
    }

    @Override
    public final Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        return prepare((OutsideSurvey) survey);
    }

    /** Making a model starts nothing either: that waits for its first solve. */
    abstract Supplier<ForwardModel> prepare(OutsideSurvey survey);

    static Duration timeout(OutsideSurvey survey) {
        return survey.duration("timeout", TIMEOUT);
    }

    /** The files that a key lists, and those in any folder that it lists, by their paths from the problem's folder. */
    static Map<String, byte[]> files(OutsideSurvey survey, String key) {
        Map<String, byte[]> files = new LinkedHashMap<>();
        for (String name : survey.texts(key)) {
            String path = inside(survey, key, name.replaceFirst("(?<=.)/$", ""));
            List<String> within = survey.filesIn(path);
            (within.isEmpty() ? List.of(path) : within)
                    .forEach(file -> files.put(inside(survey, key, file), survey.file(key, file)));
        }
        return files;
    }

    /** A name that a key gives to a file, which must stay within whatever folder it is taken from. */
    static String inside(OutsideSurvey survey, String key, String name) {
        return inside(name)
                .orElseThrow(
                        () -> survey.badKey(
                                "model." + key,
                                "model." + key + " has '" + name
                                        + "', but must name files in the problem's folder or below it, without '..' or a leading '/'"));
    }

    static Optional<String> inside(String name) {
        List<String> parts = Arrays.stream(name.split("/", -1))
                .filter(part -> !part.equals("."))
                .toList();
        return parts.isEmpty()
                        || parts.contains("")
                        || parts.contains("..")
                        || name.chars().anyMatch(Character::isISOControl)
                ? Optional.empty()
                : Optional.of(String.join("/", parts));
    }
}
