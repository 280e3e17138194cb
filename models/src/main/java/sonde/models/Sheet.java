package sonde.models;

import java.util.List;
import java.util.Optional;

/** A table whose columns have names. A column that is asked for and missing is the user's error. */
public interface Sheet {
    int rows();

    /** The columns' names, as written; "column1" and so on where there are none. */
    List<String> names();

    boolean has(String column);

    /** A column, all of whose values must be finite. */
    double[] numbers(String column);

    String text(int row, String column);

    /** A column by position, if it holds only numbers and gaps. A gap is NaN. */
    Optional<double[]> numbersAt(int column);

    String textAt(int row, int column);

    /** A row's line in its file. */
    int line(int row);

    /** The error to throw for a row. */
    RuntimeException badRow(int row, String cause);
}
