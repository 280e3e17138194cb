package sonde.ops.chart;

/**
 * A line or fill style. It is written as SVG attributes, not CSS classes, so that a figure looks the same when saved
 * alone.
 *
 * @param width of a line; zero for a filled area
 */
public record Style(String colour, double width, double opacity, boolean dashed) {
    public static final String BLUE = "#1f5fa8";
    public static final String ORANGE = "#d9590b";
    public static final String GREY = "#59636e";
    public static final String BLACK = "#1f2328";

    /** What a figure is compared with: zero, a flat histogram, an expected density. */
    public static final Style GUIDE = new Style(GREY, 1, 1, true);

    private static final String[] SERIES = {
        "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#555555"
    };

    public static Style line(String colour, double width) {
        return new Style(colour, width, 1, false);
    }

    public static Style area(String colour, double opacity) {
        return new Style(colour, 0, opacity, false);
    }

    /** Distinct colours for a few series, and a gradation for many. */
    public static String series(int index, int count) {
        return count <= SERIES.length ? SERIES[index] : ColourMap.PROPERTY.at(0.8 * index / (count - 1));
    }

    /** Distinct colours for neighbouring series, which come round again. */
    public static String cycled(int index) {
        return SERIES[index % SERIES.length];
    }

    public Style faded(double to) {
        return new Style(colour, width, to, dashed);
    }

    public Style withDashes() {
        return new Style(colour, width, opacity, true);
    }

    public void draw(Markup out, StringBuilder path) {
        if (path.isEmpty()) {
            return;
        }
        out.path(path);
        if (width == 0) {
            out.set("fill", colour);
        } else {
            out.set("fill", "none").set("stroke", colour).set("stroke-width", width);
        }
        if (opacity < 1) {
            out.set("opacity", Double.toString(opacity));
        }
        if (dashed) {
            out.set("stroke-dasharray", "6 4");
        }
        out.close();
    }
}
