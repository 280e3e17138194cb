package sonde.formats.table;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import sonde.formats.SourceFile;
import sonde.formats.table.Readings.Place;
import sonde.inference.field.Quadrupole;

/**
 * Reads the data files of Loke's Res2DInv: the indexed arrays, which give a reading by a position and a spacing, and the
 * general array, which gives each electrode. Either may be followed by a list of topography.
 */
final class Res2dinvReader {
    private static final int GENERAL = 11;
    private static final int MAX_COUNT = 10_000_000;
    private static final double NONE = Double.NaN;

    /** The share of a reading's spacing by which rounding may have moved its electrodes. */
    private static final double ROUNDING = 0.006;

    /** The flag that says of positions that they are mid-points, or horizontal; and that they are along the ground. */
    private static final int MIDDLE_OR_HORIZONTAL = 1;

    private static final int ALONG_GROUND = 2;

    private final SourceFile file;
    private final Res2dinvLines lines;
    private final List<String> notes = new ArrayList<>();
    private final List<Datum> data = new ArrayList<>();
    private final TreeSet<Double> known = new TreeSet<>();
    private int array;
    private int positions;
    private boolean resistances;
    private boolean chargeabilities;
    private boolean errors;

    private record Datum(int line, List<Place> electrodes, double value, double error) {}

    private Res2dinvReader(SourceFile file, String text) {
        this.file = file;
        lines = new Res2dinvLines(file.name(), text);
    }

    /** A title, a spacing and the array's number, then one more lone number or a remark; and soon a row of three or more. */
    static boolean recognises(String text) {
        Res2dinvLines lines = new Res2dinvLines("", text);
        List<List<String>> head = new ArrayList<>();
        for (int k = 0; k < 30; k++) {
            head.add(lines.peek());
            lines.skip();
        }
        return !head.get(0).isEmpty()
                && head.get(0).size() <= 2
                && head.get(0).stream().allMatch(Numbers::isNumber)
                && head.get(1).size() == 1
                && head.get(1).get(0).matches("\\d{1,2}")
                && !head.get(2).isEmpty()
                && (head.get(2).size() == 1 || !Numbers.resembles(head.get(2).get(0)))
                && head.stream()
                        .anyMatch(cells -> cells.size() >= 3 && cells.stream().allMatch(Numbers::resembles));
    }

    static Table read(SourceFile file, String text) {
        Res2dinvReader reader = new Res2dinvReader(file, text);
        int count = reader.readHeader();
        for (int k = 0; k < count; k++) {
            reader.readDatum("reading " + (k + 1) + " of the " + count + " that its header counts");
        }
        return reader.table(reader.readGround(count));
    }

    /** Gives the number of readings. */
    private int readHeader() {
        lines.skip();
        array = lines.whole(99, "the array's number");
        if ((array < 1 || array > 7) && array != GENERAL) {
            throw lines.bad("Sonde reads Res2DInv's arrays 1 to 7 and the general array, 11, but this is " + array
                    + "; save it as a general array, or as a table of the electrodes' x and z");
        }
        if (array == GENERAL) {
            lines.whole(99, "the number of the general array's kind");
        }
        if (lines.takesRemark("remote")) {
            notes.add("the places of the remote electrodes, from line " + lines.line()
                    + " on, are skipped: they are taken to be at infinity");
            while (!lines.peek().isEmpty() && !lines.takesRemark("factor")) {
                lines.skip();
            }
        }
        if (lines.takesRemark("") || array == GENERAL) {
            resistances = lines.whole(1, "0 for apparent resistivities or 1 for resistances") == 1;
        }
        int count = lines.whole(MAX_COUNT, "the number of readings");
        positions = lines.whole(ALONG_GROUND, "0, 1 or 2 for the kind of its positions");
        chargeabilities = lines.whole(99, "0, or 1 if it has induced polarisation") > 0;
        for (int k = 0; chargeabilities && k < 3; k++) {
            lines.skip();
        }
        errors = lines.takesRemark("error");
        if (errors) {
            lines.takesRemark("");
            lines.whole(0, "0 for errors in the data's unit");
        }
        return count;
    }

    private void readDatum(String what) {
        int more = 1 + (chargeabilities ? 1 : 0) + (errors ? 1 : 0);
        int before = array == 3 || array == 6 || array == 7 ? 3 : 2;
        double[] numbers = lines.numbers((array == GENERAL ? 5 : before) + more, what);
        if (array == GENERAL) {
            before = 1 + 2 * (int) numbers[0];
            if ((numbers[0] != 2 && numbers[0] != 3 && numbers[0] != 4) || numbers.length < before + more) {
                throw lines.bad(
                        "a reading of the general array gives 2, 3 or 4 for its electrodes, the x and z of each,"
                                + " and its value; this has " + numbers.length + " numbers, of which the first is "
                                + numbers[0]);
            }
        }
        if (!chargeabilities && Arrays.stream(numbers).skip(before + more).anyMatch(number -> number != 0)) {
            throw lines.bad(
                    "this reading has " + numbers.length + " numbers, where the header calls for " + (before + more));
        }
        data.add(new Datum(
                lines.line(),
                array == GENERAL ? general(numbers) : indexed(numbers[0], numbers[1], before == 3 ? numbers[2] : 1),
                numbers[before],
                errors ? numbers[before + more - 1] : Double.NaN));
    }

    /** Three electrodes are A, M and N, and two are A and M. */
    private static List<Place> general(double[] numbers) {
        int[] given = numbers[0] == 4
                ? new int[] {0, 1, 2, 3}
                : numbers[0] == 3 ? new int[] {0, -1, 1, 2} : new int[] {0, -1, 1, -1};
        return Arrays.stream(given)
                .mapToObj(k -> k < 0 ? Place.INFINITY : new Place(numbers[1 + 2 * k], 0, numbers[2 + 2 * k]))
                .toList();
    }

