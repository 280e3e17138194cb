package sonde.ops.chart;

import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/** A pair of axes to draw on. Undefined values are left out, and those off the scale are drawn at its edge. */
public final class Panel {
    /** A small circle about the current point. */
    public static final String DOT = "m-2.4 0a2.4 2.4 0 1 0 4.8 0a2.4 2.4 0 1 0-4.8 0";

    private static final Style GRID = Style.line("#e6e9ed", 1);
    private static final Style EDGE = Style.line("#8c959f", 1);

    private final Markup out;
    private final Box area;
    private final Scale x;
    private final Scale y;
    /** Whether the first coordinate of what is drawn is the vertical one. */
    private final boolean transposed;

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
            return new Panel(out, area, x, y, false)
                    .framed(title)
                    .horizontalAxis()
                    .verticalAxis(true);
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
            return new Panel(out, area, x, y, false)
                    .framed(title)
                    .horizontalAxis()
                    .verticalAxis(false);
        }

        /** For a colour bar. */
        public Panel strip(Scale x) {
            return new Panel(out, area, x, x, false).horizontalAxis();
        }
    }

    private Panel(Markup out, Box area, Scale x, Scale y, boolean transposed) {
        this.out = out;
        this.area = area;
        this.x = x;
        this.y = y;
        this.transposed = transposed;
    }

    private Panel framed(String title) {
        out.open("text").set("x", area.left()).set("y", area.top() - 8).set("font-weight", "bold");
        out.text(Figure.shortened(title, area.width() + 20)).close();
        StringBuilder edge = to(new StringBuilder(), 'M', area.left(), area.top());
        to(edge, 'L', area.right(), area.top());
        to(edge, 'L', area.right(), area.bottom());
        EDGE.draw(out, to(edge, 'L', area.left(), area.bottom()).append('z'));
        return this;
    }

    private Panel horizontalAxis() {
        int wanted = (int) Math.max(area.width() / 75, 4);
        List<Scale.Tick> ticks = x.ticks(wanted);
        while (wanted > 1 && crowded(ticks)) {
            ticks = x.ticks(--wanted);
        }
        StringBuilder grid = new StringBuilder();
        StringBuilder marks = new StringBuilder();
        out.open("g").set("class", "x-axis").set("text-anchor", "middle");
        for (Scale.Tick tick : ticks) {
            double at = across(tick.value());
            to(to(grid, 'M', at, area.top() + 1), 'L', at, area.bottom() - 1);
            to(marks, 'M', at, area.bottom()).append("v4");
            label(at, area.bottom() + 17, tick.label());
        }
        label(area.left() + area.width() / 2, area.bottom() + 35, Figure.shortened(x.label(), area.width() + 60));
        out.close();
        GRID.draw(out, grid);
        EDGE.draw(out, marks);
        return this;
    }

    private boolean crowded(List<Scale.Tick> ticks) {
        for (int i = 1; i < ticks.size(); i++) {
            Scale.Tick left = ticks.get(i - 1);
            Scale.Tick right = ticks.get(i);
            double needed = Figure.CHARACTER_WIDTH
                    * (left.label().length() + right.label().length() + 2)
                    / 2;
            if (across(right.value()) - across(left.value()) < needed) {
                return true;
            }
        }
        return false;
    }

    private Panel verticalAxis(boolean ticked) {
        StringBuilder grid = new StringBuilder();
        StringBuilder marks = new StringBuilder();
        int longest = 0;
        out.open("g").set("class", "y-axis").set("text-anchor", "end");
        for (Scale.Tick tick : ticked ? y.ticks((int) Math.max(area.height() / 50, 3)) : List.<Scale.Tick>of()) {
            double at = down(tick.value());
            to(to(grid, 'M', area.left() + 1, at), 'L', area.right() - 1, at);
            to(marks, 'M', area.left(), at).append("h-4");
            label(area.left() - 7, at + 4, tick.label());
            longest = Math.max(longest, tick.label().length());
        }
        out.open("text")
                .set("transform", "rotate(-90)")
                .set("x", -area.top() - area.height() / 2)
                .set("y", area.left() - Math.min(15 + Figure.CHARACTER_WIDTH * longest, 56))
                .set("text-anchor", "middle")
                .text(Figure.shortened(y.label(), area.height() + 60));
        out.close().close();
        GRID.draw(out, grid);
        EDGE.draw(out, marks);
        return this;
    }

    private void label(double across, double down, String text) {
        out.open("text").set("x", across).set("y", down).text(text).close();
    }

    /** A label in the left margin, in place of a tick. */
    public void name(double height, String text, String colour) {
        out.open("g").set("text-anchor", "end").set("fill", colour);
        label(area.left() - 6, down(height) + 4, text);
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
        out.open("g").set("transform", "scale(0.25)").set("stroke-width", 2);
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

    /** In whole quarters of a pixel, each corner from the one before. */
    private void outline(StringBuilder path, double[][] points, int[] corners) {
        long lastAcross = 0;
        long lastDown = 0;
        for (int k = 0; k < corners.length; k++) {
            long across = Math.round(4 * across(points[corners[k]][0]));
            long down = Math.round(4 * down(points[corners[k]][1]));
            path.append(k == 0 ? 'M' : k == 1 ? 'l' : ' ')
                    .append(across - lastAcross)
                    .append(' ')
                    .append(down - lastDown);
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

    private double across(double value) {
        return area.left() + area.width() * within(x.share(value));
    }

    private double down(double value) {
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
