package sonde.ops.report;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import sonde.engine.problem.Inversion;
import sonde.engine.results.InterfaceSummary;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.ReportSection;
import sonde.inference.Figures;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.ColourScale;
import sonde.ops.chart.Contours;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Layout;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** Draws values on a mesh or a grid of two axes as maps, and on a grid of three as slices across the last. */
public final class Maps {
    /** A cell is veiled once for each of these that its posterior sd exceeds, as a share of its prior sd. */
    static final double[] FADING = {0.7, 0.8, 0.9};

    private static final double VEIL_OPACITY = 0.36;
    private static final int MAX_SLICES = 4;
    /** A level with more pieces than this would be a blot. */
    private static final int MAX_SEGMENTS = 10_000;

    /** The outline hides what smoothing would leave of the cells under the fill's edge. */
    private static final List<Style> AIR = List.of(Style.area("#fff", 1), Style.line("#fff", 1.5));

    private static final Style GROUND = Style.line(Style.BLACK, 1.4);
    private static final Style CONTOUR = Style.line(Style.BLACK, 0.8).faded(0.75);

    private final Experiment experiment;
    private final List<Axis> axes;
    private final ReportSection options;
    private final MapRaster raster;
    private final MapMarkers markers;

    /**
     * What is drawn over a map's colours.
     *
     * @param marked whether the sensors, measurements and boreholes are
     * @param contours the levels
     * @param sdRatios each cell's posterior sd over its prior sd, by which it is faded; empty for no fading
     * @param bases the interfaces between layers, over the first axis
     */
    record Overlay(boolean marked, double[] contours, double[] sdRatios, List<InterfaceSummary.Base> bases) {
        static final Overlay NONE = new Overlay(false, new double[0], new double[0]);
        static final Overlay MARKERS = new Overlay(true, new double[0], new double[0]);

        Overlay(boolean marked, double[] contours, double[] sdRatios) {
            this(marked, contours, sdRatios, List.of());
        }
    }

    /** One quantity to map, with a value for each cell. */
    public record Layer(String title, double[] values, ColourScale colours, Overlay overlay) {
        public Layer(String title, double[] values, Scale scale, ColourMap colourMap) {
            this(title, values, new ColourScale(scale, colourMap), Overlay.NONE);
        }

        Layer with(Overlay other) {
            return new Layer(title, values, colours, other);
        }
    }

    private Maps(Inversion inversion, List<Axis> axes, ReportSection options) {
        this.experiment = inversion.problem().experiment();
        this.axes = axes;
        this.options = options;
        this.raster = new MapRaster(experiment.domain(), axes, experiment.active());
        this.markers = axes.size() == 2 ? MapMarkers.of(inversion, axes.get(0), axes.get(1)) : MapMarkers.NONE;
    }

    /** Nothing for a field that varies along one axis. */
    public static Optional<Maps> of(Inversion inversion) {
        return of(inversion, ReportSection.read(inversion.problem().experiment().settings()));
    }

    static Optional<Maps> of(Inversion inversion, ReportSection options) {
        Domain domain = inversion.problem().experiment().domain();
        List<Axis> axes = domain instanceof Mesh mesh
                ? List.of(span(mesh, 0), span(mesh, 1))
                : ((Grid) domain)
                        .axes().stream().filter(axis -> axis.cells() > 1).toList();
        return axes.size() < 2 ? Optional.empty() : Optional.of(new Maps(inversion, axes, options));
    }

    private static Axis span(Mesh mesh, int axis) {
        return new Axis(mesh.axisNames().get(axis), mesh.bounds()[axis], mesh.bounds()[axis + 2], MapRaster.MAX_PIXELS);
    }

    /** Writes where the cells are, and the layers that the pointer shows on every map. */
    void writeGeometry(Markup out, List<Layer> common) {
        ObjectNode geometry = readout()
                .geometry(
                        List.of(shownScale(0).name(), shownScale(1).name()),
                        showsElevation() ? -1 : 1,
                        FieldSection.scale(axes.get(1)).reversed());
        geometry.set("layers", readout().layers(common));
        out.open("div")
                .set("hidden", "")
                .set("data-map-geometry", geometry.toString())
                .close();
    }

    private MapReadout readout() {
        return new MapReadout(raster, slices());
    }

    int patches() {
        return raster.patches() * slices().length;
    }

    /** The values of some layers, for the pointer. */
    String readoutOf(List<Layer> layers) {
        return readout().layers(layers).toString();
    }

    public Figure figure(String name, int inRow, List<Layer> layers) {
        return figure(name, Layout.WIDE, inRow, layers);
    }

