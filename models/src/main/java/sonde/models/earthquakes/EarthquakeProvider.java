package sonde.models.earthquakes;

import java.util.List;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Mixing;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Survey;

/** P and S arrivals from unknown hypocentres, through a velocity that varies with depth. */
public final class EarthquakeProvider implements ModelProvider {
    static final String RATIO = "vp_vs";

    /** Each solve tabulates the head waves between every two layers. */
    private static final int MAX_CELLS = 500;

    @Override
    public String kind() {
        return "earthquakes";
    }

    @Override
    public String property() {
        return "velocity";
    }

    @Override
    public List<String> placeColumns() {
        return List.of("event", "station", "phase", "receiver_x", "receiver_y", "receiver_z");
    }

    @Override
    public String observedColumn() {
        return "time";
    }

    @Override
    public List<String> keys() {
        return List.of(
                "stations",
                "stations_columns",
                "shots",
                "shots_columns",
                "longitude",
                "latitude",
                "margin",
                "top",
                "station_sd_p",
                "station_sd_s");
    }

    @Override
    public List<String> scalars() {
        return List.of(RATIO);
    }

    @Override
    public boolean takesSeveralFields() {
        return true;
    }

    @Override
    public Mixing mixing() {
        return Mixing.HARMONIC;
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        Axis axis = survey.onlyAxis("z");
        if (axis.cells() > MAX_CELLS) {
            throw survey.badKey("field.z.cells", "the earthquakes model takes at most " + MAX_CELLS + " cells along z");
        }
        List<String> names = List.copyOf(survey.fields().keySet());
        boolean ratioField = names.size() > 1;
        if (names.size() > 2 || names.indexOf(RATIO) != (ratioField ? 1 : -1)) {
            throw survey.badKey(
                    "model.fields",
                    "the earthquakes model takes the P velocity, and then may take a field called " + RATIO
                            + ", as in model.fields = [\"velocity\", \"" + RATIO + "\"]");
        }
        if (ratioField
                && !(survey.fields().get(RATIO) instanceof Grid grid
                        && grid.axes().equals(List.of(axis)))) {
            throw survey.badKey("fields." + RATIO, "the field " + RATIO + " must have the same axis z as the velocity");
        }

        Network network = Network.of(survey, axis, ratioField);
        return () -> new EarthquakeModel(network, path);
    }
}
