package sonde.formats.problem;

import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.apache.commons.text.similarity.DamerauLevenshteinDistance;

/** Suggests what a mistyped key or choice was meant to be. */
final class Spelling {
    private Spelling() {}

    static String suggestion(String key, Collection<String> known) {
        String leaf = key.substring(key.lastIndexOf('.') + 1);
        String section = key.substring(0, key.length() - leaf.length());
        List<String> siblings = known.stream()
                .filter(name -> name.startsWith(section))
                .map(name -> name.substring(section.length()).replaceFirst("\\..*", ""))
                .distinct()
                .toList();
        // The right name in the wrong section is likelier than a name with several slips.
        return nearest(key, known)
                .filter(name -> new DamerauLevenshteinDistance().apply(key.toLowerCase(Locale.ROOT), name) <= 1)
                .or(() ->
                        known.stream().filter(name -> name.endsWith("." + leaf)).findFirst())
                .or(() -> nearest(key, known))
                .map(name -> "; did you mean " + name + "?")
                .orElse(siblings.isEmpty() ? "" : "; the keys there are " + String.join(", ", siblings));
    }

    static Optional<String> nearest(String word, Collection<String> candidates) {
        DamerauLevenshteinDistance distance = new DamerauLevenshteinDistance();
        String lower = word.toLowerCase(Locale.ROOT);
        return candidates.stream()
                .filter(name -> distance.apply(lower, name) <= Math.min(3, word.length() / 3))
                .min(Comparator.comparingInt(name -> distance.apply(lower, name)));
    }
}
