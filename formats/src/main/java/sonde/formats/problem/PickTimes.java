package sonde.formats.problem;

import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import sonde.formats.table.Table;

/** Reads times that are either seconds or ISO 8601. One without a zone is UTC. */
final class PickTimes {
    private static final Pattern DATED = Pattern.compile(
            "(\\d{4})[-/](\\d\\d)[-/](\\d\\d)(?:[Tt]|\\h+)(\\d\\d:\\d\\d:\\d\\d(?:[.,]\\d{1,9})?)\\h*([Zz]|UTC|[-+]\\d\\d(?::?\\d\\d)?)?");

    private PickTimes() {}

    /** Whether a cell is meant for a date and time, rightly written or not. */
    static boolean isDated(String cell) {
        return cell.contains(":");
    }

    static Instant instant(Table table, int row, int column) {
        String cell = table.text(row, column);
        Matcher parts = DATED.matcher(cell);
        try {
            if (parts.matches()) {
                String zone = parts.group(5);
                return LocalDateTime.parse(parts.group(1) + "-" + parts.group(2) + "-" + parts.group(3) + "T"
                                + parts.group(4).replace(',', '.'))
                        .toInstant(
                                zone == null || Character.isLetter(zone.charAt(0))
                                        ? ZoneOffset.UTC
                                        : ZoneOffset.of(zone));
            }
        } catch (DateTimeException e) {
            throw table.bad(row, "there is no such time as " + cell);
        }
        throw table.bad(
                row,
                "'" + cell + "' is not a time like 2024-03-09T14:05:07.25; write all the times so, or all as seconds");
    }

    /**
     * A cell's seconds; NaN if it is empty.
     *
     * @param base what they are counted from, if the times are dated
     */
    static double seconds(Table table, int row, int column, Optional<Instant> base) {
        if (base.isEmpty() && isDated(table.text(row, column))) {
            throw table.bad(
                    row, "'" + table.text(row, column) + "' is not a number of seconds, as the picks' first time is");
        }
        if (base.isEmpty() || table.isMissing(row, column)) {
            return table.genuine(row, column);
        }
        Duration since = Duration.between(base.get(), instant(table, row, column));
        return (double) since.toSeconds() + since.toNanosPart() / 1e9;
    }
}
