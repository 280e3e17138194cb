package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Slot;

/**
 * What a field's modes vary about: a known background plus some shapes, each times a scalar. The first is the mean.
 *
 * @param background a known latent value for each cell, or none at all
 */
public record Trend(List<Term> terms, double[] background) {
    /**
     * One shape and its size.
     *
     * @param shape by cell; none for a constant 1
     */
    public record Term(Parameter size, double[] shape) {
        double at(int cell) {
            return shape.length == 0 ? 1 : shape[cell];
        }
    }

    public static Trend of(Distribution mean, List<Term> slopes, double[] background) {
        return new Trend(
                Stream.concat(Stream.of(new Term(new Parameter("mean", mean), new double[0])), slopes.stream())
                        .toList(),
                background);
    }

    public static Trend constant(Distribution mean) {
        return of(mean, List.of(), new double[0]);
    }

    /** A trend with nothing to infer. */
    public static Trend known(double[] background) {
        return of(new Distributions.Fixed(0), List.of(), background);
    }

    /** Adds the trend to a block of cells that starts at {@code firstCell}. */
    void add(List<Slot> sizes, double[] draws, int lanes, int firstCell, double[] field) {
        double[] size = new double[lanes];
        for (int k = 0; k < terms.size(); k++) {
            Slot slot = sizes.get(k);
            Arrays.setAll(size, c -> slot.of(draws, lanes, c));
            add(terms.get(k), size, firstCell, field);
        }
        if (background.length > 0) {
            Arrays.fill(size, 1);
            add(new Term(terms.get(0).size(), background), size, firstCell, field);
        }
    }

    private static void add(Term term, double[] size, int firstCell, double[] field) {
        for (int cell = firstCell, at = 0; at < field.length; cell++, at += size.length) {
            double value = term.at(cell);
            for (int c = 0; c < size.length; c++) {
                field[at + c] += value * size[c];
            }
        }
    }

    /** Adds the derivatives by the inferred sizes to their rows of a block. */
    void pullBack(List<Slot> sizes, double[] byCell, int lanes, double[] byDraw) {
        for (int k = 0; k < terms.size(); k++) {
            Term term = terms.get(k);
            int to = sizes.get(k).row() * lanes;
            for (int c = 0; to >= 0 && c < lanes; c++) {
                double sum = byDraw[to + c];
                for (int cell = 0, at = c; at < byCell.length; cell++, at += lanes) {
                    sum += term.at(cell) * byCell[at];
                }
                byDraw[to + c] = sum;
            }
        }
    }
}
