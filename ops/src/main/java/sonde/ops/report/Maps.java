package sonde.ops.report;

import java.util.List;
import sonde.inference.Figures;
import sonde.inference.field.Axis;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Ramp;
import sonde.ops.chart.Scale;

/** Draws values on a grid of two axes as maps, and on one of three as slices across the last. */
record Maps(List<Axis> axes) {
    private static final int COLOURS = 32;
    private static final int MOST_SLICES = 4;
    private static final int BAR = 10;
    /** The room for a colour bar and its labels. */
    private static final int BAR_ROOM = 54;

    /** One quantity to map, with a value for each cell. */
    record Layer(String title, double[] values, Scale scale, Ramp ramp) {}

    /** Maps side by side, with a row for each slice; a long section takes a row or half of one. */
    Figure figure(String name, List<Layer> layers) {
        int[] slices = slices();
        boolean sliced = axes.size() > 2;
        int columns = sliced || shape() > 0.55 ? layers.size() : shape() > 0.25 ? 2 : 1;
        double width = (double) Figure.WIDTH / columns - Panel.Box.MARGINS_ACROSS;
        double height = width * drawnShape();
        // The slices in a column share the colour bar at its foot.
        Figure figure = new Figure(name, columns, height + Panel.Box.MARGINS_DOWN + (sliced ? 0 : BAR_ROOM))
                .withFooter(sliced ? BAR_ROOM : 0);
        Axis across = axes.get(0);
        int perSlice = across.cells() * axes.get(1).cells();
        for (int slice : slices) {
            for (Layer layer : layers) {
                Panel.Box inner = figure.next(1).inner();
                Panel.Box area = new Panel.Box(inner.left(), inner.top(), width, height);
                String[] palette = layer.ramp().palette(COLOURS);
                figure.panel(area, sliced ? layer.title() + ", " + place(slice) : layer.title())
                        .axes(FieldSection.scale(across), FieldSection.scale(axes.get(1)))
                        .cells(colours(layer, slice * perSlice, perSlice), across.cells(), palette);
                if (slice == slices[slices.length - 1]) {
                    figure.panel(new Panel.Box(area.left(), area.bottom() + 46, width, BAR), "")
                            .strip(layer.scale())
                            .cells(Columns.spread(COLOURS, COLOURS), COLOURS, palette);
                }
            }
        }
        return figure;
    }

    private String place(int slice) {
        Axis last = axes.get(2);
        return last.name() + " = " + Wording.within(last.centre(slice), last.width());
    }

    /** What a reader must know of the way that the maps are drawn; each sentence starts with a space. */
    String note() {
        String stretch = drawnShape() == shape()
                ? ""
                : " The vertical scale is " + Figures.rounded(drawnShape() / shape(), 2) + " times the horizontal.";
        return axes.size() == 2
                ? stretch
                : stretch + " The rows show " + slices().length + " of the "
                        + axes.get(2).cells() + " slices along " + axes.get(2).name()
                        + "; 'sonde export --format vtk' gives the whole volume.";
    }

    private int[] slices() {
        return Columns.spread(axes.size() == 2 ? 1 : axes.get(2).cells(), MOST_SLICES);
    }

    /** Height over width. */
    private double shape() {
        return (axes.get(1).to() - axes.get(1).from())
                / (axes.get(0).to() - axes.get(0).from());
    }

    private double drawnShape() {
        return Math.min(Math.max(shape(), axes.size() == 2 ? 0.12 : 0.5), 2);
    }

    private static int[] colours(Layer layer, int first, int count) {
        int[] colours = new int[count];
        for (int i = 0; i < count; i++) {
            double share = layer.scale().share(layer.values()[first + i]);
            colours[i] = Double.isNaN(share) ? -1 : Math.min(Math.max((int) (share * COLOURS), 0), COLOURS - 1);
        }
        return colours;
    }
}
