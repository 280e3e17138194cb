package sonde.formats.export;

import java.util.HashSet;
import java.util.Locale;
import java.util.Set;

/** Turns users' names into distinct ones of letters, digits and underscores, which can also name files anywhere. */
public final class Identifiers {
    private static final int LONGEST = 100;

    private final Set<String> taken = new HashSet<>();

    /** The reserved names are in lower case. */
    public Identifiers(String... reserved) {
        taken.addAll(Set.of(reserved));
    }

    /** A name that would be the same as an earlier one, but for case, gains a number. */
    public String of(String name) {
        String plain = name.replaceAll("[^A-Za-z0-9_]", "_");
        // Stan's readers take a name that ends in two underscores for a statistic of the sampler.
        String stem = plain.substring(0, Math.min(plain.length(), LONGEST)).replaceFirst("__+$", "_");
        String unique = stem;
        for (int number = 2; !taken.add(unique.toLowerCase(Locale.ROOT)); number++) {
            unique = stem + "_" + number;
        }
        return unique;
    }
}
