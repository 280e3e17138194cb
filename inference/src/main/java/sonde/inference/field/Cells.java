package sonde.inference.field;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Where the field lives, whether the cells came from a grid or a mesh.
 *
 * @param axes the names of the coordinates
 * @param centres by cell, then axis
 * @param sizes each cell's length, area or volume
 */
public record Cells(List<String> axes, double[][] centres, double[] sizes) {
    public int count() {
        return sizes.length;
    }

    public double distance(int first, int second) {
        double sum = 0;
        for (int axis = 0; axis < axes.size(); axis++) {
            double difference = centres[first][axis] - centres[second][axis];
            sum += difference * difference;
        }
        return Math.sqrt(sum);
    }

    /** Each cell's distance along an axis from the centroid of them all. */
    public double[] offsets(int axis) {
        double moment = IntStream.range(0, count())
                .mapToDouble(cell -> sizes[cell] * centres[cell][axis])
                .reduce(0, Double::sum);
        double centroid = moment / Arrays.stream(sizes).reduce(0, Double::sum);
        return Arrays.stream(centres)
                .mapToDouble(centre -> centre[axis] - centroid)
                .toArray();
    }

    /** The same cells, with each coordinate divided by its own unit. */
    public Cells inUnitsOf(double[] units) {
        return new Cells(
                axes,
                Arrays.stream(centres)
                        .map(centre -> IntStream.range(0, units.length)
                                .mapToDouble(a -> centre[a] / units[a])
                                .toArray())
                        .toArray(double[][]::new),
                sizes);
    }
}
