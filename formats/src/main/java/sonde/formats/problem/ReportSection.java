package sonde.formats.problem;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * {@code [report]}: how the maps are drawn. Nothing here changes the posterior.
 *
 * @param range the two ends of the property's colour scale, if the user has set them
 * @param contours the levels to draw, ascending, if the user has set them
 * @param lengthUnits of the coordinates; empty if they are not known
 * @param timeUnits of traveltimes, where the units are a velocity's; otherwise empty
 */
public record ReportSection(
        Optional<double[]> range, Optional<double[]> contours, String lengthUnits, String timeUnits) {
    public static final List<String> KEYS = List.of("report.range", "report.contours", "report.length_units");

    private static final int MAX_CONTOURS = 50;
    /** The length in the units of a velocity, a transmissivity or a resistivity. */
    private static final Pattern LENGTH =
            Pattern.compile("(?i)(?:(?:ohm|Ω)[ ·.*-]?)(m|ft)|(m|km|cm|mm|ft)(?:\\^?2|²)? ?/ ?(\\p{L}+)");

    public static ReportSection read(Settings settings) {
        return new ReportSection(
                Optional.of("report.range")
                        .filter(settings::isSet)
                        .map(
                                key -> settings.numbers(key)
                                        .filter(ends -> ends.length == 2 && ends[0] < ends[1])
                                        .orElseThrow(
                                                () -> settings.bad(
                                                        key,
                                                        key
                                                                + " must be the lowest and the highest value to colour, such as [300, 4000]"))),
                Optional.of("report.contours")
                        .filter(settings::isSet)
                        .map(key -> settings.numbers(key)
                                .filter(levels -> levels.length <= MAX_CONTOURS)
                                .map(levels -> Arrays.stream(levels)
                                        .sorted()
                                        .distinct()
                                        .toArray())
                                .orElseThrow(() -> settings.bad(
                                        key,
                                        key + " must list up to " + MAX_CONTOURS
                                                + " values, such as [1000, 2000], or be [] for none"))),
                settings.text("report.length_units", lengthIn(settings.text("field.units", ""))),
                timeIn(settings.text("field.units", "")));
    }

    private static String lengthIn(String units) {
        Matcher match = LENGTH.matcher(units.strip());
        return !match.matches() ? "" : match.group(match.group(1) != null ? 1 : 2);
    }

    private static String timeIn(String units) {
        Matcher match = LENGTH.matcher(units.strip());
        return match.matches() && match.group(3) != null ? match.group(3) : "";
    }

    /** An axis's name with its units. */
    public String withLengthUnits(String name) {
        return lengthUnits.isEmpty() ? name : name + " (" + lengthUnits + ")";
    }
}
