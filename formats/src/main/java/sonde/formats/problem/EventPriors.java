package sonde.formats.problem;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.posterior.LocalParameters;
import sonde.inference.posterior.Parameter;

/** Makes the unknowns of a set of picks: each event's place and origin time, and each station's terms. */
final class EventPriors {
    private static final String SHOTS = "model.shots";
    private static final String ORIGIN_TIME = "origin_time";
    private static final List<String> COORDINATES = List.of("x", "y", "z", ORIGIN_TIME);
    private static final int DEPTH = 2;

    /** An origin time is flat for this many times an event's usual duration to either side, which is as good as without limit. */
    private static final double TIME_RANGE = 1000;

    /** The terms have a dense matrix. */
    private static final int MAX_TERMS = 3000;

    /** A search starts among the stations of so many of an event's earliest picks. */
    private static final int EARLIEST = 5;

    private final Settings settings;
    private final Axis depths;
    private final Optional<PlaceColumns> shots;
    private final Map<String, Integer> shotRows = new HashMap<>();

    /** One row; its time is NaN unless it is fitted. */
    record Pick(String event, Arrivals.Station station, String wave, double time) {
        boolean isFitted() {
            return !Double.isNaN(time);
        }
    }

    EventPriors(Settings settings, FileSource files, Axis depths, Consumer<Warning> warnings) {
        this.settings = settings;
        this.depths = depths;
        this.shots = Optional.of(SHOTS)
                .filter(settings::isSet)
                .map(key -> ColumnChoices.read(
                        settings, files, key, StationPlaces.columnsBeside(Arrivals.EVENT, ORIGIN_TIME), warnings))
                .map(table -> PlaceColumns.of(table, "source_", Map.of(), ""));
        shots.map(PlaceColumns::table).ifPresent(table -> {
            int names = table.require(List.of(Arrivals.EVENT))[0];
            for (int row = 0; row < table.rows(); row++) {
                if (shotRows.put(table.text(row, names), row) != null) {
                    throw table.bad(row, "the shot " + table.text(row, names) + " is listed twice");
                }
            }
        });
    }

    boolean isShot(String event) {
        return shotRows.containsKey(event);
    }

    private static <K> Map<K, List<Integer>> grouped(List<Pick> picks, Function<Pick, K> key) {
        return IntStream.range(0, picks.size())
                .boxed()
                .collect(Collectors.groupingBy(
                        row -> key.apply(picks.get(row)), LinkedHashMap::new, Collectors.toList()));
    }

    Arrivals arrivals(
            DataSet source,
            List<Pick> picks,
            Map<String, Instant> bases,
            boolean geographic,
            Optional<LocalProjection> projection) {
        shots.filter(columns -> columns.geographic() != geographic).ifPresent(columns -> {
            throw settings.bad(
                    SHOTS,
                    "give the shots and the stations in the same way: both with x and y, or both with longitude and latitude");
        });
        Map<String, List<Integer>> byEvent = grouped(picks, Pick::event);
        Function<List<Integer>, List<Pick>> fitted = rows -> rows.stream()
                .map(picks::get)
                .filter(Pick::isFitted)
                .sorted(Comparator.comparingDouble(Pick::time))
                .toList();
        double[] durations = byEvent.values().stream()
                .map(fitted)
                .filter(own -> own.size() > 1)
                .mapToDouble(own -> own.get(own.size() - 1).time() - own.get(0).time())
                .filter(span -> span > 0)
                .toArray();
        double duration = durations.length == 0 ? 1 : Sample.of(durations).quantile(0.5);
        List<Arrivals.Station> stations =
                picks.stream().map(Pick::station).distinct().toList();
        List<Distribution> volume = volume(stations);
        List<Arrivals.Event> events = new ArrayList<>();
        List<LocalParameters.Block> blocks = new ArrayList<>();
        byEvent.forEach((name, rows) -> {
            List<Pick> own = fitted.apply(rows);
            Arrivals.Event event =
                    new Arrivals.Event(name, Optional.ofNullable(bases.get(name)), own.size(), isShot(name));
            events.add(event);
            blocks.add(block(event, rows, guess(own), volume, TIME_RANGE * duration, projection));
        });
        if (picks.stream().anyMatch(pick -> pick.wave().equals("S")) && !settings.hasSection("fields.vp_vs")) {
            settings.choose("parameters.vp_vs", () -> "normal(1.75, 0.15)");
        }
        List<Arrivals.Term> terms = new ArrayList<>();
        LocalParameters locals = withTerms(picks, duration, blocks, terms);
        return new Arrivals(
                source,
                events,
                stations,
                terms,
                picks.stream().map(Pick::wave).toList(),
                geographic,
                projection,
                duration,
                locals);
    }