    /** A position is the leftmost electrode's, or the array's middle. That of a pole–dipole lies between A and M. */
    private List<Place> indexed(double position, double spacing, double n) {
        double[] offsets = switch (array) {
            case 1 -> new double[] {0, 3, 1, 2};
            case 2 -> new double[] {0, NONE, 1, NONE};
            case 3, 4 -> new double[] {1, 0, 1 + n, 2 + n};
            case 5 -> new double[] {0, 2, 1, 3};
            case 6 -> n > 0 ? new double[] {0, NONE, n, n + 1} : new double[] {1 - n, NONE, 1, 0};
            default -> new double[] {0, 2 * n + 1, n, n + 1};
        };
        double middle = array == 6
                ? (offsets[0] + offsets[2]) / 2
                : Arrays.stream(offsets).filter(Double::isFinite).max().orElseThrow() / 2;
        double first = position - (positions == MIDDLE_OR_HORIZONTAL ? middle * spacing : 0);
        return Arrays.stream(offsets)
                .mapToObj(offset -> Double.isNaN(offset)
                        ? Place.INFINITY
                        : new Place(merged(first + offset * spacing, spacing), 0, 0))
                .toList();
    }

    /** Files round mid-points, and fractions such as n = 1.333. So a position very near to one that was met before is that one. */
    private double merged(double position, double spacing) {
        double tolerance = ROUNDING * Math.abs(spacing);
        Double near = known.ceiling(position - tolerance);
        double merged = near != null && near <= position + tolerance ? near : tidy(position);
        known.add(merged);
        return merged;
    }

    static double tidy(double coordinate) {
        return Math.rint(coordinate * 1e6) / 1e6 + 0.0;
    }

    /** Nothing if the electrodes stay where the readings put them. */
    private Optional<Res2dinvGround> readGround(int count) {
        lines.takesRemark("topo");
        if (!lines.isRemark()
                && lines.peek().size() > 1
                && lines.peek().stream().anyMatch(cell -> !cell.matches("0"))) {
            lines.skip();
            throw lines.bad("more readings follow the " + count + " that the header counts; correct the count");
        }
        int kind = lines.isRemark() || lines.peek().size() != 1
                ? 0
                : lines.whole(ALONG_GROUND, "0, 1 or 2 for its topography");
        boolean alongGround = array != GENERAL || positions == ALONG_GROUND;
        SortedMap<Double, Double> points = new TreeMap<>();
        if (kind == 0) {
            boolean single = data.stream()
                    .flatMap(datum -> datum.electrodes().stream())
                    .filter(place -> !place.isInfinite())
                    .allMatch(place ->
                            points.computeIfAbsent(place.x() + 0.0, x -> place.elevation()) == place.elevation());
            noteTheRest();
            return alongGround && single && points.values().stream().distinct().count() > 1
                    ? Optional.of(Res2dinvGround.ofDistances(points, lines))
                    : Optional.empty();
        }
        for (int k = lines.whole(MAX_COUNT, "the number of its points of topography"); k > 0; k--) {
            double[] point = lines.numbers(2, "a point of its topography");
            points.put(point[0] + 0.0, point[1]);
        }
        if (points.isEmpty()) {
            return Optional.empty();
        }
        int first = lines.peek().size() == 1 && !lines.isRemark()
                ? lines.whole(points.size(), "the number of the point at the first electrode")
                : 1;
        noteTheRest();
        return Optional.of(
                kind == ALONG_GROUND
                        ? Res2dinvGround.ofDistances(points, lines)
                        : Res2dinvGround.ofHorizontal(points, alongGround, Math.max(first, 1) - 1));
    }

    /** Zeros end the file. Anything else sets up a fixed region, a layer of water or the like. */
    private void noteTheRest() {
        while (!lines.peek().isEmpty() && lines.peek().stream().allMatch("0"::equals)) {
            lines.skip();
        }
        if (!lines.peek().isEmpty()) {
            notes.add("the sections from line " + (lines.line() + 1)
                    + " on, such as fixed regions or water, are skipped");
        }
    }

    /** An apparent resistivity was worked out from the positions as given, so a moved electrode's needs its factor stated. */
    private Table table(Optional<Res2dinvGround> ground) {
        boolean factors = ground.isPresent() && !resistances;
        List<String> columns = new ArrayList<>(List.of(resistances ? Readings.RESISTANCE : Readings.RHOA));
        if (factors) {
            columns.add(Readings.FACTOR);
        }
        if (errors) {
            columns.add("sd");
        }
        Readings readings = new Readings(file, 1, columns);
        readings.warnings.addAll(Table.skipped(file.name(), notes));
        for (Datum datum : data) {
            List<String> cells = new ArrayList<>(List.of(Readings.cell(datum.value())));
            if (factors) {
                cells.add(Readings.cell(levelFactor(datum.electrodes())));
            }
            if (errors) {
                cells.add(Readings.cell(datum.error()));
            }
            readings.add(
                    datum.line(),
                    datum.electrodes().stream()
                            .map(place -> place.isInfinite() || ground.isEmpty()
                                    ? place
                                    : ground.get().at(place.x()))
                            .toList(),
                    cells);
        }
        return readings.table();
    }

    private static double levelFactor(List<Place> electrodes) {
        return Quadrupole.geometricFactor((current, potential) -> 1
                / Math.abs(
                        electrodes.get(current).x() - electrodes.get(potential).x()));
    }
}
