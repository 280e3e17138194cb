package sonde.models.traveltime;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import sonde.models.Section.Point;

/**
 * One solve, and the picks that it serves.
 *
 * @param rows of the data
 * @param receivers one for each of those
 */
record Shot(Point source, int[] rows, List<Point> receivers) {

    /**
     * Covers the picks with few solves. A time is the same both ways, so either end of a pick can be its source: the
     * sensor with the most picks left is taken next.
     */
    static List<Shot> covering(List<Point> sources, List<Point> receivers) {
        Map<Point, Set<Integer>> open = new LinkedHashMap<>();
        for (List<Point> ends : List.of(sources, receivers)) {
            for (int row = 0; row < ends.size(); row++) {
                open.computeIfAbsent(ends.get(row), end -> new TreeSet<>()).add(row);
            }
        }
        List<Shot> shots = new ArrayList<>();
        while (!open.isEmpty()) {
            Map.Entry<Point, Set<Integer>> busiest = Collections.max(
                    open.entrySet(),
                    Comparator.comparingInt(entry -> entry.getValue().size()));
            Point origin = busiest.getKey();
            int[] rows = busiest.getValue().stream().mapToInt(Integer::intValue).toArray();
            List<Point> ends = new ArrayList<>();
            open.remove(origin);
            for (int row : rows) {
                Point end = sources.get(row).equals(origin) ? receivers.get(row) : sources.get(row);
                ends.add(end);
                open.computeIfPresent(end, (sensor, left) -> left.remove(row) && left.isEmpty() ? null : left);
            }
            shots.add(new Shot(origin, rows, ends));
        }
        return shots;
    }
}
