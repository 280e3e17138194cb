package sonde.models.traveltime;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.field.Axis;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Survey;

/** First-arrival times through a velocity that varies with depth. */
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
    public String observedColumn() {
        return "time";
    }

    @Override
    public List<String> scalars() {
        return List.of(TIME_SHIFT);
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        Axis axis = survey.onlyAxis("z");
        double[] sources = survey.positions("source_z", axis);
        double[] receivers = survey.positions("receiver_z", axis);
        double[] sourceX = survey.column("source_x");
        double[] receiverX = survey.column("receiver_x");
        double[] offsets = new double[survey.rows()];
        Arrays.setAll(offsets, row -> Math.abs(receiverX[row] - sourceX[row]));
        PickChecks.warn(survey);
        Layers layers = Layers.of(axis, sources, receivers, offsets);
        return () -> new LayeredModel(layers, path);
    }
}
