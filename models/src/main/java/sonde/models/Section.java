package sonde.models;

import java.util.function.Function;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.field.Axis;
import sonde.inference.field.Surface;

/**
 * The ground of a 2-D survey. Places are in units of cells, from the field's top left corner.
 *
 * @param surface level with the field's top if the problem has none
 */
public record Section(Axis across, Axis down, Surface surface) {
    /** A bend of the ground that is less than this share of a cell from the chord needs no line of the mesh. */
    private static final double SLIGHT_BEND = 0.01;

    /** A place in the section. */
    public record Point(double x, double z) {}

    /** The section of a survey whose field lies along x and z. */
    public static Section of(Survey survey) {
        Axis across = survey.grid().axes().get(0);
        Axis down = survey.grid().axes().get(1);
        return new Section(
                across,
                down,
                survey.surface()
                        .orElseGet(() -> new Surface(new double[] {across.from()}, new double[] {down.from()})));
    }

    /** A sensor up to a cell above the ground is put on it, since a surface and its sensors are seldom surveyed alike. */
    public Point sensor(double x, double z, Function<String, RuntimeException> fault) {
        double ground = ground(x);
        if (z < ground - 1) {
            throw fault.apply(Figures.rounded((ground - z) * down.width(), 3)
                    + " above the ground, more than a cell; check field.surface, whose z is depth, positive down");
        }
        return new Point(x, Math.max(z, ground));
    }

    public int cells() {
        return across.cells() * down.cells();
    }

    /** The ground at a place, kept within the field. */
    public double ground(double x) {
        double z = down.position(surface.depthAt(across.from() + x * across.width()));
        return Math.max(0, Math.min(z, down.cells() - 0.5));
    }

    /** The cell whose velocity holds at a place in the ground. A sliver of an inactive cell takes that of the cell below. */
    public int cellAt(double x, double z) {
        return Math.max((int) z, surface.firstActiveRow(across, down, (int) x)) * across.cells() + (int) x;
    }

    public int[] activeCells() {
        return IntStream.range(0, cells())
                .filter(cell -> cell / across.cells() >= surface.firstActiveRow(across, down, cell % across.cells()))
                .toArray();
    }

    /** The sharpest bend of the ground inside each column of cells that has one. */
    public double[] bends() {
        double[] places = new double[across.cells()];
        double[] offsets = new double[across.cells()];
        for (double vertex : surface.x()) {
            double x = across.position(vertex);
            if (x <= 0 || x >= across.cells()) {
                continue;
            }
            int column = (int) x;
            double chord = ground(column) + (x - column) * (ground(column + 1.0) - ground(column));
            if (Math.abs(ground(x) - chord) > offsets[column]) {
                offsets[column] = Math.abs(ground(x) - chord);
                places[column] = x;
            }
        }
        return IntStream.range(0, places.length)
                .filter(column -> offsets[column] > SLIGHT_BEND)
                .mapToDouble(column -> places[column])
                .toArray();
    }

    public double distance(Point from, Point to) {
        double x = (to.x() - from.x()) * across.width();
        double z = (to.z() - from.z()) * down.width();
        return Math.sqrt(x * x + z * z);
    }
}
