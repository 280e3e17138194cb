package sonde.formats.results;

import java.util.function.IntToDoubleFunction;

/** A named column of numbers in a result file. NaN is written as an empty cell. */
public record Column(String name, IntToDoubleFunction values) {
    public Column(String name, double[] values) {
        this(name, row -> values[row]);
    }
}
