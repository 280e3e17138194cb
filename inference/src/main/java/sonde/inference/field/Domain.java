package sonde.inference.field;

import java.util.List;
import java.util.OptionalInt;

/** The cells of a field, whether a grid's or a mesh's. */
public interface Domain {
    int count();

    /** The length of the longest side of the box that holds the cells. */
    double extent();

    Cells cells();

    /** The names of the coordinates, in the order that points give them. */
    List<String> axisNames();

    /** The cell that holds a point, if any. A point on a boundary belongs to the lowest-numbered cell. */
    OptionalInt locate(double[] point);
}
