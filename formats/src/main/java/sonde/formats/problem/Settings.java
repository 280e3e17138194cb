package sonde.formats.problem;

import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlTable;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.SettingStore.Entry;
import sonde.inference.Figures;
import sonde.inference.linalg.Dense;

/** A problem's keys, flattened to dotted names, each remembering where it was given so that an error can say. */
public final class Settings {
    static final String AUTO = "auto";
    /** Stored among a run's choices. A run without it was begun by Sonde 0.1.0. */
    private static final String REVISION = "input_revision=2";

    private final SettingStore store;
    private final boolean legacy;

    /** The key in the file that each section of this view stands for. */
    private final Map<String, String> aliases;

    /**
     * Reads a problem file.
     *
     * @param overrides each {@code section.key=value} that the user gave in place of the file's
     * @param defaults what {@link #choices} gave when the run began
     */
    public Settings(SourceFile source, List<String> overrides, List<String> defaults) {
        this(new SettingStore(source, overrides), source.legacy(), Map.of());
        for (String assignment : defaults) {
            if (!assignment.equals(REVISION)) {
                choose(keyOf(assignment), () -> assignment.substring(assignment.indexOf('=') + 1));
            }
        }
    }

    private Settings(SettingStore store, boolean legacy, Map<String, String> aliases) {
        this.store = store;
        this.legacy = legacy;
        this.aliases = aliases;
    }

    /**
     * The same keys, with some sections standing for others. So the reader of {@code [prior]} can read a named field's prior, or
     * a layer's.
     */
    Settings view(Map<String, String> standsFor) {
        Map<String, String> all = new HashMap<>(aliases);
        standsFor.forEach((section, other) -> all.put(section, fullKey(other)));
        return new Settings(store, legacy, all);
    }

    /** The view in which {@code [field]}, {@code [prior]} and the colours of {@code [report]} are those of a named field. */
    public Settings ofField(String name) {
        String own = join(Outline.FIELDS, name);
        return name.isEmpty()
                ? this
                : view(Map.of(
                        "field",
                        own,
                        "prior",
                        own + ".prior",
                        "report.range",
                        own + ".report.range",
                        "report.contours",
                        own + ".report.contours"));
    }

    /** The settings as the file has them. */
    public Settings whole() {
        return new Settings(store, legacy, Map.of());
    }

    /** A key of this view, as the file has it. */
    public String fullKey(String key) {
        return renamed(key, aliases.entrySet().stream());
    }

    private static String renamed(String key, Stream<Map.Entry<String, String>> prefixes) {
        return prefixes.filter(prefix -> isWithin(key, prefix.getKey()))
                .max(Comparator.comparingInt(prefix -> prefix.getKey().length()))
                .map(prefix -> prefix.getValue() + key.substring(prefix.getKey().length()))
                .orElse(key);
    }

    static boolean isWithin(String key, String section) {
        return key.equals(section) || key.startsWith(section + ".");
    }

    /** A key of the file, as this view has it; none if another stands in its place. */
    private Stream<String> viewed(String fullKey) {
        return Stream.of(renamed(
                        fullKey, aliases.entrySet().stream().map(alias -> Map.entry(alias.getValue(), alias.getKey()))))
                .filter(key -> fullKey(key).equals(fullKey));
    }

    private Stream<String> keys() {
        return store.entries.keySet().stream().flatMap(this::viewed);
    }

    private Stream<List<String>> sectionPaths() {
        return store.sections.keySet().stream().flatMap(this::viewed).map(Toml::parseDottedKey);
    }

    /** The name of the field or data set that a section belongs to in this view; empty if that has none. */
    String ownerOf(String section) {
        List<String> path = Toml.parseDottedKey(fullKey(section));
        return path.size() > 1 && List.of(Outline.FIELDS, Outline.DATASETS).contains(path.get(0)) ? path.get(1) : "";
    }

    /** What ends the names of a section's parameters, to tell them from those of another field or data set. */
    String suffixOf(String section) {
        return ownerOf(section).isEmpty() ? "" : "_" + ownerOf(section);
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
                        store.chosen.entrySet().stream().map(choice -> choice.getKey() + "=" + choice.getValue()),
                        Stream.of(REVISION))
                .toList();
    }

    /** The key of a {@code section.key=value}. */
    public static String keyOf(String assignment) {
        return SettingStore.keyOf(assignment);
    }

    /** Gives a value to a key that was left out or is "auto", and records the choice. */
    public void choose(String key, Supplier<String> value) {
        if (!isSet(key)) {
            store.choose(fullKey(key), value.get());
        }
    }

    /** The keys that Sonde chose for the user, with their values. */
    public Map<String, String> chosen() {
        Map<String, String> chosen = new LinkedHashMap<>();
        store.chosen.forEach((full, value) -> viewed(full).forEach(key -> chosen.put(key, value)));
        return chosen;
    }

    /** Whether a key has a value other than "auto". */
    public boolean isSet(String key) {
        Entry entry = store.entries.get(fullKey(key));
        return entry != null && !(entry.value() instanceof String text && text.equalsIgnoreCase(AUTO));
    }

    boolean hasSection(String name) {
        return store.sections.containsKey(fullKey(name));
    }

    /** The names of the tables directly under a section. */
    List<String> subsections(String section) {
        return tablesUnder(section).stream().sorted().toList();
    }

    /** The same, in the order written. */
    List<String> tablesUnder(String section) {
        List<String> parent = Toml.parseDottedKey(section);
        return sectionPaths()
                .filter(path -> path.subList(0, path.size() - 1).equals(parent))
                .map(path -> path.get(parent.size()))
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
        for (String key : keys().toList()) {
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
        String full = fullKey(key);
        String named = key.contains(".")
                ? cause.replaceAll("(?<![\\w./-])" + Pattern.quote(key) + "(?!\\w)", Matcher.quoteReplacement(full))
                : cause.replace("[" + key + "]", "[" + full + "]");
        return new InputException(place(full), named);
    }

    private String place(String fullKey) {
        Entry entry = store.entries.get(fullKey);
        String place = entry != null ? entry.place() : store.sections.get(fullKey);
        if (place == null && fullKey.contains(".")) {
            return place(fullKey.substring(0, fullKey.lastIndexOf('.')));
        }
        return place == null ? store.file : place;
    }

    private Entry entry(String key) {
        Entry entry = store.entries.get(fullKey(key));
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
        return store.entries.containsKey(fullKey(key)) ? text(key) : fallback;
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
        return keys().filter(key -> key.startsWith(section + ".")).toList();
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
        if (!store.entries.containsKey(fullKey(key))) {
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
        if (!legacy) {
            String prefix = section + ".";
            tablesUnder(section).forEach(name -> table.computeIfAbsent(name, absent -> table(prefix + join(name))));
        }
        return table;
    }
}
