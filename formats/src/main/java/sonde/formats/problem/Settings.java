package sonde.formats.problem;

import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Figures;
import sonde.inference.linalg.Dense;

/** A problem's keys, flattened to dotted names, each remembering where it was given so that an error can say. */
public final class Settings {
    static final String AUTO = "auto";
    private static final int DEFAULT_LAYER = -1;

    /** Stored among a run's choices. A run without it was begun by Sonde 0.1.0. */
    private static final String REVISION = "input_revision=2";

    private final String file;
    private final boolean legacy;
    private final Map<String, Entry> entries = new LinkedHashMap<>();
    private final Map<String, String> sections = new LinkedHashMap<>();
    private final Map<String, String> chosen = new LinkedHashMap<>();

    /** A later layer wins: Sonde's own choices, then the file, then each override. */
    private record Entry(Object value, String place, int layer) {}

    /**
     * Reads a problem file.
     *
     * @param overrides each {@code section.key=value} that the user gave in place of the file's
     * @param defaults what {@link #choices} gave when the run began
     */
    public Settings(SourceFile source, List<String> overrides, List<String> defaults) {
        this.file = source.name();
        this.legacy = source.legacy();
        TomlParseResult parsed = parse(source.text())
                .orElseThrow(() -> new InputException(
                        file, firstUnparsable(source.text()), "this is not valid TOML; check its brackets and quotes"));
        if (parsed.hasErrors()) {
            TomlParseError error = parsed.errors().get(0);
            int line = error.position().line();
            throw new InputException(
                    file,
                    line,
                    "this is not valid TOML: " + error.getMessage() + TomlSlips.advice(source.text(), line));
        }
        flatten(parsed, List.of(), 0, line -> file + ":" + line);
        for (int i = 0; i < overrides.size(); i++) {
            assign(overrides.get(i), i + 1);
        }
        for (String assignment : defaults) {
            if (!assignment.equals(REVISION)) {
                choose(keyOf(assignment), () -> assignment.substring(assignment.indexOf('=') + 1));
            }
        }
    }

    /** The settings of a stored run. */
    public static Settings restore(SourceFile source, List<String> overrides, List<String> defaults) {
        return new Settings(
                new SourceFile(source.name(), source.content(), !defaults.contains(REVISION)), overrides, defaults);
    }

    /** Whether the run's files and equations are to be taken as Sonde 0.1.0 took them. */
    public boolean isLegacy() {
        return legacy;
    }

    /** What a new run must keep for {@link #restore}. */
    public List<String> choices() {
        return Stream.concat(
                        chosen.entrySet().stream().map(choice -> choice.getKey() + "=" + choice.getValue()),
                        Stream.of(REVISION))
                .toList();
    }

    /** The parser reports most faults with their line, but throws on a few, and on deep nesting. */
    private static Optional<TomlParseResult> parse(String text) {
        try {
            return Optional.of(Toml.parse(text));
        } catch (RuntimeException | StackOverflowError e) {
            return Optional.empty();
        }
    }

    /** The first line at which the text so far has a fault, by bisection. */
    private static int firstUnparsable(String text) {
        List<String> lines = text.lines().toList();
        int good = 0;
        int bad = lines.size();
        while (bad - good > 1) {
            int middle = (good + bad) / 2;
            if (parse(String.join("\n", lines.subList(0, middle)))
                    .filter(result -> !result.hasErrors())
                    .isPresent()) {
                good = middle;
            } else {
                bad = middle;
            }
        }
        return bad;
    }

    /** The key of a {@code section.key=value}. */
    public static String keyOf(String assignment) {
        int equals = assignment.indexOf('=');
        try {
            return Toml.canonicalDottedKey(
                    assignment.substring(0, Math.max(equals, 0)).strip());
        } catch (IllegalArgumentException e) {
            throw new InputException("--set " + assignment, "write it as section.key=value, such as stop.ess=2000");
        }
    }

