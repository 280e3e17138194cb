package sonde.formats.problem;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;

/** Reads a table of earthquakes' picks, and leaves out those that cannot be used. */
final class PickReader {
    /** The phases that may be a first arrival. */
    private static final Pattern FIRST_ARRIVAL = Pattern.compile("(?i)[PS][gnb*1]?");

    private static final int MIN_PICKS = 4;
    private static final int MIN_STATIONS = 3;

    private final ModelSchema model;
    private final Axis depths;
    private final Table source;
    private final Map<String, Integer> columns;
    private final List<Warning> warnings = new ArrayList<>();
    private final List<Warning> skipped = new ArrayList<>();
    private final StationPlaces places;
    private final EventPriors priors;

    /** By row of the source. */
    private final double[] times;

    private final double[] sds;
    private final BitSet used = new BitSet();
    private final BitSet kept = new BitSet();
    private final Map<String, Instant> bases = new HashMap<>();

    /** In the problem's own file every column that it names must be there. */
    PickReader(SourceFile file, ModelSchema model, Settings settings, FileSource files, Domain domain, boolean own) {
        if (!(domain instanceof Grid grid && grid.axisNames().equals(List.of("z")))) {
            throw settings.bad(
                    "field",
                    "the earthquakes model needs a field that varies along z alone, such as z = { from = -2, to = 30, cells = 32 }");
        }
        this.model = model;
        this.depths = grid.axes().get(0);
        this.source = Table.read(file, DataColumns.expected(model, settings));
        if (source.rows() == 0) {
            throw new InputException(file.name(), source.headerLine(), "the table has no rows of data");
        }
        this.columns = new DataColumns(source, model, settings, warnings::add).match(own);
        DataSet bare = new DataSet(source, model, columns, warnings, Optional.empty());
        Stream.concat(Arrivals.LABELS.stream(), Stream.of(model.observedColumn()))
                .forEach(bare::require);
        this.places = new StationPlaces(settings, files, source, columns, warnings::add);
        this.priors = new EventPriors(settings, files, depths, warnings::add);
        this.times = new double[source.rows()];
        this.sds = new double[source.rows()];
    }

    private int column(String name) {
        return Objects.requireNonNull(columns.get(name), name);
    }

    private String text(int row, String name) {
        return source.text(row, column(name));
    }

    private String wave(int row) {
        return text(row, Arrivals.PHASE).substring(0, 1).toUpperCase(Locale.ROOT);
    }

    private boolean isFitted(int row) {
        return used.get(row) && !Double.isNaN(times[row]);
    }

    /** With {@code whole}, the file holds all the picks of its events, so one that has too few is left out. */
    DataSet read(boolean whole) {
        kept.set(0, source.rows());
        skip(
                "picks of phases other than the first P and S",
                row -> !FIRST_ARRIVAL.matcher(text(row, Arrivals.PHASE)).matches(),
                Arrivals.PHASE);
        skip(
                "picks at stations that are not in " + StationPlaces.KEY,
                row -> !places.has(text(row, Arrivals.STATION)),
                Arrivals.STATION);
        boolean dated = IntStream.range(0, source.rows())
                .filter(row -> !source.isMissing(row, column(model.observedColumn())))
                .limit(1)
                .anyMatch(row -> PickTimes.isDated(text(row, model.observedColumn())));
        kept.stream().forEach(row -> parse(row, dated));
        skipLaterArrivals();
        Map<String, List<Integer>> byEvent = grouped(row -> text(row, Arrivals.EVENT));
        Set<String> unlocatable = byEvent.keySet().stream()
                .filter(event -> whole && !isLocatable(event, Objects.requireNonNull(byEvent.get(event))))
                .collect(Collectors.toSet());
        skip(
                "the picks of events with fewer than " + MIN_PICKS + " in use, or fewer than " + MIN_STATIONS
                        + " stations",
                row -> unlocatable.contains(text(row, Arrivals.EVENT)),
                Arrivals.EVENT);
        if (kept.stream().noneMatch(this::isFitted)) {
            throw new InputException(
                    source.file(),
                    "no pick can be used. "
                            + skipped.stream().map(Warning::message).collect(Collectors.joining(" ")));
        }
        return dataSet(dated);
    }