    /** Maps side by side, so many to a row unless they are tall or long; a volume has a row for each slice. */
    Figure figure(String name, Layout layout, int inRow, List<Layer> layers) {
        int[] slices = slices();
        // The slices in a column share the colour bar at its foot.
        boolean sharedBars = axes.size() > 2 && layout == Layout.WIDE;
        int across = layout.columns(
                sharedBars
                        ? Math.max(layers.size(), 2)
                        : shape() > 1.5 ? 4 : shape() > 0.55 ? inRow : shape() > (inRow > 3 ? 0.2 : 0.45) ? 2 : 1);
        double width = (double) layout.width() / across - Panel.Box.MARGINS_ACROSS;
        double height = width * drawnShape();
        Figure figure = new Figure(
                        name, layout, across, height + Panel.Box.MARGINS_DOWN + (sharedBars ? 0 : ColourScale.BAR_ROOM))
                .withFooter(sharedBars ? ColourScale.BAR_ROOM : 0);
        if (layers.stream().anyMatch(layer -> layer.overlay().marked())) {
            markers.addKeys(figure);
        }
        InterfaceLines.addKeys(figure, layers.get(0).overlay().bases());
        for (int k = 0; k < slices.length; k++) {
            for (Layer layer : layers) {
                Panel.Box inner =
                        figure.next(sharedBars ? across / layers.size() : 1).inner();
                Panel.Box area = new Panel.Box(inner.left(), inner.top(), width, height);
                Panel.Frame frame =
                        figure.panel(area, axes.size() > 2 ? layer.title() + ", " + place(slices[k]) : layer.title());
                frame.axes(shownScale(0), shownScale(1));
                Panel panel = frame.unlabelled(FieldSection.scale(axes.get(0)), FieldSection.scale(axes.get(1)));
                draw(panel, layer, slices[k]);
                panel.pointerArea(k, axes.size() > 2 ? place(slices[k]) : "", layer.title());
                if (!sharedBars || k == slices.length - 1) {
                    layer.colours().drawBar(figure, area);
                }
            }
        }
        return figure;
    }

    /** A section under a ground surface is labelled by elevation, which is −z. */
    private boolean showsElevation() {
        return experiment.surface().isPresent();
    }

    private Scale shownScale(int index) {
        Axis axis = axes.get(index);
        if (index == 1 && showsElevation()) {
            return Scale.between(options.withLengthUnits("elevation"), -axis.to(), -axis.from());
        }
        Scale scale = FieldSection.scale(axis);
        return scale.named(options.withLengthUnits(scale.name()));
    }

    private void draw(Panel panel, Layer layer, int slice) {
        double[] values = raster.sample(layer.values(), slice);
        raster.fill(
                panel,
                patch -> layer.colours().indexOf(values[patch]),
                layer.colours().palette());
        Overlay overlay = layer.overlay();
        if (overlay.contours().length > 0) {
            drawContours(panel, raster.contours(layer.values(), slice), overlay.contours());
        }
        if (overlay.sdRatios().length > 0) {
            double[] ratios = raster.sample(overlay.sdRatios(), slice);
            for (double threshold : FADING) {
                panel.translucent(
                        VEIL_OPACITY,
                        () -> raster.fill(panel, patch -> ratios[patch] > threshold ? 0 : -1, new String[] {"#fff"}));
            }
        }
        if (!overlay.bases().isEmpty()) {
            InterfaceLines.drawOnSection(panel, overlay.bases(), axes.get(0), axes.get(1));
        }
        experiment.surface().ifPresent(ground -> {
            Axis along = axes.get(0);
            double[] places = DoubleStream.concat(
                            Arrays.stream(ground.x()).filter(along::contains),
                            DoubleStream.of(along.from(), along.to()))
                    .sorted()
                    .toArray();
            double[] depths = Arrays.stream(places).map(ground::depthAt).toArray();
            double[] top = Arrays.stream(places).map(x -> axes.get(1).from()).toArray();
            AIR.forEach(style -> panel.band(places, top, depths, style));
            panel.line(places, depths, GROUND);
        });
        if (overlay.marked()) {
            markers.drawOn(panel);
        }
    }

    private static void drawContours(Panel panel, Contours contours, double[] levels) {
        List<List<double[]>> lines = Arrays.stream(levels)
                .mapToObj(contours::segments)
                .map(segments -> segments.size() > MAX_SEGMENTS ? List.<double[]>of() : segments)
                .toList();
        lines.forEach(segments -> panel.segments(segments, CONTOUR));
        for (int k = 0; k < levels.length; k++) {
            panel.labelOneOf(lines.get(k), Figures.rounded(levels[k], 8));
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
            return stretch + (showsElevation() ? " The line is the ground; elevation is −z." : "");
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
        return Math.min(Math.max(shape(), axes.size() == 2 ? 0.2 : 0.5), 2.5);
    }
}
