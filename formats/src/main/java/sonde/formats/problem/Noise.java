package sonde.formats.problem;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;

/**
 * The noise levels of a problem: one for each {@code [noise.GROUP]}, and one that all other rows share.
 *
 * @param scales whether the levels multiply an {@code sd} column, or are standard deviations themselves
 * @param named the groups that have a section of their own
 */
public record Noise(boolean scales, List<String> named, List<Level> levels) {
    /**
     * One level.
     *
     * @param group empty for the shared one
     * @param key where its prior is given
     */
    public record Level(String group, String key, Parameter parameter, NoiseShape shape) {}

    static Noise read(Settings settings, DataSet data) {
        List<String> named = settings.subsections("noise");
        Set<String> present =
                IntStream.range(0, data.rows()).mapToObj(data::group).collect(Collectors.toCollection(TreeSet::new));
        for (String group : named) {
            if (group.isEmpty() || !present.contains(group)) {
                throw settings.bad(
                        Settings.join("noise", group),
                        "no row of " + data.table().file() + " is in the group '" + group + "'; "
                                + (data.has(DataSet.GROUP)
                                        ? "its groups are " + String.join(", ", present)
                                        : "it has no group column"));
            }
        }
        Noise noise = new Noise(data.hasSd(), named, new ArrayList<>());
        Stream.concat(Stream.of(""), named.stream())
                .forEach(group -> noise.level(settings, data, group).ifPresent(noise.levels::add));
        return noise;
    }

    /** Nothing if the level is unknown and no fitted row could tell of it. */
    private Optional<Level> level(Settings settings, DataSet data, String group) {
        String section = group.isEmpty() ? "noise" : Settings.join("noise", group);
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
        double[] values = IntStream.range(0, data.rows())
                .filter(row -> data.isFitted(row) && sectionOf(data, row).equals(group))
                .mapToDouble(data::observed)
                .toArray();
        if (values.length > 0) {
            settings.choose(key, () -> scales ? PriorSection.logUniform(0.1, 10) : broadPrior(values));
        }
        NoiseShape shape = Stream.of(section + ".distribution", "noise.distribution")
                .filter(settings::isSet)
                .findFirst()
                .map(given -> DistributionText.shape(settings, given))
                .orElse(NoiseShape.GAUSSIAN);
        String name = (scales ? "noise_scale" : "noise") + (group.isEmpty() ? "" : "_" + group);
        return Optional.of(key)
                .filter(settings::isSet)
                .map(given ->
                        new Level(group, given, new Parameter(name, DistributionText.noise(settings, given)), shape))
                .filter(level -> values.length > 0 || !level.parameter().prior().inferred());
    }

    /** From a ten-thousandth of the data's spread up to twice it, where the model would explain nothing. */
    private static String broadPrior(double[] values) {
        double spread = DoubleStream.of(Sample.sd(values), Math.abs(values[0]), 1)
                .filter(size -> size > 0)
                .findFirst()
                .orElseThrow();
        return PriorSection.logUniform(1e-4 * spread, 2 * spread);
    }

    private String sectionOf(DataSet data, int row) {
        return named.contains(data.group(row)) ? data.group(row) : "";
    }

    /** Pairs each row of some data with its level. New places that lack the run's sd column have no known noise. */
    public Observations observations(DataSet data) {
        List<String> groups = levels.stream().map(Level::group).toList();
        return new Observations(
                IntStream.range(0, data.rows()).mapToDouble(data::observed).toArray(),
                IntStream.range(0, data.rows())
                        .mapToDouble(row -> !scales ? 1 : data.hasSd() ? data.sd(row) : Double.NaN)
                        .toArray(),
                IntStream.range(0, data.rows())
                        .map(row -> groups.indexOf(sectionOf(data, row)))
                        .toArray(),
                IntStream.range(0, data.rows()).filter(data::isFitted).toArray(),
                levels.stream().map(Level::parameter).toList(),
                levels.stream().map(Level::shape).toList());
    }
}