    private <K> Map<K, List<Integer>> grouped(Function<Integer, K> key) {
        return kept.stream().boxed().collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()));
    }

    /** One warning tells of all the rows that are left out for a reason, with some of their values in a column. */
    private void skip(String what, IntPredicate test, String name) {
        int[] rows = kept.stream().filter(test).toArray();
        List<String> values = Arrays.stream(rows)
                .mapToObj(row -> "'" + text(row, name) + "'")
                .distinct()
                .toList();
        Arrays.stream(rows).forEach(kept::clear);
        if (rows.length > 0) {
            skipped.add(new Warning(
                    Table.SKIPPED_LINES,
                    source.file() + ": " + what + " are skipped: "
                            + Figures.lines(
                                    Arrays.stream(rows).map(source::line).toArray()) + ", of "
                            + String.join(", ", values.subList(0, Math.min(values.size(), 10)))
                            + (values.size() > 10 ? " and more." : ".")));
        }
    }

    /** A weight divides the noise, whatever its sign, and one of zero takes a pick out of use. */
    private void parse(int row, boolean dated) {
        Stream.of(Arrivals.EVENT, Arrivals.STATION)
                .filter(name -> text(row, name).isEmpty())
                .forEach(name -> {
                    throw source.bad(row, "the " + name + " is missing; fill it in, or remove the row");
                });
        int time = column(model.observedColumn());
        if (dated && !source.isMissing(row, time)) {
            bases.putIfAbsent(
                    text(row, Arrivals.EVENT),
                    PickTimes.instant(source, row, time).truncatedTo(ChronoUnit.SECONDS));
        }
        times[row] = PickTimes.seconds(source, row, time, Optional.ofNullable(bases.get(text(row, Arrivals.EVENT))));
        boolean wanted = new UnusedRows(source, model, columns).isUsed(row);
        ToDoubleFunction<String> factor = name -> !columns.containsKey(name)
                ? 1
                : wanted && !Double.isNaN(times[row])
                        ? source.present(row, column(name))
                        : source.isPlainNumber(row, column(name)) ? source.number(row, column(name)) : Double.NaN;
        double weight = Math.abs(factor.applyAsDouble(Arrivals.WEIGHT));
        double sd = factor.applyAsDouble(DataSet.SD);
        used.set(row, wanted && weight != 0);
        if (isFitted(row) && !(sd > 0)) {
            throw source.bad(row, "the pick's error must be positive, not " + Figures.full(sd));
        }
        sds[row] = weight > 0 && sd > 0 ? sd / weight : Double.NaN;
    }

    /** Of Pg and Pn at one station, only the earlier is the first arrival. */
    private void skipLaterArrivals() {
        BitSet later = new BitSet();
        for (List<Integer> rows : grouped(
                        row -> List.of(text(row, Arrivals.EVENT), text(row, Arrivals.STATION), wave(row)))
                .values()) {
            rows.stream()
                    .filter(this::isFitted)
                    .min(Comparator.comparingDouble(row -> times[row]))
                    .ifPresent(first -> rows.stream()
                            .filter(row -> times[row] > times[first]
                                    && !text(row, Arrivals.PHASE).equalsIgnoreCase(text(first, Arrivals.PHASE)))
                            .forEach(later::set));
        }
        skip("picks that follow another phase of the same wave", later::get, Arrivals.PHASE);
    }

    private boolean isLocatable(String event, List<Integer> rows) {
        List<String> stations = rows.stream()
                .filter(this::isFitted)
                .map(row -> text(row, Arrivals.STATION))
                .toList();
        return priors.isShot(event)
                ? !stations.isEmpty()
                : stations.size() >= MIN_PICKS && Set.copyOf(stations).size() >= MIN_STATIONS;
    }

    private DataSet dataSet(boolean dated) {
        int[] rows = kept.stream().toArray();
        List<String> names =
                Arrays.stream(rows).mapToObj(row -> text(row, Arrivals.STATION)).toList();
        Optional<LocalProjection> projection = places.projection(names);
        Map<String, Arrivals.Station> stations = new HashMap<>();
        List<EventPriors.Pick> picks = Arrays.stream(rows)
                .mapToObj(row -> new EventPriors.Pick(
                        text(row, Arrivals.EVENT),
                        stations.computeIfAbsent(
                                text(row, Arrivals.STATION), name -> places.station(name, projection, depths)),
                        wave(row),
                        isFitted(row) ? times[row] : Double.NaN))
                .toList();
        Map<String, Integer> shown = new LinkedHashMap<>(columns);
        Map<String, double[]> numbers = new HashMap<>(Map.of(
                model.observedColumn(),
                Arrays.stream(rows).mapToDouble(row -> times[row]).toArray()));
        IntStream.range(0, 3)
                .forEach(axis -> numbers.put(
                        "receiver_" + Keys.AXES.get(axis),
                        picks.stream()
                                .mapToDouble(pick -> pick.station().place()[axis])
                                .toArray()));
        if (columns.containsKey(DataSet.SD) || columns.containsKey(Arrivals.WEIGHT)) {
            shown.computeIfAbsent(DataSet.SD, absent -> column(Arrivals.WEIGHT));
            numbers.put(
                    DataSet.SD, Arrays.stream(rows).mapToDouble(row -> sds[row]).toArray());
        }
        if (dated) {
            shown.put("date_time", column(model.observedColumn()));
        }
        Arrivals arrivals = priors.arrivals(
                new DataSet(source, model, columns, warnings, Optional.empty()),
                picks,
                bases,
                places.isGeographic(),
                projection);
        return new DataSet(source.select(kept::get, skipped), model, shown, warnings, Optional.empty())
                .holding(numbers, row -> used.get(rows[row]), arrivals);
    }
}
