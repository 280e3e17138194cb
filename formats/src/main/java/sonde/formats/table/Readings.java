package sonde.formats.table;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Warning;

/** Gathers the resistivity readings of an instrument's or a program's file into a table with Sonde's own columns. */
final class Readings {
    static final String RESISTANCE = "resistance";
    static final String RHOA = "rhoa";
    static final String FACTOR = "geometric_factor";

    private static final List<String> ELECTRODES = List.of("a", "b", "m", "n");

    /** Instruments mark a remote electrode by a coordinate such as 99999, which puts it at least this far from the others. */
    private static final double REMOTE = 5e4;

    private final SourceFile file;
    private final int headerLine;
    private final List<String> columns;
    private final List<Reading> readings = new ArrayList<>();
    final List<Warning> warnings = new ArrayList<>();

    /** An electrode, with its height above any level. */
    record Place(double x, double y, double elevation) {
        static final Place INFINITY = new Place(Double.NaN, Double.NaN, Double.NaN);

        boolean isInfinite() {
            return Double.isNaN(x);
        }
    }

    private record Reading(int line, List<Place> electrodes, List<String> cells) {}

    /** The columns are those that follow the electrodes'. */
    Readings(SourceFile file, int headerLine, List<String> columns) {
        this.file = file;
        this.headerLine = headerLine;
        this.columns = columns;
    }

    /** Whether the caller of a reader asks for four electrodes. */
    static boolean areExpected(Collection<String> names) {
        return ELECTRODES.stream().allMatch(electrode -> names.contains(electrode + "_x"));
    }

    /** The table of a file in one of the instruments' forms, or in Res2DInv's; nothing for any other. */
    static Optional<Table> read(SourceFile file, String text) {
        if (SuperStingReader.recognises(file.name(), text)) {
            return Optional.of(SuperStingReader.read(file, text));
        }
        if (SyscalReader.recognises(text)) {
            return Optional.of(SyscalReader.read(file, text));
        }
        return Res2dinvReader.recognises(text) ? Optional.of(Res2dinvReader.read(file, text)) : Optional.empty();
    }

    /** A number as a cell; NaN as an empty one. */
    static String cell(double value) {
        return Double.isFinite(value) ? SgtJoin.plain(value + 0.0) : "";
    }

    /** The electrodes are A, B, M and N. Where A or M is the one at infinity, it changes places with its partner. */
    void add(int line, List<Place> electrodes, List<String> cells) {
        List<Place> places = new ArrayList<>(electrodes.stream()
                .map(place -> isRemote(place, electrodes) ? Place.INFINITY : place)
                .toList());
        List<String> values = new ArrayList<>(cells);
        for (int first = 0; first < 4; first += 2) {
            if (places.get(first).isInfinite()) {
                if (places.get(first + 1).isInfinite()) {
                    throw new InputException(
                            file.name(),
                            line,
                            "both " + (first == 0 ? "current" : "potential") + " electrodes are at infinity");
                }
                places.set(first, places.set(first + 1, Place.INFINITY));
                IntStream.of(columns.indexOf(RESISTANCE), columns.indexOf(FACTOR))
                        .filter(column -> column >= 0 && Numbers.isNumber(values.get(column)))
                        .forEach(column -> values.set(column, cell(-Numbers.parse(values.get(column)))));
            }
        }
        readings.add(new Reading(line, places, values));
    }

    /** Of two electrodes that are very far apart, the remote one is that which is further from the origin. */
    private static boolean isRemote(Place place, List<Place> all) {
        double size = Math.abs(place.x()) + Math.abs(place.y());
        return all.stream().anyMatch(other -> size - Math.abs(other.x()) - Math.abs(other.y()) > REMOTE);
    }

    Table table() {
        boolean mapped = readings.stream()
                        .flatMap(reading -> reading.electrodes().stream())
                        .filter(place -> !place.isInfinite())
                        .mapToDouble(Place::y)
                        .distinct()
                        .count()
                > 1;
        List<String> names = new ArrayList<>();
        for (String electrode : ELECTRODES) {
            (mapped ? List.of("_x", "_y", "_z") : List.of("_x", "_z")).forEach(axis -> names.add(electrode + axis));
        }
        names.addAll(columns);
        Cells cells = new Cells(names.size());
        for (Reading reading : readings) {
            List<String> row = new ArrayList<>();
            for (Place place : reading.electrodes()) {
                row.add(cell(place.x()));
                if (mapped) {
                    row.add(cell(place.y()));
                }
                row.add(cell(-place.elevation()));
            }
            row.addAll(reading.cells());
            cells.add(reading.line(), row);
        }
        return new Table(file, new Header(headerLine, names), cells, new Numbers(cells, true), warnings);
    }
}