    private void assign(String assignment, int layer) {
        String key = keyOf(assignment);
        String text = assignment.substring(assignment.indexOf('=') + 1).strip();
        String place = layer == DEFAULT_LAYER ? file : "--set " + assignment;
        Optional<TomlParseResult> parsed = parse(key + " = " + text).filter(result -> !result.hasErrors());
        entries.keySet().removeIf(other -> other.startsWith(key + "."));
        sections.keySet().removeIf(other -> other.startsWith(key + ".") && key.startsWith("model.config"));
        if (parsed.isEmpty() || text.contains("\n")) {
            entries.put(key, new Entry(text, place, layer));
        } else {
            flatten(parsed.get(), List.of(), layer, line -> place);
        }
    }

    private void flatten(TomlTable table, List<String> prefix, int layer, IntFunction<String> places) {
        for (Map.Entry<String, Object> entry : table.entrySet()) {
            List<String> path =
                    Stream.concat(prefix.stream(), Stream.of(entry.getKey())).toList();
            TomlPosition position = table.inputPositionOf(List.of(entry.getKey()));
            String place = places.apply(position == null ? 1 : position.line());
            if (entry.getValue() instanceof TomlTable inner) {
                sections.putIfAbsent(Toml.joinKeyPath(path), place);
                flatten(inner, path, layer, places);
            } else {
                entries.put(Toml.joinKeyPath(path), new Entry(entry.getValue(), place, layer));
            }
        }
    }

    /** Gives a value to a key that was left out or is "auto", and records the choice. */
    public void choose(String key, Supplier<String> value) {
        if (!isSet(key)) {
            chosen.put(key, value.get());
            assign(key + "=" + chosen.get(key), DEFAULT_LAYER);
        }
    }

    /** The keys that Sonde chose for the user, with their values. */
    public Map<String, String> chosen() {
        return Collections.unmodifiableMap(chosen);
    }

    /** Whether a key has a value other than "auto". */
    public boolean isSet(String key) {
        Entry entry = entries.get(key);
        return entry != null && !(entry.value() instanceof String text && text.equalsIgnoreCase(AUTO));
    }

    boolean hasSection(String name) {
        return sections.containsKey(name);
    }

    /** The names of the tables directly under a section. */
    List<String> subsections(String section) {
        return sections.keySet().stream()
                .map(Toml::parseDottedKey)
                .filter(path -> path.size() == 2 && path.get(0).equals(section))
                .map(path -> path.get(1))
                .sorted()
                .toList();
    }

    static String join(String... path) {
        return Toml.joinKeyPath(List.of(path));
    }

    /** Whether a key is set, and was given after another or without it. */
    boolean supersedes(String key, String other) {
        return isSet(key) && (!isSet(other) || entry(key).layer() > entry(other).layer());
    }

    /** Of two ways to say one thing, the one that counts; an override displaces what the file says. */
    Optional<String> either(String first, String second) {
        if (isSet(first)
                && isSet(second)
                && entry(first).layer() == entry(second).layer()) {
            throw bad(second, "give " + first + " or " + second + ", not both");
        }
        return supersedes(first, second)
                ? Optional.of(first)
                : Optional.of(second).filter(this::isSet);
    }

    /** Refuses the first key that is not known, and suggests the nearest that is. */
    void allowOnly(Collection<String> known) {
        for (String key : entries.keySet()) {
            if (known.contains(key)) {
                continue;
            }
            List<String> inside =
                    known.stream().filter(name -> name.startsWith(key + ".")).toList();
            if (!inside.isEmpty()) {
                throw bad(
                        key,
                        key + " must be a table, with the keys "
                                + inside.stream()
                                        .map(name -> name.substring(key.length() + 1))
                                        .collect(Collectors.joining(", ")));
            }
            throw bad(key, "unknown key " + key + Spelling.suggestion(key, known));
        }
    }

    /** The error for a key, placed at its line, or at its section's if it is missing. */
    public InputException bad(String key, String cause) {
        Entry entry = entries.get(key);
        String place = entry != null ? entry.place() : sections.get(key);
        if (place == null && key.contains(".")) {
            return bad(key.substring(0, key.lastIndexOf('.')), cause);
        }
        return new InputException(place == null ? file : place, cause);
    }

    private Entry entry(String key) {
        Entry entry = entries.get(key);
        if (entry == null) {
            throw bad(key, key + " is missing");
        }
        return entry;
    }

