package sonde.formats.table;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sonde.formats.InputException;
import sonde.formats.SourceFile;

/**
 * Reads traveltimes or resistivity readings in the unified format of pyGIMLi and BERT: a counted list of sensors, and then one of picks that
 * refer to them by number.
 */
final class SgtReader {
    private static final Pattern START =
            Pattern.compile("(?i)(?:\\h*+(?:#.*+)?\\n){0,20}\\h*+\\d++\\h*+(?:#.*+)?\\n\\s*+#\\h*+x\\b");
    private static final Pattern COMMA_NAMES =
            Pattern.compile("(?im)^[\\h\"]*+#[\\h\",]*+[sga][\\h\"]*+,[\\h\"]*+[sgtb]\\b");
    private static final Pattern TRAILING_COMMAS = Pattern.compile("(?<![\\h,])[\\h,]++$");

    /** Other names for the format's columns. */
    private static final Map<String, String> ALIASES =
            Map.of("std", "err", "error", "err", "h", "z", "elev", "z", "elevation", "z", "height", "z");

    private static final Set<String> KNOWN = Set.of("x", "y", "z", "s", "g", "t", "a", "b", "m", "n", "err", "valid");

    private final SourceFile source;
    private final String file;
    private final Splitter splitter;
    private final List<String> notes = new ArrayList<>();
    private final Map<String, String> aliases = new HashMap<>(ALIASES);
    private int lastLine = 1;

    private SgtReader(SourceFile source, String text) {
        this.source = source;
        this.file = source.name();
        splitter = new Splitter(source.legacy() ? text : withSpaces(text), Splitter.SPACES);
    }

    /** Undoes what a spreadsheet does to the file. Commas separate cells only if they do so in the names, since they may be decimal marks. */
    private static String withSpaces(String text) {
        boolean commas = COMMA_NAMES.matcher(text).find();
        return text.lines()
                .map(line -> (commas ? line.replace(',', ' ') : line)
                        .replace('"', ' ')
                        .replace(';', ' '))
                .map(line -> TRAILING_COMMAS.matcher(line).replaceFirst(""))
                .collect(Collectors.joining("\n"));
    }

    static boolean recognises(String file, String text) {
        return file.toLowerCase(Locale.ROOT).endsWith(".sgt")
                || START.matcher(text).lookingAt();
    }

    static Table read(SourceFile file, String text) {
        SgtReader reader = new SgtReader(file, text);
        SgtList sensors = reader.list("sensors", List.of("x", "y", "z"));
        SgtList picks = reader.list("picks", List.of("s", "g", "t"));
        reader.checkTheRest(picks.table());
        return new SgtJoin(file, sensors, picks, reader.notes).table();
    }

    /** Nothing if the file does not start with a count of electrodes. */
    static Optional<Table> readResistivity(SourceFile file, String text) {
        Row first = new SgtReader(file, text).next(comment -> {});
        if (first == null || !(isCount(first) || recognises(file.name(), text))) {
            return Optional.empty();
        }
        SgtReader reader = new SgtReader(file, text);
        SgtList sensors = reader.list("electrodes", List.of("x", "y", "z"));
        reader.aliases.putAll(UnifiedReadings.ALIASES);
        SgtList readings = reader.list("readings", UnifiedReadings.USUAL);
        reader.checkTheRest(readings.table());
        return Optional.of(new UnifiedReadings(file, sensors, readings, reader.notes).table());
    }

    /** The next row that is not a comment, without any comment at its end. */
    private @Nullable Row next(Consumer<Row> comments) {
        for (Row row = splitter.next(); row != null; row = splitter.next()) {
            lastLine = row.line();
            if (!row.comment()) {
                return withoutComment(row);
            }
            if (row.size() > 1 && row.mostlyNumbers()) {
                notes.add("line " + row.line() + " is skipped as a comment: " + Row.quote(row.text()));
            }
            comments.accept(row);
        }
        return null;
    }

