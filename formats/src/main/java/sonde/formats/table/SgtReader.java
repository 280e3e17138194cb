package sonde.formats.table;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sonde.formats.InputException;

/**
 * Reads traveltimes in the unified format of pyGIMLi and BERT: a counted list of sensors, and then one of picks that
 * refer to them by number. It gives a row for each pick, with its sensors' places, and elevations turned into depths.
 */
final class SgtReader {
    private static final Pattern START =
            Pattern.compile("(?i)(?:\\h*+(?:#.*+)?\\n){0,20}\\h*+\\d++\\h*+(?:#.*+)?\\n\\s*+#\\h*+x\\b");
    private static final Map<String, String> RENAMED = Map.of("t", "time", "err", "sd", "valid", "use");

    private final String file;
    private final Splitter splitter;
    private final List<String> notes = new ArrayList<>();
    private int lastLine = 1;

    private SgtReader(String file, String text) {
        this.file = file;
        splitter = new Splitter(text, Splitter.SPACES);
    }

    static boolean recognises(String file, String text) {
        return file.toLowerCase(Locale.ROOT).endsWith(".sgt")
                || START.matcher(text).lookingAt();
    }

    static Table read(String file, String text) {
        SgtReader reader = new SgtReader(file, text);
        Table sensors = reader.list("sensors", List.of("x", "y", "z"));
        Table picks = reader.list("picks", List.of("s", "g", "t"));
        reader.checkTheRest(picks);
        return reader.join(sensors, picks);
    }

    /** The next row that is not a comment, without any comment at its end. */
    private @Nullable Row next(Consumer<Row> comments) {
        for (Row row = splitter.next(); row != null; row = splitter.next()) {
            lastLine = row.line();
            if (!row.comment()) {
                return new Row(
                        row.line(),
                        row.text(),
                        row.cells().stream()
                                .takeWhile(cell -> !cell.startsWith("#"))
                                .map(cell -> cell.split("#", 2)[0])
                                .toList(),
                        false);
            }
            if (row.size() > 1 && row.mostlyNumbers()) {
                notes.add("line " + row.line() + " is skipped as a comment: " + Row.quote(row.text()));
            }
            comments.accept(row);
        }
        return null;
    }

    private static boolean isCount(Row row) {
        return row.size() == 1 && row.cells().get(0).matches("\\d{1,8}");
    }

    /**
     * Reads a count and so many rows.
     *
     * @param usual the columns if no comment names them; a comment that does has the first of these
     */
    private Table list(String what, List<String> usual) {
        Row head = next(comment -> {});
        if (head == null || !isCount(head) || Integer.parseInt(head.cells().get(0)) == 0) {
            throw new InputException(
                    file,
                    lastLine,
                    "an .sgt file gives the number of its " + what + " here"
                            + (head == null ? ", but this one ends" : ", not " + Row.quote(head.text()))
                            + "; check the counts of sensors and picks");
        }
        int count = Integer.parseInt(head.cells().get(0));
        List<String> names = new ArrayList<>();
        Row row = next(comment -> {
            List<String> tokens = comment.cells().stream()
                    .map(token -> Names.key(token.replaceFirst("/.*", "")))
                    .toList();
            if (tokens.contains(usual.get(0))) {
                names.clear();
                names.addAll(tokens);
            }
        });
        if (names.isEmpty() && row != null) {
            names.addAll(usual.subList(0, Math.min(row.size(), usual.size())));
        }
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
        return new Table(file, head.line(), names, cells, new Numbers(cells, true), List.of());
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

    private Table join(Table sensors, Table picks) {
        int across = column(sensors, "x");
        int up = elevation(sensors);
        int[] ends = {column(picks, "s"), column(picks, "g")};
        List<Integer> others = IntStream.range(0, picks.width())
                .filter(column -> column != ends[0] && column != ends[1] && !isUnsetError(picks, column))
                .boxed()
                .toList();
        List<String> names = new ArrayList<>(List.of("source_x", "source_z", "receiver_x", "receiver_z"));
        others.stream().map(picks.names()::get).forEach(name -> names.add(RENAMED.getOrDefault(name, name)));
        Cells cells = new Cells(names.size());
        for (int row = 0; row < picks.rows(); row++) {
            List<String> line = new ArrayList<>();
            for (int end : ends) {
                int sensor = sensor(picks, row, end, sensors.rows());
                line.add(plain(coordinate(sensors, sensor, across)));
                line.add(plain(up < 0 ? 0 : 0 - coordinate(sensors, sensor, up)));
            }
            for (int column : others) {
                line.add(picks.text(row, column));
            }
            cells.add(picks.line(row), line);
        }
        return new Table(file, picks.headerLine(), names, cells, new Numbers(cells, true), notes);
    }

    /** With an ending where one is needed to rule out a thousands separator, or a code: 999 m up is a depth of -999. */
    private static String plain(double number) {
        String text = Double.toString(number);
        if (Table.isCode(number)) {
            return BigDecimal.valueOf(number).toPlainString() + "e0";
        }
        return text.matches("-?\\d+\\.\\d{3}") ? text + "0" : text;
    }

    /** pyGIMLi writes zeros for errors that nobody gave. */
    private static boolean isUnsetError(Table picks, int column) {
        return picks.names().get(column).equals("err")
                && IntStream.range(0, picks.rows()).allMatch(row -> picks.number(row, column) == 0);
    }

    private int column(Table list, String name) {
        return list.find(name)
                .orElseThrow(
                        () -> new InputException(
                                file,
                                list.headerLine(),
                                "the list that starts here has no column " + name
                                        + "; Sonde reads traveltimes, with sensors under \"# x y\" and picks under \"# s g t\""));
    }

    /** Of y and z, the one that varies or else is not zero: programs differ in which they use for a section. -1 if there is neither. */
    private int elevation(Table sensors) {
        List<Integer> present = Stream.of("z", "y")
                .map(sensors::find)
                .filter(OptionalInt::isPresent)
                .map(OptionalInt::getAsInt)
                .toList();
        List<Integer> varying = present.stream()
                .filter(column -> IntStream.range(0, sensors.rows())
                        .anyMatch(row -> coordinate(sensors, row, column) != coordinate(sensors, 0, column)))
                .toList();
        if (varying.size() > 1) {
            throw new InputException(
                    file,
                    sensors.headerLine(),
                    "the sensors differ in both y and z; project them onto a line, as distance along it and elevation");
        }
        return Stream.concat(varying.stream(), present.stream().filter(column -> coordinate(sensors, 0, column) != 0))
                .findFirst()
                .orElse(-1);
    }

    private double coordinate(Table sensors, int row, int column) {
        double value = sensors.genuine(row, column);
        if (Double.isNaN(value)) {
            throw new InputException(
                    file, sensors.line(row), "this sensor's " + sensors.names().get(column) + " is missing");
        }
        return value;
    }

    private int sensor(Table picks, int row, int column, int sensors) {
        double number = picks.number(row, column);
        if (!(number >= 1 && number <= sensors && number == Math.rint(number))) {
            throw new InputException(
                    file,
                    picks.line(row),
                    picks.names().get(column) + " is " + Row.quote(picks.text(row, column))
                            + ", but it must be a sensor's number, from 1 to " + sensors + ", and not its position");
        }
        return (int) number - 1;
    }
}
