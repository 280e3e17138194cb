package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.engine.Inversion;
import sonde.formats.problem.Experiment;
import sonde.inference.Figures;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** Draws values on a mesh or a grid of two axes as maps, and on a grid of three as slices across the last. */
public final class Maps {
    private static final int COLOURS = 32;
    private static final int MAX_SLICES = 4;
    private static final int BAR = 10;
    /** The room for a colour bar and its labels. */
    private static final int BAR_ROOM = 54;
    /** More cells than these are drawn as so many pixels, each in the colour of the cell at its centre. */
    private static final int MAX_POLYGONS = 12_000;

    private static final int MAX_PIXELS = 320;
    private static final Style GROUND = Style.line(Style.BLACK, 1.4);

    private final Experiment experiment;
    private final List<Axis> axes;
    /** The cell under each pixel of the first slice, or -1; none where a mesh is drawn as it is. */
    private final int[] pixels;

    private final int columns;
    private final MapMarkers marks;

    /**
     * One quantity to map, with a value for each cell.
     *
     * @param marked whether the places of the data and the measurements are drawn on it
     */
    public record Layer(String title, double[] values, Scale scale, ColourMap colourMap, boolean marked) {
        public Layer(String title, double[] values, Scale scale, ColourMap colourMap) {
            this(title, values, scale, colourMap, false);
        }
    }

    private Maps(Inversion inversion, List<Axis> axes) {
        this.experiment = inversion.problem().experiment();
        this.axes = axes;
        this.marks = axes.size() == 2
                ? MapMarkers.of(inversion, axes.get(0).name(), axes.get(1).name())
                : MapMarkers.NONE;
        Axis across = pixelsAlong(axes.get(0));
        Axis up = pixelsAlong(axes.get(1));
        this.columns = across.cells();
        IntUnaryOperator cellAt = experiment.domain() instanceof Mesh mesh
                ? pixel -> mesh.locate(
                                new double[] {across.centre(pixel % across.cells()), up.centre(pixel / across.cells())})
                        .orElse(-1)
                : pixel -> axes.get(1).cellOf(up.centre(pixel / across.cells()))
                                * axes.get(0).cells()
                        + axes.get(0).cellOf(across.centre(pixel % across.cells()));
        this.pixels = experiment.domain() instanceof Mesh mesh && mesh.count() <= MAX_POLYGONS
                ? new int[0]
                : IntStream.range(0, across.cells() * up.cells()).map(cellAt).toArray();
    }

    /** Nothing for a field that varies along one axis. */
    public static Optional<Maps> of(Inversion inversion) {
        Domain domain = inversion.problem().experiment().domain();
        List<Axis> axes = domain instanceof Mesh mesh
                ? List.of(span(mesh, 0), span(mesh, 1))
                : ((Grid) domain)
                        .axes().stream().filter(axis -> axis.cells() > 1).toList();
        return axes.size() < 2 ? Optional.empty() : Optional.of(new Maps(inversion, axes));
    }

    private static Axis span(Mesh mesh, int axis) {
        return new Axis(mesh.axisNames().get(axis), mesh.bounds()[axis], mesh.bounds()[axis + 2], MAX_PIXELS);
    }

    private static Axis pixelsAlong(Axis axis) {
        return new Axis(axis.name(), axis.from(), axis.to(), Math.min(axis.cells(), MAX_PIXELS));
    }

