package sonde.inference.field;

import java.util.List;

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
}
