package sonde.inference.field;

import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/** A regular grid, numbered with its first axis fastest. */
public record Grid(List<Axis> axes) implements Domain {
    @Override
    public int count() {
        return axes.stream().mapToInt(Axis::cells).reduce(1, Math::multiplyExact);
    }

    /** The length of the longest side. */
    @Override
    public double extent() {
        return axes.stream().mapToDouble(axis -> axis.to() - axis.from()).max().orElseThrow();
    }

    /** The cell that holds a point of the field. */
    public int cellOf(double[] point) {
        int cell = 0;
        for (int a = axes.size() - 1; a >= 0; a--) {
            cell = cell * axes.get(a).cells() + axes.get(a).cellOf(point[a]);
        }
        return cell;
    }

    @Override
    public OptionalInt locate(double[] point) {
        return IntStream.range(0, axes.size()).allMatch(a -> axes.get(a).contains(point[a]))
                ? OptionalInt.of(cellOf(point))
                : OptionalInt.empty();
    }

    @Override
    public List<String> axisNames() {
        return axes.stream().map(Axis::name).toList();
    }

    @Override
    public Cells cells() {
        double[][] centres = new double[count()][axes.size()];
        double[] sizes = new double[centres.length];
        Arrays.fill(sizes, 1);
        for (int cell = 0; cell < centres.length; cell++) {
            int rest = cell;
            for (int a = 0; a < axes.size(); a++) {
                Axis axis = axes.get(a);
                centres[cell][a] = axis.centre(rest % axis.cells());
                sizes[cell] *= axis.width();
                rest /= axis.cells();
            }
        }
        return new Cells(axisNames(), centres, sizes);
    }
}
