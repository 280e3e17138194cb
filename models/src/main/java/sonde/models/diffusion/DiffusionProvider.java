package sonde.models.diffusion;

import java.util.List;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.Figures;
import sonde.inference.field.Axis;
import sonde.inference.field.Mixing;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Survey;

/** Transient diffusion along a rod whose ends are held at fixed values from time zero. */
public final class DiffusionProvider implements ModelProvider {
    @Override
    public String kind() {
        return "diffusion";
    }

    @Override
    public String property() {
        return "diffusivity";
    }

    @Override
    public List<String> placeColumns() {
        return List.of("x", "t");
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
        return List.of("left", "right", "initial");
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        Axis axis = survey.onlyAxis("x");
        double[] positions = survey.positions("x", axis);
        double[] times = survey.column("t");
        for (int row = 0; row < times.length; row++) {
            if (times[row] < 0) {
                throw survey.badRow(row, "t = " + Figures.full(times[row]) + " is before the start, which is at t = 0");
            }
        }
        double initial = survey.number("initial", 0);
        double left = survey.number("left", initial);
        double right = survey.number("right", initial);
        if (left == initial && right == initial) {
            throw survey.badKey(
                    "model",
                    "nothing diffuses unless model.left or model.right differs from model.initial, which is "
                            + Figures.full(initial));
        }
        Rod rod = Rod.of(axis, positions, left - initial, right - initial);
        List<Contour> contours = Contour.covering(times, rod.stations());
        return () -> new DiffusionModel(rod, contours, initial, path);
    }
}