    /** The priors of x, y and z: the stations' box with a margin, and the field's depths. */
    private List<Distribution> volume(List<Arrivals.Station> stations) {
        List<Sample> sides = IntStream.range(0, 2)
                .mapToObj(axis -> Sample.of(stations.stream()
                        .mapToDouble(station -> station.place()[axis])
                        .toArray()))
                .toList();
        double size = sides.stream()
                .mapToDouble(side -> side.quantile(1) - side.quantile(0))
                .reduce(depths.to() - depths.from(), Math::max);
        settings.choose("model.margin", () -> Figures.rounded(size, 2));
        double margin = settings.number("model.margin");
        if (!(margin > 0)) {
            throw settings.bad(
                    "model.margin",
                    "model.margin is how far beyond the stations an event may be, and must be positive");
        }
        double top = settings.number("model.top", depths.from());
        if (top < depths.from() || top >= depths.to()) {
            throw settings.bad("model.top", "model.top is the least depth of an event, and must be within field.z");
        }
        return Stream.<Distribution>concat(
                        sides.stream()
                                .map(side -> new Distributions.Uniform(
                                        side.quantile(0) - margin, side.quantile(1) + margin)),
                        Stream.of(new Distributions.Uniform(top, depths.to())))
                .toList();
    }

    /** From an event's fitted picks, in order of time. Medians keep a wild pick from deciding it. */
    private double[] guess(List<Pick> picks) {
        List<Pick> earliest = picks.subList(0, Math.min(picks.size(), EARLIEST));
        ToDoubleFunction<ToDoubleFunction<Pick>> median = value -> picks.isEmpty()
                ? 0
                : Sample.of(earliest.stream().mapToDouble(value).toArray()).quantile(0.5);
        return new double[] {
            median.applyAsDouble(pick -> pick.station().place()[0]),
            median.applyAsDouble(pick -> pick.station().place()[1]),
            depths.centre(depths.cells() / 2),
            median.applyAsDouble(Pick::time)
        };
    }

    private LocalParameters.Block block(
            Arrivals.Event event,
            List<Integer> rows,
            double[] guess,
            List<Distribution> volume,
            double timeRange,
            Optional<LocalProjection> projection) {
        List<Distribution> priors = new ArrayList<>(volume);
        priors.add(new Distributions.Uniform(guess[3] - timeRange, guess[3] + timeRange));
        double[] known = event.shot() ? shot(event, projection) : new double[0];
        for (int k = 0; k < known.length; k++) {
            if (!Double.isNaN(known[k])) {
                priors.set(k, new Distributions.Fixed(known[k]));
                guess[k] = known[k];
            }
        }
        return new LocalParameters.Block(
                IntStream.range(0, guess.length)
                        .mapToObj(k -> new Parameter(COORDINATES.get(k) + "." + event.name(), priors.get(k)))
                        .toList(),
                rows.stream().mapToInt(row -> row).toArray(),
                guess,
                DEPTH);
    }

    /** Its place, and its origin time or NaN. */
    private double[] shot(Arrivals.Event event, Optional<LocalProjection> projection) {
        PlaceColumns columns = shots.orElseThrow();
        int row = Objects.requireNonNull(shotRows.get(event.name()));
        double[] known = Arrays.copyOf(StationPlaces.projected(columns, row, projection, depths), COORDINATES.size());
        OptionalInt time = columns.table().find(ORIGIN_TIME);
        known[3] =
                time.isPresent() ? PickTimes.seconds(columns.table(), row, time.getAsInt(), event.base()) : Double.NaN;
        return known;
    }

    /** Lists the terms too. */
    private LocalParameters withTerms(
            List<Pick> picks, double duration, List<LocalParameters.Block> blocks, List<Arrivals.Term> terms) {
        List<Parameter> sds = new ArrayList<>();
        List<LocalParameters.Effect> effects = new ArrayList<>();
        int[] effectOfRow = new int[picks.size()];
        Arrays.fill(effectOfRow, -1);
        for (String wave : picks.stream().map(Pick::wave).distinct().sorted().toList()) {
            String name = "station_sd_" + wave.toLowerCase(Locale.ROOT);
            String key = "model." + name;
            settings.choose(key, () -> "half-normal(" + Figures.rounded(duration / 30, 2) + ")");
            if (settings.isNumber(key) && settings.number(key) == 0) {
                continue;
            }
            Parameter sd = new Parameter(name, DistributionText.positive(settings, key));
            sds.add(sd);
            grouped(picks, Pick::station).forEach((station, all) -> {
                List<Integer> rows = all.stream()
                        .filter(row -> picks.get(row).wave().equals(wave))
                        .toList();
                if (!rows.isEmpty()) {
                    rows.forEach(row -> effectOfRow[row] = effects.size());
                    effects.add(new LocalParameters.Effect(
                            "delay_" + wave.toLowerCase(Locale.ROOT) + "." + station.name(), sd));
                    terms.add(new Arrivals.Term(station, wave, (int)
                            rows.stream().map(picks::get).filter(Pick::isFitted).count()));
                }
            });
            if (effects.size() > MAX_TERMS) {
                throw settings.bad(
                        key,
                        "there can be at most " + Figures.count(MAX_TERMS)
                                + " station terms; use fewer stations, or set " + key + " = 0");
            }
        }
        return new LocalParameters(sds, effects, effectOfRow, blocks);
    }
}
