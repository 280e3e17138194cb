package sonde.ops.chart;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** A pair of axes to draw on. Undefined values are left out, and those off the scale are drawn at its edge. */
public final class Panel {
    /** A small circle about the current point. */
    public static final String DOT = "m-2.4 0a2.4 2.4 0 1 0 4.8 0a2.4 2.4 0 1 0-4.8 0";

    private final Markup out;
    private final Box area;
    private final Scale x;
    private final Scale y;
    /** Whether the first coordinate of what is drawn is the vertical one. */
    private final boolean transposed;
    /** Where labels have been put within the panel, in pixels. */
    private final List<double[]> labels = new ArrayList<>();

    /** A rectangle, in pixels. */
    public record Box(double left, double top, double width, double height) {
        public static final double MARGINS_ACROSS = 86;
        public static final double MARGINS_DOWN = 72;

        /** What is left inside the title, ticks and labels. */
        public Box inner() {
            return new Box(left + 66, top + 26, width - MARGINS_ACROSS, height - MARGINS_DOWN);
        }

        public double right() {
            return left + width;
        }

        public double bottom() {
            return top + height;
        }
    }

    /** The place and title of a panel. */
    public record Frame(Markup out, Box area, String title) {
        public Panel axes(Scale x, Scale y) {
            return unlabelled(x, y)
                    .axes()
                    .framed(title)
                    .horizontalAxis()
                    .verticalAxis(true)
                    .panel();
        }

        /** For values along a coordinate, which is drawn downwards if it is depth and across otherwise. */
        public Panel along(Scale coordinate, Scale value) {
            if (!coordinate.reversed()) {
                return axes(coordinate, value);
            }
            axes(value, coordinate);
            return new Panel(out, area, value, coordinate, true);
        }

        /** For heights whose numbers say nothing, such as those of a histogram. */
        public Panel withoutHeights(Scale x, Scale y) {
            return unlabelled(x, y)
                    .axes()
                    .framed(title)
                    .horizontalAxis()
                    .verticalAxis(false)
                    .panel();
        }

        /** For a colour bar. */
        public Panel strip(Scale x) {
            return unlabelled(x, x).axes().horizontalAxis().panel();
        }

        /** For drawing in other coordinates than those of the axes that are shown. */
        public Panel unlabelled(Scale x, Scale y) {
            return new Panel(out, area, x, y, false);
        }
    }

    private Panel(Markup out, Box area, Scale x, Scale y, boolean transposed) {
        this.out = out;
        this.area = area;
        this.x = x;
        this.y = y;
        this.transposed = transposed;
    }

    private Axes axes() {
        return new Axes(out, area, x, y, this);
    }

    /** A label in the left margin, in place of a tick. */
    public void name(double height, String text, String colour) {
        out.open("g").set("text-anchor", "end").set("fill", colour);
        axes().label(area.left() - 6, down(height) + 4, text);
        out.close();
    }

    public void line(double[] along, double[] values, Style style) {
        StringBuilder path = new StringBuilder();
        char command = 'M';
        for (int i = 0; i < along.length; i++) {
            command = point(path, command, along[i], values[i]) ? ' ' : 'M';
        }
        style.draw(out, path);
    }

    /** A line at one value, from end to end. */
    public void level(double value, Style style) {
        Scale along = transposed ? y : x;
        line(new double[] {along.low(), along.high()}, new double[] {value, value}, style);
    }

    public void band(double[] along, double[] low, double[] high, Style style) {
        StringBuilder path = new StringBuilder();
        for (int k = 0; k < 2 * along.length; k++) {
            int i = k < along.length ? k : 2 * along.length - 1 - k;
            if (!Double.isNaN(low[i] + high[i])) {
                point(path, path.isEmpty() ? 'M' : ' ', along[i], k < along.length ? low[i] : high[i]);
            }
        }
        style.draw(out, path);
    }