    /** Maps side by side, so many to a row unless they are tall or long; a volume has a row for each slice. */
    public Figure figure(String name, int inRow, List<Layer> layers) {
        int[] slices = slices();
        boolean sliced = axes.size() > 2;
        int across = sliced
                ? Math.max(layers.size(), 2)
                : shape() > 1.5 ? 4 : shape() > 0.55 ? inRow : shape() > 0.25 ? 2 : 1;
        double width = (double) Figure.WIDTH / across - Panel.Box.MARGINS_ACROSS;
        double height = width * drawnShape();
        // The slices in a column share the colour bar at its foot.
        Figure figure = new Figure(name, across, height + Panel.Box.MARGINS_DOWN + (sliced ? 0 : BAR_ROOM))
                .withFooter(sliced ? BAR_ROOM : 0);
        if (layers.stream().anyMatch(Layer::marked)) {
            marks.addKeys(figure);
        }
        for (int slice : slices) {
            for (Layer layer : layers) {
                Panel.Box inner =
                        figure.next(sliced ? across / layers.size() : 1).inner();
                Panel.Box area = new Panel.Box(inner.left(), inner.top(), width, height);
                draw(
                        figure.panel(area, sliced ? layer.title() + ", " + place(slice) : layer.title())
                                .axes(FieldSection.scale(axes.get(0)), FieldSection.scale(axes.get(1))),
                        layer,
                        slice);
                if (slice == slices[slices.length - 1]) {
                    figure.panel(new Panel.Box(area.left(), area.bottom() + 46, width, BAR), "")
                            .strip(layer.scale())
                            .cells(
                                    Columns.spread(COLOURS, COLOURS),
                                    COLOURS,
                                    layer.colourMap().palette(COLOURS));
                }
            }
        }
        return figure;
    }

    private void draw(Panel panel, Layer layer, int slice) {
        String[] palette = layer.colourMap().palette(COLOURS);
        IntPredicate active = experiment.active();
        int first = slice * axes.get(0).cells() * axes.get(1).cells();
        IntUnaryOperator colourOf = cell -> {
            double share = cell >= 0 && active.test(first + cell)
                    ? layer.scale()
                            .share(Math.max(
                                    layer.values()[first + cell], layer.scale().low()))
                    : Double.NaN;
            return Double.isNaN(share) ? -1 : Math.min((int) (share * COLOURS), COLOURS - 1);
        };
        if (pixels.length == 0 && experiment.domain() instanceof Mesh mesh) {
            panel.polygons(
                    mesh.points(),
                    mesh::corners,
                    IntStream.range(0, mesh.count()).map(colourOf).toArray(),
                    palette);
        } else {
            panel.cells(Arrays.stream(pixels).map(colourOf).toArray(), columns, palette);
        }
        experiment.surface().ifPresent(ground -> {
            Axis along = axes.get(0);
            double[] places = DoubleStream.concat(
                            Arrays.stream(ground.x()).filter(along::contains),
                            DoubleStream.of(along.from(), along.to()))
                    .sorted()
                    .toArray();
            panel.line(places, Arrays.stream(places).map(ground::depthAt).toArray(), GROUND);
        });
        if (layer.marked()) {
            marks.drawOn(panel);
        }
    }

    private String place(int slice) {
        Axis last = axes.get(2);
        return last.name() + " = " + NumberText.within(last.centre(slice), last.width());
    }

    /** What a reader must know of the way that the maps are drawn; each sentence starts with a space. */
    String note() {
        String stretch = drawnShape() == shape()
                ? ""
                : " The vertical scale is " + Figures.rounded(drawnShape() / shape(), 2) + " times the horizontal.";
        if (axes.size() == 2) {
            return stretch + (experiment.surface().isPresent() ? " The line is the ground." : "");
        }
        return stretch + " The rows show " + slices().length + " of the "
                + axes.get(2).cells() + " slices along " + axes.get(2).name()
                + "; 'sonde export --format vtk' gives the whole volume.";
    }

    private int[] slices() {
        return Columns.spread(axes.size() == 2 ? 1 : axes.get(2).cells(), MAX_SLICES);
    }

    /** Height over width. */
    private double shape() {
        return (axes.get(1).to() - axes.get(1).from())
                / (axes.get(0).to() - axes.get(0).from());
    }

    private double drawnShape() {
        return Math.min(Math.max(shape(), axes.size() == 2 ? 0.12 : 0.5), 2.5);
    }
}
