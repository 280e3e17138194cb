package sonde.formats.problem;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Stream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseError;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;
import sonde.formats.InputException;
import sonde.formats.SourceFile;

/** The keys of a problem file and its overrides, flattened to dotted names, each with the place where it was given. */
final class SettingStore {
    private static final int DEFAULT_LAYER = -1;

    private static final String LAYERS = "(fields\\.[^.]+\\.)?prior\\.layers";

    final String file;
    final Map<String, Entry> entries = new LinkedHashMap<>();

    /** The place of each table. */
    final Map<String, String> sections = new LinkedHashMap<>();

    final Map<String, String> chosen = new LinkedHashMap<>();

    /** A later layer wins: Sonde's own choices, then the file, then each override. */
    record Entry(Object value, String place, int layer) {}

    SettingStore(SourceFile source, List<String> overrides) {
        this.file = source.name();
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

    static String keyOf(String assignment) {
        int equals = assignment.indexOf('=');
        try {
            return Toml.canonicalDottedKey(
                    assignment.substring(0, Math.max(equals, 0)).strip());
        } catch (IllegalArgumentException e) {
            throw new InputException("--set " + assignment, "write it as section.key=value, such as stop.ess=2000");
        }
    }

    void choose(String key, String value) {
        chosen.put(key, value);
        assign(key + "=" + value, DEFAULT_LAYER);
    }

    private void assign(String assignment, int layer) {
        String key = keyOf(assignment);
        String text = assignment.substring(assignment.indexOf('=') + 1).strip();
        String place = layer == DEFAULT_LAYER ? file : "--set " + assignment;
        Optional<TomlParseResult> parsed = parse(key + " = " + text).filter(result -> !result.hasErrors());
        entries.keySet().removeIf(other -> other.startsWith(key + "."));
        sections.keySet()
                .removeIf(other -> other.startsWith(key + ".")
                        && (Keys.unnamed(key).startsWith("model.config") || key.matches(LAYERS)));
        if (parsed.isEmpty() || text.contains("\n")) {
            put(key, new Entry(text, place, layer));
            // A bare word makes its table too, as in noise.GROUP.sd=auto.
            List<String> path = Toml.parseDottedKey(key);
            if (layer != DEFAULT_LAYER && path.size() > 2) {
                sections.putIfAbsent(Toml.joinKeyPath(path.subList(0, path.size() - 1)), place);
            }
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
            } else if (entry.getValue() instanceof TomlArray array
                    && Toml.joinKeyPath(path).matches(LAYERS)) {
                flattenLayers(array, path, layer, places, place);
            } else {
                put(Toml.joinKeyPath(path), new Entry(entry.getValue(), place, layer));
            }
        }
    }

    /** A layer's thickness may be given as its median alone. */
    private void put(String key, Entry entry) {
        entries.put(key.matches(LAYERS + "\\.[^.]+\\.thickness") ? key + ".median" : key, entry);
    }

    /** Each layer of a list becomes a table under its name, so that its keys can be chosen and overridden as any others are. */
    private void flattenLayers(
            TomlArray array, List<String> prefix, int layer, IntFunction<String> places, String place) {
        if (array.isEmpty() || !array.toList().stream().allMatch(TomlTable.class::isInstance)) {
            throw new InputException(
                    place,
                    Toml.joinKeyPath(prefix) + " must be a list of tables; begin each layer with [["
                            + Toml.joinKeyPath(prefix) + "]]");
        }
        for (int k = 0; k < array.size(); k++) {
            TomlTable table = array.getTable(k);
            String name = String.valueOf(Objects.requireNonNullElse(table.get("name"), "layer" + (k + 1)));
            List<String> path = Stream.concat(prefix.stream(), Stream.of(name)).toList();
            String own = places.apply(array.inputPositionOf(k).line());
            if (sections.put(Toml.joinKeyPath(path), own) != null) {
                throw new InputException(own, "two layers are called " + name + "; give each a name of its own");
            }
            flatten(table, path, layer, places);
        }
    }
}