    /** A separate stroke from low to high at each place. */
    public void ranges(double[] along, double[] low, double[] high, Style style) {
        StringBuilder path = new StringBuilder();
        for (int i = 0; i < along.length; i++) {
            if (!Double.isNaN(high[i]) && point(path, 'M', along[i], low[i])) {
                point(path, ' ', along[i], high[i]);
            }
        }
        style.draw(out, path);
    }

    /** Filled for an area's ink, and hollow for a line's. */
    public void dots(double[] along, double[] values, Style style) {
        dots(along, values, style, 4.8);
    }

    /** The same, with a diameter for the filled ones. */
    public void dots(double[] along, double[] values, Style style, double diameter) {
        StringBuilder path = new StringBuilder();
        for (int i = 0; i < along.length; i++) {
            if (point(path, 'M', along[i], values[i])) {
                // A line of no length with round ends is a disc, in a quarter of the bytes.
                path.append(style.width() == 0 ? "h0" : DOT);
            }
        }
        out.open("g").set("stroke-linecap", "round");
        (style.width() == 0 ? Style.line(style.colour(), diameter).faded(style.opacity()) : style).draw(out, path);
        out.close();
    }

    public void markers(double[] along, double[] values, Marker marker) {
        markers(along, values, marker, marker.fill());
    }

    public void markers(double[] along, double[] values, Marker marker, String colour) {
        StringBuilder path = new StringBuilder();
        for (int i = 0; i < along.length; i++) {
            if (point(path, 'M', along[i], values[i])) {
                path.append(marker.outline());
            }
        }
        marker.draw(out, path, colour);
    }

    /** Straight lines, each given as the two coordinates of one end and then of the other. */
    public void segments(List<double[]> segments, Style style) {
        StringBuilder path = new StringBuilder();
        for (double[] segment : segments) {
            point(path, 'M', segment[0], segment[1]);
            point(path, ' ', segment[2], segment[3]);
        }
        style.draw(out, path);
    }

    /** Labels some {@link #segments} once, nearest the panel's middle, but clear of its edges and of other labels. */
    public void labelOneOf(List<double[]> segments, String text) {
        double half = Figure.CHARACTER_WIDTH * text.length() / 2;
        segments.stream()
                .map(segment -> new double[] {across(segment[0]), down(segment[1]), half})
                .filter(at -> Math.min(at[0] - area.left(), area.right() - at[0]) > half + 4
                        && Math.min(at[1] - area.top(), area.bottom() - at[1]) > 10)
                .filter(at -> labels.stream()
                        .allMatch(other ->
                                Math.abs(at[0] - other[0]) > half + other[2] + 8 || Math.abs(at[1] - other[1]) > 16))
                .min(Comparator.comparingDouble(at -> Math.abs(at[0] - area.left() - area.width() / 2)))
                .ifPresent(at -> {
                    labels.add(at);
                    out.open("g")
                            .set("text-anchor", "middle")
                            .set("font-size", 11)
                            .set("paint-order", "stroke");
                    out.set("stroke", "#fff").set("stroke-width", 2.4);
                    axes().label(at[0], at[1] + 4, text);
                    out.close();
                });
    }

    /** Draws something so that what lies under it shows through. */
    public void translucent(double opacity, Runnable drawing) {
        out.open("g").set("opacity", Double.toString(opacity));
        drawing.run();
        out.close();
    }

    /** An unseen rectangle over a map, by which the page's script knows which one the pointer is on. */
    public void pointerArea(int slice, String place, String title) {
        out.open("rect").set("x", area.left()).set("y", area.top());
        out.set("width", area.width()).set("height", area.height());
        out.set("fill", "none").set("pointer-events", "all");
        out.set("data-slice", slice)
                .set("data-place", place)
                .set("data-title", title)
                .close();
    }

    /** A histogram of equal bins across the whole panel, standing on a base. */
    public void bars(double base, double[] heights, Style style) {
        StringBuilder path = to(new StringBuilder(), 'M', area.left(), down(base));
        for (int bin = 0; bin < heights.length; bin++) {
            Markup.pixels(path.append('V'), down(base + heights[bin]));
            Markup.pixels(path.append('H'), area.left() + area.width() * (bin + 1) / heights.length);
        }
        style.draw(out, Markup.pixels(path.append('V'), down(base)));
    }

