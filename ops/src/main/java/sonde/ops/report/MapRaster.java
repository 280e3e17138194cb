package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Mesh;
import sonde.ops.chart.Contours;
import sonde.ops.chart.Panel;

/** The patches of colour that make up a map: a small mesh's own polygons, or else a lattice of pixels. */
final class MapRaster {
    /** More cells than these are drawn as so many pixels, each in the colour of the cell at its centre. */
    static final int MAX_PIXELS = 320;

    private static final int MAX_POLYGONS = 12_000;

    private final Domain domain;
    private final List<Axis> axes;
    private final IntPredicate active;
    private final Axis across;
    private final Axis up;
    /** The cell of each patch in the first slice, or -1. */
    private final int[] cells;

    MapRaster(Domain domain, List<Axis> axes, IntPredicate active) {
        this.domain = domain;
        this.axes = axes;
        this.active = active;
        this.across = pixelsAlong(axes.get(0));
        this.up = pixelsAlong(axes.get(1));
        this.cells = isPolygons()
                ? IntStream.range(0, domain.count()).toArray()
                : IntStream.range(0, across.cells() * up.cells())
                        .map(this::cellAt)
                        .toArray();
    }

    private static Axis pixelsAlong(Axis axis) {
        return new Axis(axis.name(), axis.from(), axis.to(), Math.min(axis.cells(), MAX_PIXELS));
    }

    private int cellAt(int pixel) {
        double x = across.centre(pixel % across.cells());
        double y = up.centre(pixel / across.cells());
        return domain instanceof Mesh mesh
                ? mesh.locate(new double[] {x, y}).orElse(-1)
                : axes.get(1).cellOf(y) * axes.get(0).cells() + axes.get(0).cellOf(x);
    }

    boolean isPolygons() {
        return domain instanceof Mesh && domain.count() <= MAX_POLYGONS;
    }

    int patches() {
        return cells.length;
    }

    int columns() {
        return across.cells();
    }

    /** Each patch's value in a slice; NaN where there is no active cell. */
    double[] sample(double[] byCell, int slice) {
        int first = slice * axes.get(0).cells() * axes.get(1).cells();
        return Arrays.stream(cells)
                .mapToDouble(cell -> cell >= 0 && active.test(first + cell) ? byCell[first + cell] : Double.NaN)
                .toArray();
    }

    /** One coordinate of the cells' centres: for each patch of a mesh, and for each column or row of a grid. */
    double[] centres(int axis) {
        if (domain instanceof Mesh) {
            return sample(
                    Arrays.stream(domain.cells().centres())
                            .mapToDouble(centre -> centre[axis])
                            .toArray(),
                    0);
        }
        Axis pixels = axis == 0 ? across : up;
        return IntStream.range(0, pixels.cells())
                .mapToDouble(pixel -> axes.get(axis).centre(axes.get(axis).cellOf(pixels.centre(pixel))))
                .toArray();
    }

    /** The polygons' corners as shares of the map's width and height, with NaN after each polygon. Pixels have none. */
    double[] outlines() {
        if (!(domain instanceof Mesh mesh && isPolygons())) {
            return new double[0];
        }
        DoubleStream.Builder outlines = DoubleStream.builder();
        for (int cell = 0; cell < mesh.count(); cell++) {
            for (int corner : mesh.corners(cell)) {
                outlines.add(across.position(mesh.points()[corner][0]) / across.cells());
                outlines.add(up.position(mesh.points()[corner][1]) / up.cells());
            }
            outlines.add(Double.NaN);
        }
        return outlines.build().toArray();
    }

    /** Takes each patch's place in the palette, or -1 to leave it blank. */
    void fill(Panel panel, IntUnaryOperator colourOf, String[] palette) {
        int[] colours = IntStream.range(0, cells.length).map(colourOf).toArray();
        if (domain instanceof Mesh mesh && isPolygons()) {
            panel.polygons(mesh.points(), mesh::corners, colours, palette);
        } else {
            panel.cells(colours, columns(), palette);
            extendUpwards(panel, colours, palette);
        }
    }

    /** Continues each column's top active pixel through the one above it, so that no gap is left under a sloping ground. */
    private void extendUpwards(Panel panel, int[] colours, String[] palette) {
        int[] tops = IntStream.range(columns(), domain instanceof Mesh ? 0 : cells.length)
                .filter(pixel -> active.test(cells[pixel]) && !active.test(cells[pixel - columns()]))
                .toArray();
        double[][] corners = new double[4 * tops.length][];
        Arrays.setAll(corners, k -> new double[] {
            across.centre(tops[k / 4] % columns()) + across.width() * (k % 4 < 2 ? -0.5 : 0.5),
            up.centre(tops[k / 4] / columns()) - up.width() * (k % 4 % 3 == 0 ? 0.3 : 1.5)
        });
        if (tops.length > 0) {
            panel.polygons(
                    corners,
                    top -> IntStream.range(4 * top, 4 * top + 4).toArray(),
                    Arrays.stream(tops).map(pixel -> colours[pixel]).toArray(),
                    palette);
        }
    }

    Contours contours(double[] byCell, int slice) {
        return domain instanceof Mesh mesh
                ? Contours.onCells(mesh.points(), byCell, mesh::corners)
                : Contours.onLattice(centres(0), centres(1), sample(byCell, slice));
    }
}
