package sonde.formats.table;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import sonde.formats.SourceFile;

/** Reads the picks of HypoDD's phase files and of NonLinLoc's observation files, as tables with times in ISO 8601. */
final class PhaseFiles {
    private static final Pattern HYPODD =
            Pattern.compile("(?m)^\\h*#\\h*\\d{2,4}(\\h+\\d{1,2}){4}(\\h+[-+]?[\\d.]+){8}\\h+\\S+\\h*$");
    private static final Pattern NONLINLOC =
            Pattern.compile("(?m)^\\h*(\\S+\\h+){6}\\d{8}\\h+\\d{1,4}\\h+\\S+\\h+GAU\\h");
    private static final DateTimeFormatter NAME =
            DateTimeFormatter.ofPattern("uuuuMMdd-HHmmss", Locale.ROOT).withZone(ZoneOffset.UTC);

    /** The fields of a HypoDD event's line, after the #. The last is its identifier. */
    private static final int EVENT_FIELDS = 14;

    /** Those of a NonLinLoc pick up to its error, and where its optional prior weight is. */
    private static final int PICK_FIELDS = 11;

    private static final int PRIOR_WEIGHT = 14;

    private PhaseFiles() {}

    static Optional<Table> read(SourceFile file, String text) {
        if (HYPODD.matcher(text).find() || file.name().toLowerCase(Locale.ROOT).endsWith(".pha")) {
            return Optional.of(hypoDd(file, text));
        }
        return NONLINLOC.matcher(text).find() ? Optional.of(nonLinLoc(file, text)) : Optional.empty();
    }

    /** Each event's line gives the catalogue's origin time, from which its picks are counted. Its place is not used. */
    private static Table hypoDd(SourceFile file, String text) {
        List<String> names = List.of("event", "station", "phase", "time", "weight");
        Cells cells = new Cells(names.size());
        Set<String> seen = new HashSet<>();
        String event = "";
        Instant origin = Instant.EPOCH;
        for (WordLine line : WordLine.of(file, text.replace("#", "# "))) {
            if (line.isBlank()) {
                continue;
            }
            if (line.word(0).equals("#")) {
                line.require(
                        EVENT_FIELDS + 1,
                        "# year month day hour minute second latitude longitude depth magnitude eh ez rms id");
                int year = line.whole(1);
                event = line.word(EVENT_FIELDS);
                origin = instant(
                        line,
                        year < 100 ? year + (year < 70 ? 2000 : 1900) : year,
                        line.whole(2),
                        line.whole(3),
                        100 * line.whole(4) + line.whole(5),
                        line.number(6));
                if (!seen.add(event)) {
                    throw line.bad("an earlier event has the id " + event + " too; give each its own");
                }
            } else if (event.isEmpty()) {
                throw line.bad("a HypoDD phase file starts with an event's line, which starts with #");
            } else {
                line.require(4, "station, travel time, weight and phase");
                String time = origin.plusNanos(Math.round(line.number(1) * 1e9)).toString();
                cells.add(
                        line.number(),
                        List.of(event, line.word(0), line.word(3), time, Double.toString(line.number(2))));
            }
        }
        return WordLine.table(file, names, cells);
    }

    /** Blank lines part the events. One without a PUBLIC_ID is named after the time of its first pick. */
    private static Table nonLinLoc(SourceFile file, String text) {
        List<String> names = List.of("event", "station", "phase", "time", "sd", "use");
        Cells cells = new Cells(names.size());
        Map<String, Integer> seen = new HashMap<>();
        String event = "";
        for (WordLine line : WordLine.of(file, text)) {
            if (line.isBlank() || line.word(0).equals("PUBLIC_ID")) {
                event = line.size() < 2 || line.word(1).equals("None") ? "" : distinct(line.word(1), seen);
            } else if (!line.word(0).startsWith("#")) {
                line.require(
                        PICK_FIELDS,
                        "station, instrument, component, onset, phase, first motion, date, hour and minute, seconds, GAU and error");
                int date = line.whole(6);
                Instant time =
                        instant(line, date / 10_000, date / 100 % 100, date % 100, line.whole(7), line.number(8));
                event = event.isEmpty() ? distinct(NAME.format(time), seen) : event;
                boolean unused = line.size() > PRIOR_WEIGHT
                        && !line.word(PRIOR_WEIGHT).equals(">")
                        && line.number(PRIOR_WEIGHT) == 0;
                cells.add(
                        line.number(),
                        List.of(
                                event,
                                line.word(0),
                                line.word(4),
                                time.toString(),
                                Double.toString(line.number(10)),
                                unused ? "0" : "1"));
            }
        }
        return WordLine.table(file, names, cells);
    }

    private static String distinct(String name, Map<String, Integer> seen) {
        int count = seen.merge(name, 1, Integer::sum);
        return count == 1 ? name : name + "-" + count;
    }

    /** The seconds may pass 60. */
    private static Instant instant(WordLine line, int year, int month, int day, int hourAndMinute, double seconds) {
        try {
            return LocalDateTime.of(year, month, day, hourAndMinute / 100, hourAndMinute % 100)
                    .toInstant(ZoneOffset.UTC)
                    .plusNanos(Math.round(seconds * 1e9));
        } catch (DateTimeException e) {
            throw line.bad("there is no such date or time of day: " + e.getMessage());
        }
    }
}