    /** Fills the panel with equal cells, given by row from the low ends of the axes; a negative colour is left blank. */
    public void cells(int[] colours, int columns, String[] palette) {
        int rows = colours.length / columns;
        StringBuilder[] paths = new StringBuilder[palette.length];
        int[] endX = new int[palette.length];
        int[] endY = new int[palette.length];
        for (int colour = 0; colour < paths.length; colour++) {
            paths[colour] = new StringBuilder();
        }
        for (int first = 0, next = 1; first < colours.length; first = next++) {
            int colour = colours[first];
            while (next % columns != 0 && colours[next] == colour) {
                next++;
            }
            if (colour >= 0) {
                int row = y.reversed() ? first / columns : rows - 1 - first / columns;
                paths[colour].append('m').append(first % columns - endX[colour]).append(' ');
                paths[colour].append(row - endY[colour]).append('h').append(next - first);
                endX[colour] = first % columns + next - first;
                endY[colour] = row;
            }
        }
        out.open("svg")
                .set("x", area.left())
                .set("y", area.top())
                .set("width", area.width())
                .set("height", area.height())
                .set("viewBox", "0 -0.5 " + columns + " " + rows)
                .set("preserveAspectRatio", "none")
                .set("shape-rendering", "crispEdges");
        for (int colour = 0; colour < paths.length; colour++) {
            if (!paths[colour].isEmpty()) {
                out.path(paths[colour]).set("stroke", palette[colour]).close();
            }
        }
        out.close();
    }

    /** Fills polygons, each given by the numbers of its points; a negative colour is left blank. */
    public void polygons(double[][] points, IntFunction<int[]> corners, int[] colours, String[] palette) {
        StringBuilder[] paths =
                Stream.generate(StringBuilder::new).limit(palette.length).toArray(StringBuilder[]::new);
        for (int polygon = 0; polygon < colours.length; polygon++) {
            if (colours[polygon] >= 0) {
                outline(paths[colours[polygon]], points, corners.apply(polygon));
            }
        }
        // An outline in the same colour hides the seams that smoothing would leave between neighbours.
        out.open("g").set("transform", "scale(0.5)").set("stroke-width", 1);
        for (int colour = 0; colour < paths.length; colour++) {
            if (!paths[colour].isEmpty()) {
                out.path(paths[colour])
                        .set("fill", palette[colour])
                        .set("stroke", palette[colour])
                        .close();
            }
        }
        out.close();
    }

    /** In whole halves of a pixel, each corner from the one before. */
    private void outline(StringBuilder path, double[][] points, int[] corners) {
        long lastAcross = 0;
        long lastDown = 0;
        for (int k = 0; k < corners.length; k++) {
            long across = Math.round(2 * across(points[corners[k]][0]));
            long down = Math.round(2 * down(points[corners[k]][1]));
            if (k > 0 && down == lastDown) {
                path.append('h').append(across - lastAcross);
            } else if (k > 0 && across == lastAcross) {
                path.append('v').append(down - lastDown);
            } else {
                path.append(k == 0 ? 'M' : 'l')
                        .append(across - lastAcross)
                        .append(' ')
                        .append(down - lastDown);
            }
            lastAcross = across;
            lastDown = down;
        }
        path.append('z');
    }

    private boolean point(StringBuilder path, char command, double along, double value) {
        double across = across(transposed ? value : along);
        double down = down(transposed ? along : value);
        if (Double.isNaN(across + down)) {
            return false;
        }
        to(path, command, across, down);
        return true;
    }

    double across(double value) {
        return area.left() + area.width() * within(x.share(value));
    }

    double down(double value) {
        double share = within(y.share(value));
        return area.top() + area.height() * (y.reversed() ? share : 1 - share);
    }

    private static double within(double share) {
        return Math.min(Math.max(share, 0), 1);
    }

    public static StringBuilder to(StringBuilder path, char command, double across, double down) {
        return Markup.pixels(Markup.pixels(path.append(command), across).append(' '), down);
    }
}
