package sonde.models.resistivity;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
import sonde.models.Section.Point;
import sonde.models.Survey;

/** Direct-current resistivity over a vertical section, with point electrodes on the ground or in boreholes. */
public final class ResistivityProvider implements ModelProvider {
    private static final List<String> ELECTRODES = List.of("a", "b", "m", "n");

    /** What turns each resistance into the observed quantity; NaN where that is a half-space's factor. */
    private static final String FACTOR = "geometric_factor";

    /** An electrode less than this share of a cell below the ground is put on it. */
    private static final double ON_GROUND = 0.02;

    /** Electrodes of one reading that are closer than this share of a cell are at one place. */
    private static final double SAME_PLACE = 1e-3;

    @Override
    public String kind() {
        return "resistivity";
    }

    @Override
    public String property() {
        return "resistivity";
    }

    @Override
    public List<String> placeColumns() {
        return List.of("a_x", "a_z", "b_x", "b_z", "m_x", "m_z", "n_x", "n_z");
    }

    @Override
    public Mixing mixing() {
        return Mixing.CURRENT;
    }

    @Override
    public String observedColumn() {
        return "resistance";
    }

    @Override
    public Map<String, String> usualNoise(Domain domain) {
        return new TreeMap<>(Map.of("relative", "auto", "shared.electrode", "auto"));
    }

    /** A factor has at least thirty entries for each cell, of eight wavenumbers each. */
    @Override
    public double leastBytes(Domain domain) {
        return 30.0 * 8 * Double.BYTES * domain.count();
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        List<String> axes = survey.grid().axes().stream().map(Axis::name).toList();
        if (!axes.equals(List.of("x", "z"))) {
            throw survey.badKey(
                    "field",
                    "resistivity needs a field along x and z (depth), and this one is along "
                            + String.join(" and ", axes) + "; for level layers, give x one cell");
        }
        Section section = Section.of(survey);
        Electrodes electrodes = new Electrodes(
                section,
                IntStream.range(0, survey.rows())
                        .mapToObj(row -> reading(survey, section, row))
                        .toList());
        double[] scales = survey.column(FACTOR).clone();
        Arrays.setAll(scales, row -> Double.isNaN(scales[row]) ? electrodes.geometricFactor(row) : scales[row]);
        for (int row = 0; row < scales.length; row++) {
            if (Double.isInfinite(scales[row])) {
                throw survey.badRow(
                        row,
                        "a uniform ground gives these electrodes no voltage, so they have no apparent resistivity;"
                                + " give resistances, or remove the row");
            }
        }
        Discretisation shared = Discretisation.of(electrodes);
        return () -> new ResistivityModel(shared, scales, path);
    }

    private static List<Optional<Point>> reading(Survey survey, Section section, int row) {
        List<Optional<Point>> four = new ArrayList<>();
        for (String name : ELECTRODES) {
            Optional<Point> place = electrode(survey, section, row, name);
            for (int k = 0; place.isPresent() && k < four.size(); k++) {
                if (four.get(k)
                        .filter(other -> Math.abs(other.x() - place.get().x())
                                        + Math.abs(other.z() - place.get().z())
                                < SAME_PLACE)
                        .isPresent()) {
                    throw survey.badRow(
                            row,
                            "the electrodes " + ELECTRODES.get(k) + " and " + name
                                    + " are at one place; for a pole at infinity, leave b or n empty");
                }
            }
            four.add(place);
        }
        return four;
    }

    private static Optional<Point> electrode(Survey survey, Section section, int row, String name) {
        double x = survey.column(name + "_x")[row];
        double z = survey.column(name + "_z")[row];
        if (Double.isNaN(x)) {
            return Optional.empty();
        }
        if (!section.across().contains(x) || !section.down().contains(z)) {
            throw survey.badRow(
                    row,
                    section.across().contains(x)
                            ? section.down().outside(name + "_z", z)
                            : section.across().outside(name + "_x", x)
                                    + (name.equals("b") || name.equals("n")
                                            ? "; for a remote electrode, leave its cells empty"
                                            : ""));
        }
        Point place = section.sensor(
                section.across().position(x),
                section.down().position(z),
                cause -> survey.badRow(row, "the electrode " + name + " is " + cause));
        double ground = section.ground(place.x());
        return Optional.of(place.z() < ground + ON_GROUND ? new Point(place.x(), ground) : place);
    }
}
