package sonde.formats.table;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.SourceFile;
import sonde.inference.Warning;

/** Makes one table of an .sgt file's lists: a row for each pick, with its sensors' places, and elevations turned into depths. */
final class SgtJoin {
    private static final Map<String, String> RENAMED = Map.of("t", "time", "err", "sd", "valid", "use");

    private final SourceFile file;
    private final SgtList sensors;
    private final SgtList picks;
    private final List<Warning> warnings;
    private final OptionalInt valid;
    private final OptionalInt time;
    private final OptionalInt error;

    SgtJoin(SourceFile file, SgtList sensors, SgtList picks, List<String> skipped) {
        this.file = file;
        this.sensors = sensors;
        this.picks = picks;
        this.warnings = new ArrayList<>(Table.skipped(file.name(), skipped));
        this.valid = picks.table().find("valid");
        this.time = picks.table().find("t");
        this.error = picks.table().find("err");
    }

    Table table() {
        int[] place = placeColumns(file, sensors, warnings::add);
        int[] ends = {picks.require("s"), picks.require("g")};
        int[] others = IntStream.range(0, picks.table().width())
                .filter(column -> column != ends[0] && column != ends[1] && !isUnsetError(column))
                .toArray();
        warnOfUnits(place, others);
        List<String> names = new ArrayList<>();
        for (String end : List.of("source_", "receiver_")) {
            Stream.of("x", "y", "z")
                    .filter(axis -> !axis.equals("y") || place[1] >= 0)
                    .forEach(axis -> names.add(end + axis));
        }
        IntStream.of(others)
                .mapToObj(picks.table().names()::get)
                .forEach(name -> names.add(RENAMED.getOrDefault(name, name)));
        Cells cells = new Cells(names.size());
        for (int row = 0; row < picks.table().rows(); row++) {
            if (!isValid(row) && !(isSensor(row, ends[0]) && isSensor(row, ends[1]))) {
                warnings.addAll(Table.skipped(
                        file.name(),
                        List.of("line " + picks.table().line(row)
                                + " is skipped: it is not valid, and names no pair of sensors")));
                continue;
            }
            List<String> line = new ArrayList<>();
            for (int end : ends) {
                addPlace(line, sensor(row, end), place);
            }
            for (int column : others) {
                line.add(value(row, column));
            }
            cells.add(picks.table().line(row), line);
        }
        return new Table(
                file, new Header(picks.table().headerLine(), names), cells, new Numbers(cells, true), warnings);
    }

    /**
     * The columns of x, of y across the map, and of the elevation; -1 for either of the last two that is absent. Programs give a
     * section's elevation as y or as z, and leave the other at zero.
     */
    static int[] placeColumns(SourceFile file, SgtList sensors, Consumer<Warning> warnings) {
        int x = sensors.require("x");
        int y = sensors.table().find("y").orElse(-1);
        int z = sensors.table().find("z").orElse(-1);
        boolean hasZ = z >= 0 && (sensors.varies(z) || sensors.coordinate(0, z) != 0);
        if (y < 0 || !sensors.varies(y)) {
            return new int[] {x, -1, hasZ ? z : y};
        }
        if (!hasZ || file.legacy()) {
            return new int[] {x, -1, y};
        }
        if (!sensors.varies(z)) {
            warnings.accept(
                    doubt(
                            sensors,
                            "z is taken for the sensors' elevation, and y for their place on the map. If y is the elevation, set z to 0"));
        }
        return new int[] {x, y, z};
    }

    private void addPlace(List<String> line, int sensor, int[] place) {
        line.add(plain(sensors.coordinate(sensor, place[0])));
        if (place[1] >= 0) {
            line.add(plain(sensors.coordinate(sensor, place[1])));
        }
        line.add(plain(place[2] < 0 ? 0 : 0 - sensors.coordinate(sensor, place[2])));
    }

    /** What is not a plain number is passed on as written, to be judged like any table's cell. */
    private String value(int row, int column) {
        Table table = picks.table();
        boolean measured = column == time.orElse(-1) || column == error.orElse(-1);
        if (!measured || !picks.isScaled(column) || !table.isPlainNumber(row, column)) {
            return table.text(row, column);
        }
        if (!picks.units().get(column).equals("%")) {
            return plain(picks.scaled(row, column));
        }
        int of = picks.require("t");
        return table.isPlainNumber(row, of)
                ? plain(BigDecimal.valueOf(picks.scaled(row, column))
                        .multiply(BigDecimal.valueOf(picks.scaled(row, of)).abs())
                        .doubleValue())
                : "";
    }

    /** With an ending where one is needed to rule out a thousands separator, or a code: 999 m up is a depth of -999. */
    static String plain(double number) {
        String text = Double.toString(number);
        if (NoDataCodes.contains(number, false)) {
            return BigDecimal.valueOf(number).toPlainString() + "e0";
        }
        return text.matches("-?\\d+\\.\\d{3}") ? text + "0" : text;
    }

    private void warnOfUnits(int[] place, int[] others) {
        for (int column = 0; column < sensors.table().width(); column++) {
            int at = column;
            String name = sensors.table().names().get(column);
            if (IntStream.of(place).anyMatch(used -> used == at)) {
                warnIfUnknown(sensors, column);
            } else if (!name.equals("y") && !name.equals("z")) {
                warn(
                        sensors,
                        "the sensors' column " + Row.quote(sensors.label(column))
                                + " is not used. If it is their elevation, name it y");
            }
        }
        IntStream.concat(time.stream(), error.stream()).forEach(column -> warnIfUnknown(picks, column));
        if (time.isPresent()
                && picks.isScaled(time.getAsInt())
                && IntStream.of(others).anyMatch(column -> picks.label(column).equals("err"))) {
            warn(
                    picks,
                    picks.label(time.getAsInt())
                            + " is turned into seconds, and err, which states no unit, is taken to be in seconds. If it is not, name it err/ms");
        }
    }

    private void warnIfUnknown(SgtList list, int column) {
        if (list.hasUnknownUnit(column)) {
            warn(
                    list,
                    Row.quote(list.label(column))
                            + " is read as written: of the units, only mm, ms and % are converted");
        }
    }

    private void warn(SgtList list, String doubt) {
        warnings.add(doubt(list, doubt));
    }

    private static Warning doubt(SgtList list, String doubt) {
        return new Warning(
                "doubtful_column", list.table().file() + ":" + list.table().headerLine() + ": " + doubt + ".");
    }

    private boolean isValid(int row) {
        return valid.isEmpty() || !picks.isZero(row, valid.getAsInt());
    }

    /** pyGIMLi writes zeros for errors that nobody gave. */
    private boolean isUnsetError(int column) {
        return column == error.orElse(-1)
                && IntStream.range(0, picks.table().rows()).anyMatch(row -> picks.isZero(row, column))
                && IntStream.range(0, picks.table().rows()).allMatch(row -> picks.isZero(row, column) || !isValid(row));
    }

    private boolean isSensor(int row, int column) {
        double number = picks.table().isNumber(row, column) ? picks.table().number(row, column) : 0;
        return number >= 1 && number <= sensors.table().rows() && number == Math.rint(number);
    }

    private int sensor(int row, int column) {
        Table table = picks.table();
        double number = table.number(row, column);
        if (!isSensor(row, column)) {
            throw table.bad(
                    row,
                    table.names().get(column) + " is " + Row.quote(table.text(row, column))
                            + ", but it must be a sensor's number, from 1 to "
                            + sensors.table().rows() + ", and not its position");
        }
        return (int) number - 1;
    }
}
