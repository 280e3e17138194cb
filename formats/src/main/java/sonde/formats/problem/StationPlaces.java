package sonde.formats.problem;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Axis;

/** Where the stations of some picks are: in the file that {@code model.stations} names, or else in the picks' own columns. */
final class StationPlaces {
    static final String KEY = "model.stations";
    private static final List<String> CENTRE = List.of("model.longitude", "model.latitude");

    /** A flat Earth is of no use beyond this many kilometres from the centre. */
    private static final double MAX_DISTANCE = 2000;

    private final Settings settings;
    private final PlaceColumns columns;

    /** Each station's first row in the table of places. */
    private final Map<String, Integer> rows = new HashMap<>();

    private final Map<String, Integer> conflicts = new HashMap<>();

    /** Adds any columns of places to those of the picks. */
    StationPlaces(
            Settings settings,
            FileSource files,
            Table picks,
            Map<String, Integer> ofPicks,
            Consumer<Warning> warnings) {
        this.settings = settings;
        Table table = settings.isSet(KEY)
                ? ColumnChoices.read(settings, files, KEY, columnsBeside(Arrivals.STATION), warnings)
                : picks;
        this.columns = settings.isSet(KEY)
                ? PlaceColumns.of(table, "receiver_", Map.of(), "")
                : PlaceColumns.of(table, "receiver_", ofPicks, ", or a file of stations in " + KEY);
        if (!settings.isSet(KEY)) {
            ofPicks.putAll(columns.columns());
        }
        int names = settings.isSet(KEY)
                ? table.require(List.of(Arrivals.STATION))[0]
                : Objects.requireNonNull(ofPicks.get(Arrivals.STATION));
        for (int row = 0; row < table.rows(); row++) {
            Integer first = rows.putIfAbsent(table.text(row, names), row);
            if (first != null && !Arrays.equals(columns.at(first), columns.at(row))) {
                conflicts.putIfAbsent(table.text(row, names), row);
            }
        }
    }

    /** The names that a table of places may have. */
    static List<String> columnsBeside(String... others) {
        return Stream.of(List.of(others), Keys.AXES, PlaceColumns.GEOGRAPHIC, List.of(PlaceColumns.ELEVATION))
                .flatMap(List::stream)
                .toList();
    }

    boolean has(String station) {
        return rows.containsKey(station);
    }

    boolean isGeographic() {
        return columns.geographic();
    }

    /** Left out, its centre is the median place of the stations of some picks. */
    Optional<LocalProjection> projection(List<String> picked) {
        for (int axis = 0; axis < 2 && isGeographic(); axis++) {
            int own = axis;
            settings.choose(CENTRE.get(axis), () -> {
                double[] values = picked.stream()
                        .mapToDouble(station -> columns.at(row(station))[own])
                        .sorted()
                        .toArray();
                return Figures.rounded(values[values.length / 2], 7);
            });
        }
        if (CENTRE.stream().noneMatch(settings::isSet)) {
            return Optional.empty();
        }
        if (!(Math.abs(settings.number(CENTRE.get(1))) < 90)) {
            throw settings.bad(CENTRE.get(1), CENTRE.get(1) + " must be between -90 and 90");
        }
        return Optional.of(new LocalProjection(settings.number(CENTRE.get(0)), settings.number(CENTRE.get(1))));
    }

    private int row(String station) {
        return Objects.requireNonNull(rows.get(station));
    }

    Arrivals.Station station(String name, Optional<LocalProjection> projection, Axis depths) {
        Integer conflict = conflicts.get(name);
        if (conflict != null) {
            throw columns.table()
                    .bad(
                            conflict,
                            "the station " + name + " is at another place on line "
                                    + columns.table().line(row(name)) + "; give each place a name of its own");
        }
        return new Arrivals.Station(name, projected(columns, row(name), projection, depths));
    }

    /** One row's place in the model's coordinates. It must be within the field's depths. */
    static double[] projected(PlaceColumns columns, int row, Optional<LocalProjection> projection, Axis depths) {
        double[] place = columns.at(row);
        if (columns.geographic()) {
            System.arraycopy(projection.orElseThrow().forward(place[0], place[1]), 0, place, 0, 2);
            if (Math.hypot(place[0], place[1]) > MAX_DISTANCE) {
                throw columns.table()
                        .bad(
                                row,
                                "this place is " + Figures.rounded(Math.hypot(place[0], place[1]), 2)
                                        + " km from the network's centre, and the model takes the Earth to be flat; check its signs, or leave it out");
            }
        }
        if (!depths.contains(place[2])) {
            throw columns.table().bad(row, depths.outside("the depth z", place[2]) + ". Widen field.z");
        }
        return place;
    }
}
