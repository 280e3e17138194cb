package sonde.inference.prior;

import java.util.Arrays;
import sonde.inference.RecentValues;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.ModeCovariance;
import sonde.inference.posterior.Slot;

/**
 * The direct measurements of a {@link GaussianField}. To its own error each adds the variance that truncation dropped at its
 * cell: spread over the cells as under the averaged kernel, and in all as much as the draw's variance and lengths leave.
 */
final class MeasuredCells implements MeasurementDensity {
    /** Even an exact measurement in a complete basis gets this share of the prior variance as its error. */
    private static final double MIN_DROPPED = 1e-8;

    private final Basis basis;
    private final Layout.Span span;
    private final double[] sds;
    private final double[][] slopes;
    private final double[] targets;
    private final double[] spread;
    private final RecentValues<Double> captured;

    MeasuredCells(GaussianField field, Layout layout) {
        this.basis = field.basis();
        this.span = layout.span(field.xi());
        Measurements measurements = field.measurements();
        int count = measurements.count();
        this.sds = measurements.sds();
        this.slopes = new double[count][layout.inputs()];
        this.targets = new double[count];
        this.spread = new double[count];
        this.captured = new RecentValues<>(2, basis::capturedAt);
        double dropped = 1 - basis.capturedVariance();
        for (int k = 0; k < count; k++) {
            int cell = measurements.cells()[k];
            double[] modes = basis.linear().row(cell);
            System.arraycopy(modes, 0, slopes[k], span.first(), modes.length);
            double held = Dense.square(modes) / basis.meanVariance();
            spread[k] = dropped > MIN_DROPPED ? Math.max(basis.linear().wholeShare(cell) - held, 0) / dropped : 1;
            targets[k] = measurements.values()[k] - placeTrend(field.trend(), layout, cell, slopes[k]);
        }
    }

    /** Puts the inferred terms of the trend among a cell's slopes, and returns the sum of the known ones. */
    private static double placeTrend(Trend trend, Layout layout, int cell, double[] byInput) {
        double known = trend.background().length == 0 ? 0 : trend.background()[cell];
        for (Trend.Term term : trend.terms()) {
            Slot slot = layout.slot(term.size());
            slot.add(byInput, 1, 0, term.at(cell));
            known += slot.isSampled() ? 0 : term.at(cell) * slot.fixed();
        }
        return known;
    }

    @Override
    public double[][] slopes() {
        return slopes;
    }

    @Override
    public double residual(int measurement, double[] draw) {
        return targets[measurement] - Dense.dot(slopes[measurement], draw);
    }

    @Override
    public double[] variances(double[] draw) {
        double dropped = Math.max(1 - captured.at(Slot.valuesOf(span.lengths(), draw, 1, 0)), 0);
        double variance = span.variance().of(draw);
        double[] variances = new double[sds.length];
        Arrays.setAll(variances, k -> sds[k] * sds[k] + variance * (spread[k] * dropped + MIN_DROPPED));
        return variances;
    }

    @Override
    public void pullBackVariances(double[] draw, double[] byVariance, double[] gradient) {
        double[] lengths = Slot.valuesOf(span.lengths(), draw, 1, 0);
        double dropped = Math.max(1 - captured.at(lengths), 0);
        double byDropped = Dense.dot(byVariance, spread);
        span.variance()
                .add(
                        gradient,
                        1,
                        0,
                        byDropped * dropped
                                + MIN_DROPPED * Arrays.stream(byVariance).sum());
        for (int which = 0; which < lengths.length && dropped > 0; which++) {
            if (span.lengths().get(which).isSampled()) {
                double[] packed = new double[ModeCovariance.packedSize(basis.modes())];
                basis.covariance().differentiate(lengths, which, packed);
                span.lengths()
                        .get(which)
                        .add(gradient, 1, 0, -byDropped * span.variance().of(draw) * basis.captured(packed));
            }
        }
    }
}
