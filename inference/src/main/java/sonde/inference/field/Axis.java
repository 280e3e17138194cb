package sonde.inference.field;

import sonde.inference.Figures;

/** Equal cells along one coordinate. */
public record Axis(String name, double from, double to, int cells) {
    /** A point within this share of a cell from an edge is on it: files hold rounded coordinates. */
    private static final double ON_EDGE = 1e-9;

    public double width() {
        return (to - from) / cells;
    }

    public double centre(int cell) {
        return from + (to - from) * (cell + 0.5) / cells;
    }

    /** A coordinate in units of cells, from 0 to {@code cells} inside the field, and whole on an edge. */
    public double position(double coordinate) {
        double position = (coordinate - from) / width();
        double edge = Math.rint(position) + 0.0;
        return Math.abs(position - edge) < ON_EDGE ? edge : position;
    }

    public boolean contains(double coordinate) {
        return position(coordinate) >= 0 && position(coordinate) <= cells;
    }

    /** Says that a column's coordinate is not in the field. */
    public String outside(String column, double coordinate) {
        return column + " = " + Figures.full(coordinate) + " is outside the field, where " + name + " runs from "
                + Figures.full(from) + " to " + Figures.full(to)
                + (name.equals("z") && coordinate < from
                        ? "; z is depth, positive down, so an elevation changes sign"
                        : "");
    }

    /** The cell that holds a point of the field. A point on a boundary belongs to the lower-numbered cell. */
    public int cellOf(double coordinate) {
        return Math.max((int) Math.ceil(position(coordinate)) - 1, 0);
    }
}
