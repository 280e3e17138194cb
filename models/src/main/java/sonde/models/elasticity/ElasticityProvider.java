package sonde.models.elasticity;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mixing;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Survey;

/** Plane strain of a rectangle under its own weight and loads on its sides. The field is the shear modulus μ, and y is up. */
public final class ElasticityProvider implements ModelProvider {
    private static final List<String> AXES = List.of("x", "y");

    /** At this ratio λ = μ. */
    private static final double DEFAULT_POISSON = 0.25;

    @Override
    public String kind() {
        return "elasticity";
    }

    @Override
    public String property() {
        return "modulus";
    }

    @Override
    public List<String> placeColumns() {
        return List.of("x", "y", "component");
    }

    @Override
    public Mixing mixing() {
        return Mixing.HARMONIC;
    }

    @Override
    public String observedColumn() {
        return "value";
    }

    @Override
    public List<String> keys() {
        List<String> keys = new ArrayList<>(List.of("weight", "poisson"));
        for (Side side : Side.values()) {
            for (int component = 0; component < 2; component++) {
                keys.add(side.key("traction", component));
                keys.add(side.key("displacement", component));
            }
        }
        return keys;
    }

    @Override
    public double leastBytes(Domain domain) {
        return domain instanceof Grid grid && grid.axisNames().equals(AXES)
                ? Dissection.leastBytes(
                        grid.axes().get(0).cells() + 1, grid.axes().get(1).cells() + 1)
                : 0;
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        if (!survey.grid().axisNames().equals(AXES)) {
            throw survey.badKey(
                    "field",
                    "this model needs a field that varies along x and y, with y upwards: give [field] just those two axes");
        }
        Axis across = survey.grid().axes().get(0);
        Axis up = survey.grid().axes().get(1);
        double poisson = survey.number("poisson", DEFAULT_POISSON);
        if (poisson <= -1 || poisson >= 0.5) {
            throw survey.badKey("model.poisson", "model.poisson must lie between -1 and 0.5, such as 0.25");
        }
        Body body = new Body(across, up, poisson);
        Loading loading = Loading.read(survey, body);
        double[] xs = survey.positions("x", across);
        double[] ys = survey.positions("y", up);
        double[] components = survey.column("component");
        List<Body.Gauge> gauges = new ArrayList<>();
        for (int row = 0; row < xs.length; row++) {
            if (components[row] != 1 && components[row] != 2) {
                throw survey.badRow(row, "component must be x or y: the body does not move out of its plane");
            }
            gauges.add(body.gauge(xs[row], ys[row], (int) components[row] - 1));
        }
        Dissection dissection = new Dissection(across.cells() + 1, up.cells() + 1);
        Assembly assembly = new Assembly(body, loading, dissection);
        return () -> new ElasticityModel(assembly, gauges, path);
    }
}
