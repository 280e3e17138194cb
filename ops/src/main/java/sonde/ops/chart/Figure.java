package sonde.ops.chart;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.function.Function;
import java.util.zip.DeflaterOutputStream;

/** One self-contained SVG: a legend, and below it rows of panels of equal size. */
public final class Figure {
    public static final int WIDTH = 960;
    /** A generous guess at a character's width, since text cannot be measured here. */
    public static final double CHARACTER_WIDTH = 6.6;

    private static final int LEGEND_LINE = 20;
    private static final int LEGEND_LEFT = 66;

    private final String name;
    private final Layout layout;
    private final int columns;
    private final double rowHeight;
    private final Markup legend = new Markup();
    private final Markup panels = new Markup();
    private int cells;
    private int legendLines;
    private double footer;
    private double legendX = Double.POSITIVE_INFINITY;

    /** The name is that of the file when the figure is saved. */
    public Figure(String name, int columns, double rowHeight) {
        this(name, Layout.WIDE, columns, rowHeight);
    }

    /** The columns are those of the wide layout. */
    public Figure(String name, Layout layout, int columns, double rowHeight) {
        this.name = name;
        this.layout = layout;
        this.columns = layout.columns(columns);
        this.rowHeight = rowHeight;
    }

    /** The place of the next panel, so many columns wide. */
    public Panel.Box next(int wanted) {
        int span = Math.min(wanted, columns);
        int row = cells / columns;
        double width = (double) layout.width() / columns;
        Panel.Box box = new Panel.Box(cells % columns * width, row * rowHeight, span * width, rowHeight);
        cells += span;
        return box;
    }

    public Panel panel(int span, String title, Scale x, Scale y) {
        return panel(next(span).inner(), title).axes(x, y);
    }

    /** The next panel, whose axes are yet to be set. */
    public Panel.Frame panel(String title) {
        return panel(next(1).inner(), title);
    }

    public Panel.Frame panel(Panel.Box area, String title) {
        return new Panel.Frame(panels, area, title);
    }

    /** Leaves room below the last row. */
    public Figure withFooter(double pixels) {
        footer = pixels;
        return this;
    }

    public Figure key(String label, Style style) {
        StringBuilder path = keyAt(label, -11, style.width() == 0 ? -6 : 0);
        style.draw(legend, path.append(style.width() == 0 ? "h22v12h-22z" : "h22"));
        return this;
    }

    public Figure dotKey(String label, Style style) {
        style.draw(legend, keyAt(label, 0, 0).append(Panel.DOT));
        return this;
    }

    public void markerKey(String label, Marker marker) {
        marker.draw(legend, keyAt(label, 0, 0).append(marker.outline()), marker.fill());
    }

    public void newLegendLine() {
        legendX = Double.POSITIVE_INFINITY;
    }

    private StringBuilder keyAt(String label, double right, double down) {
        String shown = shortened(label, WIDTH / 3.0);
        double width = 48 + CHARACTER_WIDTH * shown.length();
        if (legendX + width > layout.width()) {
            legendLines++;
            legendX = layout == Layout.WIDE ? LEGEND_LEFT : 0;
        }
        double y = legendLines * LEGEND_LINE - 7;
        legend.open("text").set("x", legendX + 28).set("y", y + 4).text(shown).close();
        StringBuilder path = Panel.to(new StringBuilder(), 'M', legendX + 11 + right, y + down);
        legendX += width;
        return path;
    }

    /** Cut to fit so many pixels. */
    public static String shortened(String text, double pixels) {
        int limit = Math.max((int) (pixels / CHARACTER_WIDTH), 4);
        return text.codePointCount(0, text.length()) <= limit
                ? text
                : text.substring(0, text.offsetByCodePoints(0, limit - 1)) + "…";
    }

    /** Writes a figure as part of a page, with a caption and a button that saves it. It is drawn for each layout. */
    public static void write(Markup out, String title, String caption, Function<Layout, Figure> drawing) {
        write(out, title, caption, drawing, "");
    }

    /** The same for maps, with the JSON from which the page shows the values under the pointer. */
    public static void write(
            Markup out, String title, String caption, Function<Layout, Figure> drawing, String readout) {
        Figure wide = drawing.apply(Layout.WIDE);
        out.open("figure").set("data-figure", wide.name);
        out.set("data-narrow", deflated(drawing.apply(Layout.NARROW).svg(title)));
        if (!readout.isEmpty()) {
            out.set("data-readout", readout);
        }
        out.add(wide.svg(title)).open("figcaption");
        out.open("button")
                .set("type", "button")
                .set("data-save-svg", wide.name)
                .text("Save SVG")
                .close();
        out.element("b", title).text(". ").text(caption).close().close();
    }

    /** The narrow layout is seldom shown, so it is kept small, and the page's script unpacks it. */
    private static String deflated(Markup svg) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new DeflaterOutputStream(bytes)) {
            out.write(svg.toString().getBytes(StandardCharsets.UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return Markup.encoded(bytes.toByteArray());
    }

    public Markup svg(String title) {
        int top = legendLines * LEGEND_LINE;
        int rows = (cells + columns - 1) / columns;
        int height = top + (int) Math.ceil(rows * rowHeight + footer);
        Markup out = new Markup();
        out.open("svg")
                .set("xmlns", "http://www.w3.org/2000/svg")
                .set("viewBox", "0 0 " + layout.width() + " " + height)
                .set("width", layout.width())
                .set("height", height)
                .set("role", "img")
                .set("aria-label", title)
                .set("font-family", "Helvetica, Arial, sans-serif")
                .set("font-size", 12)
                .set("fill", Style.BLACK)
                .set("stroke-linejoin", "round");
        out.open("rect")
                .set("width", layout.width())
                .set("height", height)
                .set("fill", "#fff")
                .close();
        out.add(legend);
        out.open("g").set("transform", "translate(0 " + top + ")").add(panels).close();
        return out.close();
    }
}
