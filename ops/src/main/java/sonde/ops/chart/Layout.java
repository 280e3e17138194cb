package sonde.ops.chart;

/** The screen that a figure is laid out for. Text has the same size in both, so a narrow figure stacks its panels. */
public enum Layout {
    WIDE(Figure.WIDTH),
    NARROW(380);

    private final int width;

    Layout(int width) {
        this.width = width;
    }

    public int width() {
        return width;
    }

    /** How many panels go in a row, where a wide screen has room for so many. */
    public int columns(int wide) {
        return this == WIDE ? wide : 1;
    }
}
