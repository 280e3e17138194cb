package sonde.models.traveltime;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.api.ForwardModel;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Mixing;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Section;
import sonde.models.Survey;

/** First-arrival times through a velocity that varies with depth, or over a vertical section. */
public final class TraveltimeProvider implements ModelProvider {
    static final String TIME_SHIFT = "time_shift";

    @Override
    public String kind() {
        return "traveltime";
    }

    @Override
    public String property() {
        return "velocity";
    }

    @Override
    public List<String> placeColumns() {
        return List.of("source_x", "source_z", "receiver_x", "receiver_z");
    }

    @Override
    public Mixing mixing() {
        return Mixing.HARMONIC;
    }

    @Override
    public String observedColumn() {
        return "time";
    }

    /** Picks of a section err together: a late trigger, a geophone on loose ground, a picker who follows one phase. */
    @Override
    public Map<String, String> usualNoise(Domain domain) {
        return domain.axisNames().size() == 1
                ? Map.of()
                : new TreeMap<>(Map.of(
                        "shared.source",
                        "auto",
                        "shared.receiver",
                        "auto",
                        "correlated.within",
                        "source",
                        "correlated.along",
                        "receiver"));
    }

    @Override
    public List<String> scalars() {
        return List.of(TIME_SHIFT);
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        List<String> axes = survey.grid().axes().stream().map(Axis::name).toList();
        if (axes.equals(List.of("x", "z"))) {
            return section(survey, path);
        }
        if (!axes.equals(List.of("z"))) {
            throw survey.badKey(
                    "field",
                    "traveltime needs a field along z (depth) alone, or along x and z, and this one is along "
                            + String.join(" and ", axes));
        }
        return layers(survey, path);
    }

    private static Supplier<ForwardModel> section(Survey survey, KernelPath path) {
        Section section = Section.of(survey);
        List<ShotGroup> shots = ShotGroup.of(
                section,
                survey.isLegacy() ? MeshLines.undivided(section) : MeshLines.of(section),
                Shot.covering(sensors(survey, section, "source"), sensors(survey, section, "receiver")));
        MeshLines.warnIfElongated(section, survey::warn);
        PickChecks.warn(survey);
        return () -> new EikonalModel(section, shots, path);
    }

    private static List<Section.Point> sensors(Survey survey, Section section, String end) {
        double[] x = survey.positions(end + "_x", section.across());
        double[] z = survey.positions(end + "_z", section.down());
        return IntStream.range(0, x.length)
                .mapToObj(row ->
                        section.sensor(x[row], z[row], cause -> survey.badRow(row, "the " + end + " is " + cause)))
                .toList();
    }

    private static Supplier<ForwardModel> layers(Survey survey, KernelPath path) {
        Axis axis = survey.onlyAxis("z");
        double[] sources = survey.positions("source_z", axis);
        double[] receivers = survey.positions("receiver_z", axis);
        double[][] from = PickChecks.places(survey, "source");
        double[][] to = PickChecks.places(survey, "receiver");
        double[] offsets = new double[survey.rows()];
        Arrays.setAll(offsets, row -> StrictMath.hypot(to[row][0] - from[row][0], to[row][1] - from[row][1]));
        PickChecks.warn(survey);
        Layers layers = Layers.of(axis, sources, receivers, offsets);
        return () -> new LayeredModel(layers, path);
    }
}
