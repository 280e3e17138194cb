package sonde.models.earthquakes;

/**
 * The sums over the layers that a batch of direct rays needs. A ray's <em>stretch</em> in a layer of velocity v is 1 + (f² − v²) × scale,
 * for the fastest velocity f on its way. The scale is the square of its tangent there, over f².
 */
class LayerSums {
    /** The arrays have room for whole vectors of this many rays. */
    static final int PADDING = 16;

    final double[] boundaries;
    final double[] velocities;
    final double[] slownesses;

    /** By ray: the depths of its ends, f², and its scale. */
    final double[] uppers;

    final double[] lowers;
    final double[] squares;
    final double[] scales;

    /** By ray: its offset over the tangent, the offset's first two derivatives, and the intercept time, each but for a factor. */
    final double[] reaches;

    final double[] slopes;
    final double[] bends;
    final double[] intercepts;

    LayerSums(double[] boundaries, int rays) {
        this.boundaries = boundaries;
        this.velocities = new double[boundaries.length - 1];
        this.slownesses = new double[velocities.length];
        this.uppers = new double[rays + PADDING];
        this.lowers = new double[uppers.length];
        this.squares = new double[uppers.length];
        this.scales = new double[uppers.length];
        this.reaches = new double[uppers.length];
        this.slopes = new double[uppers.length];
        this.bends = new double[uppers.length];
        this.intercepts = new double[uppers.length];
    }

    /** For the first so many rays, over some layers. A layer that a ray does not cross adds nothing to it. */
    void sum(int rays, int from, int to) {
        for (int ray = 0; ray < rays; ray++) {
            double reach = 0;
            double slope = 0;
            double bend = 0;
            double intercept = 0;
            for (int layer = from; layer < to; layer++) {
                double velocity = velocities[layer];
                double gap = Math.max(squares[ray] - velocity * velocity, 0) * scales[ray];
                double inverse = 1 / Math.sqrt(gap + 1);
                double part = thickness(ray, layer) * inverse;
                double own = part * velocity * (inverse * inverse);
                reach += part * velocity;
                slope += own;
                bend += own * gap * (inverse * inverse);
                intercept += part * (gap + 1) * slownesses[layer];
            }
            reaches[ray] = reach;
            slopes[ray] = slope;
            bends[ray] = bend;
            intercepts[ray] = intercept;
        }
    }

    private double thickness(int ray, int layer) {
        return Math.max(Math.min(lowers[ray], boundaries[layer + 1]) - Math.max(uppers[ray], boundaries[layer]), 0);
    }

    /** Sets the {@link #reaches} to each ray's thickness of one layer, over the root of its stretch. */
    void cross(int rays, int layer) {
        double square = velocities[layer] * velocities[layer];
        for (int ray = 0; ray < rays; ray++) {
            reaches[ray] = thickness(ray, layer) / Math.sqrt(Math.max(squares[ray] - square, 0) * scales[ray] + 1);
        }
    }
}
