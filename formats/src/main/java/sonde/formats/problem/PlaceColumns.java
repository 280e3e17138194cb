package sonde.formats.problem;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.table.Table;
import sonde.inference.Figures;

/**
 * The columns of a table that place a station or a shot: x, y and z in the problem's units, or longitude and latitude with z in km.
 *
 * @param columns by the name that they stand for: two across, and one down unless a geographic table has none
 */
record PlaceColumns(Table table, boolean geographic, Map<String, Integer> columns) {
    static final List<String> GEOGRAPHIC = List.of("longitude", "latitude");
    static final String ELEVATION = "elevation";
    private static final Map<String, List<String>> ALIASES = Map.of(
            "longitude",
            List.of("lon", "long"),
            "latitude",
            List.of("lat"),
            ELEVATION,
            List.of("elev"),
            "z",
            List.of("depth"));

    /**
     * Finds them under their names, with or without a prefix such as "receiver_".
     *
     * @param picked columns that are known already, by the names in {@link #columns}
     * @param remedy what else could give the places, for the message if the table does not
     */
    static PlaceColumns of(Table table, String prefix, Map<String, Integer> picked, String remedy) {
        Map<String, Integer> found = new LinkedHashMap<>();
        Predicate<String> finds = name -> {
            String key = Keys.AXES.contains(name) ? prefix + name : name;
            Stream.concat(
                            Stream.ofNullable(picked.get(key)),
                            Stream.concat(Stream.of(name), ALIASES.getOrDefault(name, List.of()).stream())
                                    .flatMap(alias -> Stream.of(prefix + alias, "station_" + alias, alias))
                                    .flatMap(alias -> table.find(alias).stream().boxed()))
                    .findFirst()
                    .ifPresent(column -> found.put(key, column));
            return found.containsKey(key);
        };
        boolean geographic = !(finds.test("x") && finds.test("y"));
        if (geographic) {
            found.clear();
        }
        boolean across = !geographic || GEOGRAPHIC.stream().allMatch(finds);
        boolean down = finds.test(ELEVATION)
                && !picked.containsKey(prefix + "z")
                && table.find("z").isEmpty();
        if (!down) {
            found.remove(ELEVATION);
            down = finds.test("z");
        }
        if (!across || !(down || geographic)) {
            throw new InputException(
                    table.file(),
                    table.headerLine(),
                    "this needs the columns " + prefix + "x, " + prefix + "y and " + prefix
                            + "z, or longitude, latitude and elevation" + remedy + "; " + table.listing());
        }
        return new PlaceColumns(table, geographic, found);
    }

    /** The two coordinates across as they are written, and the depth. A geographic table's elevation is in metres, unless it says km. */
    double[] at(int row) {
        int[] indices = columns.values().stream().mapToInt(column -> column).toArray();
        double[] place = Arrays.copyOf(table.present(row, indices), 3);
        boolean upwards = columns.containsKey(ELEVATION);
        String unit = indices.length > 2 ? table.unit(indices[2]).toLowerCase(Locale.ROOT) : "";
        boolean metres = geographic && (upwards ? !unit.startsWith("km") : unit.matches("m\\b.*"));
        place[2] = place[2] * (upwards ? -1 : 1) / (metres ? 1000 : 1) + 0.0;
        if (geographic && (Math.abs(place[0]) > 360 || Math.abs(place[1]) > 90)) {
            throw table.bad(
                    row,
                    "there is no longitude " + Figures.full(place[0]) + " and latitude " + Figures.full(place[1])
                            + "; check their order, or give projected coordinates under a header with x, y and z");
        }
        return place;
    }
}
