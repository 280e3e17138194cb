package sonde.formats.problem;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distributions;
import sonde.inference.noise.CorrelatedErrors;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.noise.SharedErrors;
import sonde.inference.noise.StructuredNoise;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;

/**
 * The noise of a problem: an independent level for each {@code [noise.GROUP]} and one that all other rows share, and any
 * {@link NoiseStructure}.
 *
 * @param scales whether the levels multiply an {@code sd} column, or are standard deviations themselves
 * @param named the groups that have a section of their own
 */
public record NoiseSection(Settings settings, boolean scales, List<String> named, List<Level> levels) {
    private static final List<String> LEVEL_KEYS = List.of("sd", "scale", "distribution", "relative");

    /**
     * Beside shared and correlated errors, the independent part is by default at least this share of the data's spread. No solver
     * is more exact than that, and a smaller one would only have the field fit the solver's own error.
     */
    private static final double FLOOR = 0.01;

    /**
     * One level.
     *
     * @param group empty for the shared one
     * @param key where its prior is given
     * @param relative the further error, as a share of a datum's size
     */
    public record Level(String group, String key, Parameter parameter, NoiseShape shape, Parameter relative) {}

    /** Every key that {@code [noise]} may have, given its tables. */
    static List<String> keys(Settings settings) {
        List<String> keys = new ArrayList<>(settings.chosen().keySet().stream()
                .filter(key -> key.startsWith("noise."))
                .toList());
        Stream.concat(Stream.of(""), settings.subsections("noise").stream())
                .map(NoiseSection::sectionOf)
                .forEach(section -> {
                    LEVEL_KEYS.forEach(key -> keys.add(section + "." + key));
                    NoiseStructure.CORRELATED_KEYS.forEach(key -> keys.add(section + ".correlated." + key));
                    keys.add(section + ".shared.source");
                    keys.addAll(settings.keysUnder(section + ".shared"));
                });
        return keys;
    }

    static String sectionOf(String group) {
        return group.isEmpty() ? "noise" : Settings.join("noise", group);
    }

    /** Takes the model's own choice of keys, for a problem that has no {@code [noise]}. */
    static NoiseSection read(Settings settings, DataSet data, Map<String, String> usual) {
        Set<String> present =
                IntStream.range(0, data.rows()).mapToObj(data::group).collect(Collectors.toCollection(TreeSet::new));
        boolean unstated = !settings.hasSection("noise")
                && settings.keysUnder("noise").isEmpty()
                && !present.contains(NoiseStructure.SHARED)
                && !present.contains(NoiseStructure.CORRELATED);
        if (unstated && IntStream.range(0, data.rows()).anyMatch(data::isFitted)) {
            usual.forEach((key, value) -> settings.choose("noise." + key, () -> value));
        }
        // A level that Sonde chose for a group has no table of its own.
        Stream<String> chosen = present.stream()
                .filter(group -> !group.isEmpty()
                        && settings.chosen().containsKey(sectionOf(group) + (data.hasSd() ? ".scale" : ".sd")));
        List<String> named = Stream.concat(settings.subsections("noise").stream(), chosen)
                .distinct()
                .sorted()
                .filter(group -> present.contains(group)
                        || !List.of(NoiseStructure.SHARED, NoiseStructure.CORRELATED)
                                .contains(group))
                .toList();
        for (String group : named) {
            if (group.isEmpty() || !present.contains(group)) {
                throw settings.bad(
                        sectionOf(group),
                        "no row of " + data.table().file() + " is in the group '" + group + "'; "
                                + (data.has(DataSet.GROUP)
                                        ? "its groups are " + String.join(", ", present)
                                        : "it has no group column"));
            }
        }

        NoiseSection noise = new NoiseSection(settings, data.hasSd(), named, new ArrayList<>());
        Stream.concat(Stream.of(""), named.stream())
                .forEach(group -> noise.level(data, group).ifPresent(noise.levels::add));
        settings.keysUnder("noise").stream()
                .filter(key ->
                        data.arrivals().isPresent() && key.matches(".*\\.(shared\\..*|correlated\\..*|relative)"))
                .findFirst()
                .ifPresent(key -> {
                    throw settings.bad(
                            key,
                            key
                                    + " cannot be used with the earthquakes model, whose errors are independent; it has station terms of its own");
                });
        noise.model(List.of(data));
        return noise;
    }

    /** Nothing if the level is unknown and no fitted row could tell of it. */
    private Optional<Level> level(DataSet data, String group) {
        String section = sectionOf(group);
        String key = section + (scales ? ".scale" : ".sd");
        String other = section + (scales ? ".sd" : ".scale");
        if (settings.supersedes(other, key)) {
            throw settings.bad(
                    other,
                    scales
                            ? "the data have an sd column, so give " + key
                                    + ", which multiplies it (1 takes it as it is), in place of " + other
                            : other + " multiplies an sd column, and the data have none; give " + key + " instead");
        }
        int[] rows = IntStream.range(0, data.rows())
                .filter(row -> data.isFitted(row) && groupOf(data, row).equals(group))
                .toArray();
        if (rows.length > 0) {
            settings.choose(key, () -> broadPrior(data, rows));
        }
        NoiseShape shape = Stream.of(section + ".distribution", "noise.distribution")
                .filter(settings::isSet)
                .findFirst()
                .map(given -> DistributionText.shape(settings, given))
                .orElse(NoiseShape.GAUSSIAN);
        String name = (scales ? "noise_scale" : "noise") + (group.isEmpty() ? "" : "_" + group);
        return Optional.of(key)
                .filter(settings::isSet)
                .map(given -> new Level(
                        group,
                        given,
                        new Parameter(name + settings.suffixOf("noise"), DistributionText.noise(settings, given)),
                        shape,
                        relative(data, group)))
                .filter(level -> rows.length > 0 || !level.parameter().prior().inferred());
    }

