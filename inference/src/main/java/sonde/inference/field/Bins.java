package sonde.inference.field;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the few cells whose boxes may hold a point, by sorting the boxes into a lattice of about as many bins. */
final class Bins {
    private final double[] bounds;
    private final int side;
    private final int[][] members;

    /** Each box, and the one about them all, is the least x and y and then the greatest. */
    Bins(double[][] boxes, double[] bounds) {
        this.bounds = bounds;
        this.side = (int) Math.ceil(Math.sqrt(boxes.length));
        List<IntStream.Builder> builders =
                Stream.generate(IntStream::builder).limit((long) side * side).toList();
        for (int cell = 0; cell < boxes.length; cell++) {
            for (int row = index(boxes[cell][1], 1); row <= index(boxes[cell][3], 1); row++) {
                for (int column = index(boxes[cell][0], 0); column <= index(boxes[cell][2], 0); column++) {
                    builders.get(row * side + column).add(cell);
                }
            }
        }
        this.members =
                builders.stream().map(builder -> builder.build().toArray()).toArray(int[][]::new);
    }

    private int index(double coordinate, int axis) {
        return Math.min(
                Math.max((int) (side * (coordinate - bounds[axis]) / (bounds[axis + 2] - bounds[axis])), 0), side - 1);
    }

    /** In ascending order. */
    IntStream near(double[] point) {
        return Arrays.stream(members[index(point[1], 1) * side + index(point[0], 0)]);
    }
}
