package sonde.models.diffusion;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.field.Axis;

/**
 * The solver's mesh of equal linear elements with lumped mass. <em>Stations</em> cut it into segments: they are its ends, the
 * places of the data, and enough more to keep segments short. A segment is a row of <em>pieces</em> of elements, with a node between
 * each and the next.
 *
 * @param cells each piece's cell
 * @param extents each piece's resistance times its diffusivity
 * @param firstPieces by station, the piece that follows it
 * @param stations each datum's
 * @param left how far the left end is held above the initial value; likewise {@code right}
 */
record Rod(int[] cells, double[] extents, int[] firstPieces, int[] stations, double left, double right) {
    /** A solution grows by a bounded factor at each node, and must not overflow before the next station rescales it. */
    static final int MAX_NODES = 12;

    /** Coarse cells are split until there are this many elements, so the field's resolution does not limit the solver's. */
    private static final int MIN_ELEMENTS = 160;

    /** Takes the data's positions in units of cells. */
    static Rod of(Axis axis, double[] positions, double left, double right) {
        int split = (MIN_ELEMENTS + axis.cells() - 1) / axis.cells();
        int elements = split * axis.cells();
        double spacing = axis.width() / split;
        double[] places =
                Arrays.stream(positions).map(position -> position * split + 0.0).toArray();
        double[] stations = stationsAt(places, elements);
        int[] firstPieces = new int[stations.length];
        IntStream.Builder cells = IntStream.builder();
        DoubleStream.Builder extents = DoubleStream.builder();
        for (int segment = 0; segment + 1 < stations.length; segment++) {
            int first = (int) stations[segment];
            int last = Math.min((int) stations[segment + 1], elements - 1);
            for (int element = first; element <= last; element++) {
                cells.add(element / split);
                extents.add((Math.min(stations[segment + 1], element + 1) - Math.max(stations[segment], element))
                        * spacing
                        * spacing);
            }
            firstPieces[segment + 1] = firstPieces[segment] + last - first + 1;
        }
        return new Rod(
                cells.build().toArray(),
                extents.build().toArray(),
                firstPieces,
                Arrays.stream(places)
                        .mapToInt(place -> Arrays.binarySearch(stations, place))
                        .toArray(),
                left,
                right);
    }

    private static double[] stationsAt(double[] places, int elements) {
        DoubleStream.Builder stations = DoubleStream.builder().add(0);
        double last = 0;
        for (double place : DoubleStream.concat(Arrays.stream(places), DoubleStream.of(elements))
                .sorted()
                .toArray()) {
            while (last < place) {
                last = Math.min(Math.floor(last) + MAX_NODES, place);
                stations.add(last);
            }
        }
        return stations.build().toArray();
    }

    int segments() {
        return firstPieces.length - 1;
    }
}
