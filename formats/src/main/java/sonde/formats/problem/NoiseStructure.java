package sonde.formats.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.tomlj.Toml;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.noise.CorrelatedErrors;
import sonde.inference.noise.SharedErrors;
import sonde.inference.posterior.Parameter;

/**
 * Reads {@code shared} and {@code correlated} under {@code [noise]} and {@code [noise.GROUP]}. A group that states either has its
 * own, and otherwise takes part in that of {@code [noise]}.
 */
final class NoiseStructure {
    static final String SHARED = "shared";
    static final String CORRELATED = "correlated";
    static final List<String> CORRELATED_KEYS = List.of("within", "along", "sd", "length");

    /** Under {@code shared}, this stands for all four electrodes of a reading. */
    private static final String ELECTRODE = "electrode";

    /** Each evaluation factors a dense matrix over all shared terms. */
    private static final int MAX_TERMS = 2000;

    private final Settings settings;
    private final NoiseSection noise;
    private final List<DataSet> tables;
    private final DataKeys keys;
    private final List<String> groupOfRow;
    private final double spread;

    /** The rows are those of some tables end to end, of which the first is the problem's own. */
    NoiseStructure(Settings settings, NoiseSection noise, List<DataSet> tables) {
        this.settings = settings;
        this.noise = noise;
        this.tables = tables;
        this.keys = new DataKeys(settings, tables);
        this.groupOfRow = tables.stream()
                .flatMap(data -> IntStream.range(0, data.rows()).mapToObj(row -> noise.groupOf(data, row)))
                .toList();
        DataSet own = tables.get(0);
        this.spread = NoiseSection.spread(IntStream.range(0, own.rows())
                .filter(own::isFitted)
                .mapToDouble(own::observed)
                .toArray());
    }

    /** The keys under one of a group's tables. A group of the data that has the table's name keeps its meaning. */
    private List<String> stated(String group, String table) {
        return group.isEmpty() && noise.named().contains(table)
                ? List.of()
                : settings.keysUnder(NoiseSection.sectionOf(group) + "." + table);
    }

    /** The groups that state a table, each with the rows that it covers. */
    private Map<String, IntPredicate> owners(String table) {
        Map<String, IntPredicate> owners = new LinkedHashMap<>();
        Set<String> stating = noise.named().stream()
                .filter(group -> !stated(group, table).isEmpty())
                .collect(Collectors.toCollection(TreeSet::new));
        if (!stated("", table).isEmpty()) {
            owners.put("", row -> !stating.contains(groupOfRow.get(row)));
        }
        stating.forEach(group -> owners.put(group, row -> groupOfRow.get(row).equals(group)));
        return owners;
    }

    private Parameter parameter(String name, String group, String key, Supplier<String> auto) {
        settings.choose(key, auto);
        return new Parameter(
                name + (group.isEmpty() ? "" : "_" + group) + settings.suffixOf("noise"),
                DistributionText.positive(settings, key));
    }

    /** From an error that would never be noticed, to one that would hide the whole signal. */
    private String broadSd() {
        return PriorSection.logUniform(1e-3 * spread, spread);
    }

    List<SharedErrors> shared() {
        List<SharedErrors> shared = new ArrayList<>();
        owners(SHARED).forEach((group, covers) -> {
            for (String key : stated(group, SHARED)) {
                List<String> path = Toml.parseDottedKey(key);
                String name = path.get(path.size() - 1);
                if (settings.isSet(key) && settings.isNumber(key) && settings.number(key) == 0) {
                    continue;
                }
                SharedErrors errors =
                        name.equals(ELECTRODE) && tables.get(0).model().hasElectrodes()
                                ? byElectrode(group, key, covers)
                                : byColumn(name, group, key, covers);
                shared.add(errors);
                if (shared.stream().mapToInt(kind -> kind.labels().size()).sum() > MAX_TERMS) {
                    throw settings.bad(
                            key,
                            name + " has " + Figures.count(errors.labels().size())
                                    + " values, and the noise can have at most " + Figures.count(MAX_TERMS)
                                    + " shared terms in all; name a column with fewer");
                }
            }
        });
        return shared;
    }