    private static Row withoutComment(Row row) {
        List<String> cells = new ArrayList<>();
        for (String cell : row.cells()) {
            int mark = cell.indexOf('#');
            if (mark != 0) {
                cells.add(mark < 0 ? cell : cell.substring(0, mark));
            }
            if (mark >= 0) {
                break;
            }
        }
        return new Row(row.line(), row.text(), cells, false);
    }

    private static boolean isCount(Row row) {
        return row.size() == 1 && row.cells().get(0).matches("\\d{1,8}");
    }

    /**
     * Reads a count and so many rows.
     *
     * @param usual the columns if no comment names them; a comment that does has the first of these
     */
    private SgtList list(String what, List<String> usual) {
        Row head = next(comment -> {});
        while (head != null && usual.contains("x") && !head.hasNumbers()) {
            notes.add("line " + head.line() + " is skipped as a title: " + Row.quote(head.text()));
            head = next(comment -> {});
        }
        if (head == null || !isCount(head) || Integer.parseInt(head.cells().get(0)) == 0) {
            throw new InputException(
                    file,
                    lastLine,
                    "the unified format gives the number of its " + what + " here"
                            + (head == null ? ", but this one ends" : ", not " + Row.quote(head.text()))
                            + "; check the counts of both lists");
        }
        int count = Integer.parseInt(head.cells().get(0));
        List<Row> comments = new ArrayList<>();
        Row row = next(comments::add);
        List<String> words = columnWords(comments, usual, row == null ? 0 : row.size());
        List<String> names = namesOf(words);
        Cells cells = new Cells(names.size());
        while (cells.rows() < count) {
            if (row == null || row.size() != names.size()) {
                throw new InputException(
                        file,
                        lastLine,
                        row == null || isCount(row)
                                ? "line " + head.line() + " counts " + count + " " + what + ", but there are "
                                        + cells.rows() + "; correct the count"
                                : Row.quote(row.text()) + " has " + row.size() + " cells, and the " + what
                                        + " have the columns " + String.join(" ", names)
                                        + "; name each in a comment below the count");
            }
            cells.add(row.line(), row.cells());
            row = cells.rows() < count ? next(comment -> {}) : null;
        }
        return new SgtList(
                new Table(source, new Header(head.line(), names), cells, new Numbers(cells, true), List.of()),
                words.stream()
                        .map(word -> source.legacy() ? "" : SgtList.unitOf(word))
                        .toList());
    }

    /** Of the comments below a count, the first that best names the columns. Others are remarks, such as "# t in s". */
    private List<String> columnWords(List<Row> comments, List<String> usual, int width) {
        Stream<List<String>> candidates =
                comments.stream().map(Row::cells).filter(words -> namesOf(words).contains(usual.get(0)));
        Comparator<List<String>> aptness = Comparator.<List<String>, Boolean>comparing(words -> words.size() == width)
                .thenComparingLong(
                        words -> namesOf(words).stream().filter(KNOWN::contains).count());
        return candidates
                .reduce((earlier, later) -> source.legacy() || aptness.compare(later, earlier) > 0 ? later : earlier)
                .orElse(usual.subList(0, Math.min(width, usual.size())));
    }

    private List<String> namesOf(List<String> words) {
        List<String> names = new ArrayList<>(words.stream()
                .map(word -> Names.key(word.replaceFirst(source.legacy() ? "/.*" : "[/,].*", "")))
                .toList());
        for (int column = 0; column < names.size() && !source.legacy(); column++) {
            String meant = aliases.get(names.get(column));
            if (meant != null && !names.contains(meant)) {
                names.set(column, meant);
            }
        }
        return names;
    }

    /** A count of points of topography may follow. More picks than were counted must not be lost unseen. */
    private void checkTheRest(Table picks) {
        Row row = next(comment -> {});
        if (row != null && !isCount(row)) {
            throw new InputException(
                    file,
                    row.line(),
                    Row.quote(row.text()) + " follows the " + picks.rows() + " picks that line " + picks.headerLine()
                            + " counts; correct the count");
        }
        if (row != null && Integer.parseInt(row.cells().get(0)) > 0) {
            notes.add("the topography from line " + row.line() + " on is skipped; give the ground as field.surface");
        }
    }
}
