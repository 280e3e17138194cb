package sonde.formats.table;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Readings.Place;
import sonde.inference.Warning;

/** Makes one table of the electrodes and the resistivity readings of a file in the unified format of pyGIMLi and BERT. */
final class UnifiedReadings {
    /** The columns where no comment names them. */
    static final List<String> USUAL = List.of("a", "b", "m", "n", "rhoa", "err");

    /** The format's other names for them. */
    static final Map<String, String> ALIASES = Map.of(
            "c1", "a", "c2", "b", "p1", "m", "p2", "n", "ra", "rhoa", "rs", "rhoa", "rho", "r", "z", "r", "v", "u");

    private final SourceFile file;
    private final SgtList sensors;
    private final SgtList list;
    private final Table table;
    private final List<Warning> warnings;

    UnifiedReadings(SourceFile file, SgtList sensors, SgtList list, List<String> skipped) {
        this.file = file;
        this.sensors = sensors;
        this.list = list;
        table = list.table();
        warnings = new ArrayList<>(Table.skipped(file.name(), skipped));
    }

    /** A column that is there and is not all zeros, which is what pyGIMLi writes for one that nobody gave. */
    private OptionalInt given(String name) {
        return table.find(name).stream()
                .filter(column -> IntStream.range(0, table.rows()).anyMatch(row -> !list.isZero(row, column)))
                .findFirst();
    }

    /** An apparent resistivity is the datum if its factor is given, or if there is no resistance. */
    Table table() {
        int[] electrodes = Stream.of("a", "b", "m", "n").mapToInt(this::require).toArray();
        boolean measured =
                given("r").isPresent() || (given("u").isPresent() && given("i").isPresent());
        OptionalInt factor = given("k");
        OptionalInt rhoa = factor.isPresent() || !measured ? given("rhoa") : OptionalInt.empty();
        OptionalInt resistance = given("r");
        OptionalInt error = rhoa.isPresent() || measured ? given("err") : OptionalInt.empty();
        OptionalInt valid = table.find("valid");
        List<String> columns = new ArrayList<>();
        if (rhoa.isPresent() || measured) {
            columns.add(rhoa.isPresent() ? Readings.RHOA : Readings.RESISTANCE);
        }
        factor.ifPresent(column -> columns.add(Readings.FACTOR));
        error.ifPresent(column -> columns.add("sd"));
        valid.ifPresent(column -> columns.add("use"));
        Readings readings = new Readings(file, table.headerLine(), columns);
        int[] place = SgtJoin.placeColumns(file, sensors, warnings::add);
        for (int row = 0; row < table.rows(); row++) {
            int at = row;
            List<String> cells = new ArrayList<>();
            double value = rhoa.isPresent() || resistance.isPresent()
                    ? list.scaled(row, rhoa.orElseGet(resistance::getAsInt))
                    : measured ? list.scaled(row, require("u")) / list.scaled(row, require("i")) : Double.NaN;
            if (rhoa.isPresent() || measured) {
                cells.add(Readings.cell(value));
            }
            factor.ifPresent(column -> cells.add(Readings.cell(table.number(at, column))));
            error.ifPresent(column -> cells.add(Readings.cell(sd(at, column, value, rhoa.isPresent()))));
            valid.ifPresent(column -> cells.add(table.text(at, column)));
            readings.add(
                    table.line(row),
                    IntStream.of(electrodes)
                            .mapToObj(column -> electrode(at, column, place))
                            .toList(),
                    cells);
        }
        readings.warnings.addAll(warnings);
        return readings.table();
    }

    /** An error is a share of the datum, unless it is said to be in ohms. */
    private double sd(int row, int column, double value, boolean apparent) {
        if (!list.units().get(column).equals("ohm")) {
            return list.scaled(row, column) * Math.abs(value);
        }
        if (apparent && given("k").isEmpty()) {
            throw table.bad(row, "err is in ohms, but the data are apparent resistivities with no column k");
        }
        return table.number(row, column) * (apparent ? Math.abs(table.number(row, require("k"))) : 1);
    }

    private int require(String name) {
        return table.find(name)
                .orElseThrow(() -> new InputException(
                        file.name(),
                        table.headerLine(),
                        "the list that starts here has no column " + name
                                + "; resistivity readings come under \"# a b m n\" with r, rhoa, or u and i"));
    }

    /** Electrodes are numbered from 1, and 0 is one at infinity. */
    private Place electrode(int row, int column, int[] place) {
        double number = table.isNumber(row, column) ? table.number(row, column) : -1;
        if (number < 0 || number > sensors.table().rows() || number != Math.rint(number)) {
            throw table.bad(
                    row,
                    table.names().get(column) + " is " + Row.quote(table.text(row, column))
                            + ", but it must be an electrode's number, from 1 to "
                            + sensors.table().rows() + ", or 0 for one at infinity");
        }
        int sensor = (int) number - 1;
        return sensor < 0
                ? Place.INFINITY
                : new Place(
                        sensors.coordinate(sensor, place[0]),
                        place[1] < 0 ? 0 : sensors.coordinate(sensor, place[1]),
                        place[2] < 0 ? 0 : sensors.coordinate(sensor, place[2]));
    }
}