    /** A string, number or boolean, as text. */
    public String text(String key) {
        Object value = entry(key).value();
        if (value instanceof String || value instanceof Number || value instanceof Boolean) {
            return value.toString();
        }
        throw bad(key, key + " must be a single number or a quoted string");
    }

    public String text(String key, String fallback) {
        return entries.containsKey(key) ? text(key) : fallback;
    }

    public boolean isNumber(String key) {
        return entry(key).value() instanceof Number;
    }

    public double number(String key) {
        return DistributionText.number(text(key))
                .orElseThrow(() -> bad(key, key + " must be a finite number, not '" + text(key) + "'"));
    }

    public double number(String key, double fallback) {
        return isSet(key) ? number(key) : fallback;
    }

    /** The full keys under a section, at any depth, in the order given. */
    public List<String> keysUnder(String section) {
        return entries.keySet().stream()
                .filter(key -> key.startsWith(section + "."))
                .toList();
    }

    /** A value as plain Java: a String, Long, Double or Boolean, or a List or Map of those. */
    public Object value(String key) {
        return plain(entry(key).value());
    }

    private static Object plain(Object value) {
        if (value instanceof TomlArray array) {
            return array.toList().stream().map(Settings::plain).toList();
        }
        if (value instanceof TomlTable table) {
            Map<String, Object> map = new LinkedHashMap<>();
            table.entrySet().forEach(entry -> map.put(entry.getKey(), plain(entry.getValue())));
            return map;
        }
        return value instanceof Number || value instanceof Boolean ? value : value.toString();
    }

    /** An array of finite numbers; nothing if the value is anything else. */
    Optional<double[]> numbers(String key) {
        if (!(value(key) instanceof List<?> array)) {
            return Optional.empty();
        }
        return Optional.of(array.stream()
                        .mapToDouble(value -> value instanceof Number number ? number.doubleValue() : Double.NaN)
                        .toArray())
                .filter(Dense::isFinite);
    }

    public long whole(String key, long least, long most) {
        if (entry(key).value() instanceof Long exact && exact >= least && exact <= most) {
            return exact;
        }
        double value = number(key);
        if (value != Math.rint(value) || value < least || value > most) {
            throw bad(
                    key,
                    key + " must be a whole number from " + Figures.count(least) + " to " + Figures.count(most)
                            + ", not " + text(key));
        }
        return (long) value;
    }

    public boolean flag(String key, boolean fallback) {
        return isSet(key) ? choice(key, List.of(true, false), String::valueOf) : fallback;
    }

    /** The option whose label a key gives, in any letter case. */
    public <T> T choice(String key, List<T> options, Function<T, String> label) {
        List<String> labels = options.stream().map(label).toList();
        String list = String.join(", ", labels);
        if (!entries.containsKey(key)) {
            throw bad(key, key + " is missing; give one of " + list);
        }
        int index = labels.indexOf(text(key).strip().toLowerCase(Locale.ROOT));
        if (index < 0) {
            throw bad(
                    key,
                    key + " must be one of " + list + ", not '" + text(key) + "'"
                            + Spelling.nearest(text(key), labels)
                                    .map(name -> "; did you mean " + name + "?")
                                    .orElse(""));
        }
        return options.get(index);
    }

    /** All that is under a section, as {@link #value} would give it; empty if there is nothing. */
    public Map<String, Object> table(String section) {
        Map<String, Object> table = new LinkedHashMap<>();
        int depth = Toml.parseDottedKey(section).size();
        for (String key : keysUnder(section)) {
            List<String> path = Toml.parseDottedKey(key);
            String inner = Toml.joinKeyPath(path.subList(0, depth + 1));
            table.computeIfAbsent(path.get(depth), name -> path.size() == depth + 1 ? value(key) : table(inner));
        }
        // An empty table has no keys.
        sections.keySet().stream()
                .map(Toml::parseDottedKey)
                .filter(path -> !legacy
                        && path.size() == depth + 1
                        && Toml.joinKeyPath(path.subList(0, depth)).equals(section))
                .forEach(path -> table.computeIfAbsent(path.get(depth), name -> table(Toml.joinKeyPath(path))));
        return table;
    }
}
