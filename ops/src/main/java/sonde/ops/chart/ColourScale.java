package sonde.ops.chart;

import java.util.stream.IntStream;

/** Gives values their colours. A value beyond the scale takes the colour of its nearer end. */
public record ColourScale(Scale scale, ColourMap colourMap) {
    /** The room that a colour bar and its labels take below a panel's own. */
    public static final int BAR_ROOM = 54;

    private static final int STEPS = 32;
    private static final int BAR_HEIGHT = 10;

    public String[] palette() {
        return colourMap.palette(STEPS);
    }

    /** A value's place in the palette; -1 if it is undefined. */
    public int indexOf(double value) {
        double share = scale.share(Math.max(value, scale.low()));
        return Double.isNaN(share) ? -1 : Math.min((int) (share * STEPS), STEPS - 1);
    }

    public void drawBar(Figure figure, Panel.Box above) {
        figure.panel(new Panel.Box(above.left(), above.bottom() + 46, above.width(), BAR_HEIGHT), "")
                .strip(scale)
                .cells(IntStream.range(0, STEPS).toArray(), STEPS, palette());
    }

    /** A disc at each place, in the colour of its value. */
    public void drawDots(Panel panel, double[] x, double[] y, double[] values, double diameter) {
        String[] palette = palette();
        int[] colours =
                IntStream.range(0, values.length).map(i -> indexOf(values[i])).toArray();
        for (int colour : IntStream.of(colours)
                .filter(index -> index >= 0)
                .distinct()
                .sorted()
                .toArray()) {
            int[] members = IntStream.range(0, values.length)
                    .filter(i -> colours[i] == colour)
                    .toArray();
            panel.dots(
                    IntStream.of(members).mapToDouble(i -> x[i]).toArray(),
                    IntStream.of(members).mapToDouble(i -> y[i]).toArray(),
                    Style.area(palette[colour], 1),
                    diameter);
        }
    }
}
