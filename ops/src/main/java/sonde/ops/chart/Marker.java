package sonde.ops.chart;

/** A symbol for a place on a map. It has a rim of another colour, so that it shows on any background. */
public enum Marker {
    RECEIVER("m-3-2.6h6l-3 5.2z", Style.BLACK, "#fff"),
    SOURCE("m0-5.5l1.4 3.6 3.8.2-3 2.4 1 3.7-3.2-2.1-3.2 2.1 1-3.7-3-2.4 3.8-.2z", "#d1242f", "#fff"),
    MEASUREMENT("m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0", "#fff", Style.BLACK);

    private final String outline;
    private final String fill;
    private final String rim;

    Marker(String outline, String fill, String rim) {
        this.outline = outline;
        this.fill = fill;
        this.rim = rim;
    }

    /** Path data about the current point. */
    String outline() {
        return outline;
    }

    String fill() {
        return fill;
    }

    void draw(Markup out, StringBuilder path, String colour) {
        if (!path.isEmpty()) {
            out.path(path).set("fill", colour).set("stroke", rim).set("stroke-width", 1.2);
            out.set("paint-order", "stroke").close();
        }
    }
}