    private SharedErrors byColumn(String name, String group, String key, IntPredicate covers) {
        return terms(
                name,
                parameter("noise_shared_" + name, group, key, this::broadSd),
                List.of(keys.labels(name, key)),
                covers,
                DoubleStream.generate(() -> 1).limit(groupOfRow.size()).toArray());
    }

    /** A poor contact or a misplaced electrode changes every reading that uses it by a share, whatever its part in them. */
    private SharedErrors byElectrode(String group, String key, IntPredicate covers) {
        ResistivityData own = new ResistivityData(tables.get(0));
        return terms(
                ELECTRODE,
                parameter("noise_shared_" + ELECTRODE, group, key, () -> PriorSection.logUniform(0.002, 0.1)),
                IntStream.range(0, ResistivityData.ELECTRODES.size())
                        .mapToObj(electrode -> tables.stream()
                                .flatMap(data -> new ResistivityData(data).labels(electrode))
                                .toList())
                        .toList(),
                covers,
                tables.stream()
                        .flatMapToDouble(data -> own.expectedValues(new ResistivityData(data)))
                        .toArray());
    }

    /** A row has a term for each of its labels that is not empty. They are given column by column. */
    private static SharedErrors terms(
            String name, Parameter sd, List<List<String>> labels, IntPredicate covers, double[] loadings) {
        Map<String, Integer> terms = new LinkedHashMap<>();
        int[][] termsOfRow = IntStream.range(0, loadings.length)
                .mapToObj(row -> labels.stream()
                        .map(column -> column.get(row))
                        .filter(label -> covers.test(row) && !label.isEmpty())
                        .mapToInt(label -> terms.computeIfAbsent(label, fresh -> terms.size()))
                        .toArray())
                .toArray(int[][]::new);
        return new SharedErrors(name, sd, List.copyOf(terms.keySet()), termsOfRow, loadings);
    }

    List<CorrelatedErrors> correlated() {
        List<CorrelatedErrors> correlated = new ArrayList<>();
        owners(CORRELATED).forEach((group, covers) -> {
            String table = NoiseSection.sectionOf(group) + "." + CORRELATED;
            if (!settings.isSet(table + ".along")) {
                throw settings.bad(
                        table,
                        table + " needs the column along which errors are correlated, such as along = \"receiver\"");
            }
            List<double[]> places = keys.places(settings.text(table + ".along"), table + ".along");
            List<String> labels = settings.isSet(table + ".within")
                    ? keys.labels(settings.text(table + ".within"), table + ".within")
                    : Collections.nCopies(places.size(), "");
            Map<String, List<Integer>> members = IntStream.range(0, places.size())
                    .filter(row -> covers.test(row) && Dense.isFinite(places.get(row)))
                    .boxed()
                    .collect(Collectors.groupingBy(labels::get, LinkedHashMap::new, Collectors.toList()));
            int[] seriesOfRow = new int[places.size()];
            double[] positions = new double[places.size()];
            Arrays.fill(seriesOfRow, -1);
            List<double[]> sorted = new ArrayList<>();
            for (List<Integer> rows : members.values()) {
                double[] along =
                        DataKeys.alongTheirLine(rows.stream().map(places::get).toList());
                for (int k = 0; k < along.length; k++) {
                    seriesOfRow[rows.get(k)] = sorted.size();
                    positions[rows.get(k)] = along[k];
                }
                sorted.add(Arrays.stream(along).distinct().sorted().toArray());
            }
            correlated.add(new CorrelatedErrors(
                    parameter("noise_correlated", group, table + ".sd", this::broadSd),
                    parameter("noise_length", group, table + ".length", () -> broadLength(sorted)),
                    seriesOfRow,
                    positions));
        });
        return correlated;
    }

    /** From the usual gap between neighbours, below which errors are independent, to the longest series, beyond which they are shared. */
    private static String broadLength(List<double[]> series) {
        double[] gaps = series.stream()
                .flatMapToDouble(along -> IntStream.range(1, along.length).mapToDouble(k -> along[k] - along[k - 1]))
                .toArray();
        double gap = gaps.length == 0 ? 1 : Sample.of(gaps).quantile(0.5);
        return PriorSection.logUniform(
                gap,
                series.stream()
                        .mapToDouble(along -> along[along.length - 1] - along[0])
                        .reduce(2 * gap, Math::max));
    }
}
