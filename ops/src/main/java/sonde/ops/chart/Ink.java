package sonde.ops.chart;

/**
 * How something is drawn. It becomes attributes and not classes, so that a figure looks the same when saved alone.
 *
 * @param width of a line; zero for a filled area
 */
public record Ink(String colour, double width, double opacity, boolean dashed) {
    public static final String BLUE = "#1f5fa8";
    public static final String ORANGE = "#d9590b";
    public static final String GREY = "#59636e";
    public static final String BLACK = "#1f2328";

    /** What a figure is compared with: zero, a flat histogram, an expected density. */
    public static final Ink GUIDE = new Ink(GREY, 1, 1, true);

    private static final String[] SERIES = {
        "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b4c9a", "#555555"
    };

    public static Ink line(String colour, double width) {
        return new Ink(colour, width, 1, false);
    }

    public static Ink area(String colour, double opacity) {
        return new Ink(colour, 0, opacity, false);
    }

    /** Distinct colours for a few series, and a gradation for many. */
    public static String series(int index, int count) {
        return count <= SERIES.length ? SERIES[index] : Ramp.PROPERTY.at(0.8 * index / (count - 1));
    }

    public Ink faded(double to) {
        return new Ink(colour, width, to, dashed);
    }

    public Ink withDashes() {
        return new Ink(colour, width, opacity, true);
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
