package sonde.formats.problem;

import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.inference.posterior.LocalParameters;

/**
 * What a table of earthquakes' picks holds beyond its numbers. The model's coordinates are the table's own, or kilometres in the
 * projection if it is geographic.
 *
 * @param source the table as it was read, with all its rows
 * @param events in the order of the blocks
 * @param terms in the order of the effects
 * @param waves P or S, by row
 * @param projection also present where the problem says where its own x and y are on the globe
 * @param duration from an event's first pick to its last, typically
 */
public record Arrivals(
        DataSet source,
        List<Event> events,
        List<Station> stations,
        List<Term> terms,
        List<String> waves,
        boolean geographic,
        Optional<LocalProjection> projection,
        double duration,
        LocalParameters locals) {
    static final String EVENT = "event";
    static final String STATION = "station";
    static final String PHASE = "phase";
    static final String WEIGHT = "weight";

    /** The columns that hold names. */
    public static final List<String> LABELS = List.of(EVENT, STATION, PHASE);

    /**
     * An earthquake or a shot.
     *
     * @param base what its times are counted from, if they are dated
     * @param picks how many are fitted
     */
    public record Event(String name, Optional<Instant> base, int picks, boolean shot) {}

    /** Its place is in the model's coordinates. */
    public record Station(String name, double[] place) {}

    /** A station's delay of one wave. */
    public record Term(Station station, String wave, int picks) {}

    /** The two coordinates across of a place, as the user gave them. */
    public double[] asGiven(double[] place) {
        return geographic ? projection.orElseThrow().inverse(place[0], place[1]) : Arrays.copyOf(place, 2);
    }

    /** The keys that a problem without {@code [noise]} gets: heavy tails, and a level for each wave. */
    static Map<String, String> usualNoise(DataSet data) {
        Map<String, String> keys = new LinkedHashMap<>(Map.of("distribution", "student-t(4)"));
        Set<String> groups = IntStream.range(0, data.rows())
                .filter(data::isFitted)
                .mapToObj(data::group)
                .collect(Collectors.toSet());
        if (groups.contains("S") && groups.size() > 1) {
            keys.put(data.hasSd() ? "S.scale" : "S.sd", Settings.AUTO);
        }
        return keys;
    }
}