    private Parameter relative(DataSet data, String group) {
        String key = sectionOf(group) + ".relative";
        if (!settings.keysUnder(sectionOf(group)).contains(key)) {
            return group.isEmpty()
                    ? new Parameter("noise_relative" + settings.suffixOf("noise"), new Distributions.Fixed(0))
                    : relative(data, "");
        }
        settings.choose(
                key,
                () -> data.model().hasElectrodes()
                        ? new ResistivityData(data).relativeNoise()
                        : PriorSection.logUniform(0.002, 0.5));
        boolean none = settings.isNumber(key) && settings.number(key) == 0;
        return new Parameter(
                "noise_relative" + (group.isEmpty() ? "" : "_" + group) + settings.suffixOf("noise"),
                none ? new Distributions.Fixed(0) : DistributionText.positive(settings, key));
    }

    /** From a ten-thousandth of the data's spread up to twice it, where the model would explain nothing; or a factor of ten either way. */
    private String broadPrior(DataSet data, int[] rows) {
        if (data.arrivals().isPresent()) {
            double duration = data.arrivals().get().duration()
                    / Sample.of(Arrays.stream(rows).mapToDouble(data::sd).toArray())
                            .quantile(0.5);
            return PriorSection.logUniform(1e-4 * duration, duration / 2);
        }
        double spread = spread(Arrays.stream(rows).mapToDouble(data::observed).toArray());
        boolean structured = Stream.of(NoiseStructure.SHARED, NoiseStructure.CORRELATED)
                .anyMatch(table -> !named.contains(table)
                        && settings.chosen().keySet().stream().anyMatch(key -> key.startsWith("noise." + table)));
        if (data.model().hasElectrodes() && settings.keysUnder("noise").contains("noise.relative")) {
            return scales ? PriorSection.logUniform(0.1, 10) : new ResistivityData(data).absoluteNoise(rows);
        }
        if (!scales) {
            return PriorSection.logUniform((structured ? FLOOR : 1e-4) * spread, 2 * spread);
        }
        // Stated errors are often a placeholder, or cover the shared and correlated errors too.
        double typical =
                Sample.of(Arrays.stream(rows).mapToDouble(data::sd).toArray()).quantile(0.5);
        return PriorSection.logUniform(structured ? Math.min(FLOOR * spread / typical, 0.1) : 0.1, 10);
    }

    /** A positive size of some data's variation. */
    static double spread(double[] values) {
        return DoubleStream.of(Sample.sd(values), values.length == 0 ? 0 : Math.abs(values[0]), 1)
                .filter(size -> size > 0)
                .findFirst()
                .orElseThrow();
    }

    /** The group whose section covers a row; empty for {@code [noise]} itself. */
    String groupOf(DataSet data, int row) {
        return named.contains(data.group(row)) ? data.group(row) : "";
    }

    /** Whether the noise of a row of another table is known. */
    public boolean hasLevelFor(DataSet data, int row) {
        return levels.stream().anyMatch(level -> level.group().equals(groupOf(data, row)));
    }

    /** The rows of some tables end to end. Only those of the first are fitted. */
    public static Observations observations(List<DataSet> tables) {
        DataSet own = tables.get(0);
        return new Observations(
                tables.stream()
                        .flatMapToDouble(data -> IntStream.range(0, data.rows()).mapToDouble(data::observed))
                        .toArray(),
                IntStream.range(0, own.rows()).filter(own::isFitted).toArray());
    }

    /** The noise of the problem's own data, followed by any new places. Those that lack the run's sd column have no known noise. */
    public NoiseModel model(List<DataSet> tables) {
        List<String> groups = levels.stream().map(Level::group).toList();
        Observations observations = observations(tables);
        IndependentNoise independent = new IndependentNoise(
                tables.stream()
                        .flatMapToDouble(data -> IntStream.range(0, data.rows())
                                .mapToDouble(row -> !scales ? 1 : data.hasSd() ? data.sd(row) : Double.NaN))
                        .toArray(),
                tables.stream()
                        .flatMapToInt(
                                data -> IntStream.range(0, data.rows()).map(row -> groups.indexOf(groupOf(data, row))))
                        .toArray(),
                observations.fitted(),
                levels.stream().map(Level::parameter).toList(),
                levels.stream().map(Level::shape).toList());
        NoiseStructure structure = new NoiseStructure(settings, this, tables);
        List<SharedErrors> shared = structure.shared();
        List<CorrelatedErrors> correlated = structure.correlated();
        List<Parameter> relatives = levels.stream().map(Level::relative).toList();
        boolean plain = shared.isEmpty()
                && correlated.isEmpty()
                && relatives.stream().allMatch(relative -> relative.prior().median() == 0);
        return plain || levels.isEmpty()
                ? independent
                : new StructuredNoise(observations, independent, relatives, shared, correlated);
    }
}
