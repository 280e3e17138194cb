package sonde.inference.lanes;

import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import sonde.api.FieldBlock;

/** Moves between blocks and one array a lane. */
public final class Blocks {
    private Blocks() {}

    /** Copies {@code count} rows of a block, from {@code firstRow}, out of one lane. */
    public static double[] lane(double[] block, int lanes, int lane, int firstRow, int count) {
        double[] values = new double[count];
        for (int i = 0; i < count; i++) {
            values[i] = block[(firstRow + i) * lanes + lane];
        }
        return values;
    }

    /** Copies values into the leading rows of one lane. */
    public static void set(double[] block, int lanes, int lane, double[] values) {
        for (int i = 0; i < values.length; i++) {
            block[i * lanes + lane] = values[i];
        }
    }

    /** One lane as a simulator takes it: the cells, and then the named scalars. */
    public static double[] input(FieldBlock fields, int lane, List<String> scalars) {
        return DoubleStream.concat(
                        Arrays.stream(lane(
                                fields.values(), fields.lanes(), lane, 0, fields.values().length / fields.lanes())),
                        scalars.stream().mapToDouble(name -> fields.scalar(name, lane, Double.NaN)))
                .toArray();
    }

    /** A block of the points from {@code first}, filled up with copies of the last point if they run out. */
    public static double[] of(double[][] points, int first, int lanes) {
        double[] block = new double[points[first].length * lanes];
        for (int c = 0; c < lanes; c++) {
            double[] point = points[Math.min(first + c, points.length - 1)];
            for (int i = 0; i < point.length; i++) {
                block[i * lanes + c] = point[i];
            }
        }
        return block;
    }

    /**
     * Applies a function of blocks to any number of points.
     *
     * @param function takes a block of points and gives a block of results, which it may reuse
     */
    public static <E extends Exception> double[][] map(double[][] points, int lanes, BlockFunction<E> function)
            throws E {
        double[][] results = new double[points.length][];
        for (int first = 0; first < points.length; first += lanes) {
            double[] mapped = function.apply(of(points, first, lanes));
            for (int c = 0; c < lanes && first + c < points.length; c++) {
                results[first + c] = lane(mapped, lanes, c, 0, mapped.length / lanes);
            }
        }
        return results;
    }

    /** A function from block to block. */
    @FunctionalInterface
    public interface BlockFunction<E extends Exception> {
        double[] apply(double[] block) throws E;
    }
}
