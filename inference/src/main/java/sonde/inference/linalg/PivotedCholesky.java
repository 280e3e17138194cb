package sonde.inference.linalg;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;

/** A low-rank factor of a positive semi-definite matrix, built a column at a time from the columns that it asks for. */
public final class PivotedCholesky {
    private final IntFunction<double[]> matrix;
    private final double[] diagonal;
    private final List<double[]> columns = new ArrayList<>();

    /** The function gives one column of the matrix, in a new array. */
    public PivotedCholesky(double[] diagonal, IntFunction<double[]> matrix) {
        this.diagonal = diagonal.clone();
        this.matrix = matrix;
    }

    /** The diagonal of what the factor leaves of the matrix. It changes as columns are added. */
    public double[] remainingDiagonal() {
        return diagonal;
    }

    /** One column of what the factor leaves of the matrix. */
    public double[] remainingColumn(int index) {
        double[] column = matrix.apply(index);
        for (double[] earlier : columns) {
            Dense.addMultiple(column, -earlier[index], earlier);
        }
        return column;
    }

    /** Adds to the factor a {@link #remainingColumn}, which it takes over, divided by the root of a pivot. */
    public void eliminate(double[] column, double pivot) {
        double scale = 1 / Math.sqrt(pivot);
        for (int i = 0; i < column.length; i++) {
            column[i] *= scale;
            diagonal[i] -= column[i] * column[i];
        }
        columns.add(column);
    }

    /** Eliminates the greatest weighted entry of the remaining diagonal. False if that is not above a floor. */
    public boolean eliminateGreatest(double[] weights, double floor) {
        int next = 0;
        for (int i = 1; i < diagonal.length; i++) {
            next = weights[i] * diagonal[i] > weights[next] * diagonal[next] ? i : next;
        }
        double[] column = remainingColumn(next);
        if (!(weights[next] * column[next] > floor)) {
            return false;
        }
        eliminate(column, column[next]);
        return true;
    }

    public List<double[]> columns() {
        return Collections.unmodifiableList(columns);
    }
}
