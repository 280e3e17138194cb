package sonde.formats.table;

import java.util.Collection;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Compares column names without regard to case, word separators or units. */
final class Names {
    private static final Pattern UNITS = Pattern.compile("(?s)(?<=.)[(\\[].{0,40}[)\\]]$");
    private static final Pattern GAPS = Pattern.compile("[\\s\\h_\\p{Pd}]+");

    private Names() {}

    static String key(String name) {
        String bare = UNITS.matcher(name.strip()).replaceFirst("");
        return GAPS.matcher(bare).replaceAll("").toLowerCase(Locale.ROOT);
    }

    /** What a name gives in brackets at its end; empty if nothing. */
    static String unit(String name) {
        Matcher unit = UNITS.matcher(name.strip());
        return unit.find()
                ? unit.group().substring(1, unit.group().length() - 1).strip()
                : "";
    }

    static Set<String> keys(Collection<String> names) {
        return names.stream().map(Names::key).filter(key -> !key.isEmpty()).collect(Collectors.toSet());
    }
}
