package sonde.inference.method.surrogate;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import sonde.inference.laplace.LaplaceApproximation;
import sonde.inference.laplace.Linearization;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.sampling.Setting;

/**
 * Solves far outside the surrogate's posterior, where none of its draws could show that it is wrong. They go both ways along the
 * directions that single data decide most, since that is where a model that levels off hides a long tail.
 */
final class Probes {
    /** In standard deviations of the posterior along the direction. */
    private static final double[] DISTANCES = {-20, -6, 6, 20};

    private static final int DIRECTIONS = 6;
    static final int MAX_SOLVES = DIRECTIONS * DISTANCES.length;

    /** A probe counts only where the true density is so many times the surrogate's. */
    private static final double MIN_RATIO = 10;

    private final Setting setting;
    private final Polynomial surrogate;
    private final double[] anchor;
    private final List<double[]> points = new ArrayList<>();
    private final List<Double> distances = new ArrayList<>();

    /** They keep the hyperparameters of the anchor, which is a draw of high density. */
    Probes(Setting setting, Polynomial surrogate, double[] anchor) {
        this.setting = setting;
        this.surrogate = surrogate;
        this.anchor = anchor;
        double[][] stencil = Linearization.stencil(setting.layout(), anchor);
        Linearization linear = Linearization.ofStencil(stencil, surrogate.predictEach(stencil, setting.path()));
        UnaryOperator<double[]> covariance =
                LaplaceApproximation.given(setting, linear, anchor, 1).inputCovariance(setting);
        double[][] weighted = Arrays.stream(linear.columns())
                .map(new DataDensity(setting.target(), 1).precision(linear.predictions(), anchor))
                .toArray(double[][]::new);
        int[] fitted = setting.target().observations().fitted();
        double[] leverages = Arrays.stream(fitted)
                .mapToDouble(row -> Dense.dot(covariance.apply(slopes(linear.columns(), row)), slopes(weighted, row)))
                .toArray();
        IntStream.range(0, fitted.length)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -leverages[k]))
                .limit(DIRECTIONS)
                .map(k -> slopes(linear.columns(), fitted[k]))
                .forEachOrdered(slopes -> {
                    double[] direction = covariance.apply(slopes);
                    addAlong(Dense.times(1 / Math.sqrt(Dense.dot(direction, slopes)), direction));
                });
    }

    private static double[] slopes(double[][] columns, int row) {
        return Arrays.stream(columns).mapToDouble(column -> column[row]).toArray();
    }

    /** A field that the prior all but rules out is not put to the model, which may not survive it. */
    private void addAlong(double[] direction) {
        for (double distance : DISTANCES) {
            double[] point = Dense.plus(anchor, distance, Arrays.copyOf(direction, anchor.length));
            if (logPrior(point) > logPrior(anchor) - 20) {
                points.add(point);
                distances.add(Math.abs(distance));
            }
        }
    }

    double[][] inputs() {
        return points.toArray(double[][]::new);
    }

    /** Roughly the greatest factor by which mass that the surrogate lacks would add to the variance along a direction. */
    double missedVariance(double[][] truths) {
        DataDensity density = new DataDensity(setting.target(), 1);
        ToDoubleFunction<double[]> onSurrogate =
                draw -> density.evaluate(surrogate.predictEach(new double[][] {draw}, setting.path())[0], draw);
        double atAnchor = logPrior(anchor) + onSurrogate.applyAsDouble(anchor);
        double greatest = 0;
        for (int k = 0; k < truths.length; k++) {
            double[] point = points.get(k);
            double truth = density.evaluate(truths[k], point);
            if (truth > onSurrogate.applyAsDouble(point) + StrictMath.log(MIN_RATIO)) {
                // The probe stands for a stretch as long as its distance, beside a peak of width √(2π).
                double distance = distances.get(k);
                double mass = StrictMath.exp(logPrior(point) + truth - atAnchor) * distance / Math.sqrt(2 * Math.PI);
                greatest = Math.max(greatest, Math.min(mass, 1) * distance * distance);
            }
        }
        return greatest;
    }

    /** Of a draw's inputs, given its hyperparameters. */
    private double logPrior(double[] draw) {
        Layout layout = setting.layout();
        double[] white = PriorRoot.source(layout, setting.path()).apply(draw).solve(draw);
        return -Dense.dot(white, 0, white, layout.modes()) / 2
                + IntStream.range(layout.modes(), layout.inputs())
                        .mapToDouble(row -> layout.prior(row).logDensity(draw[row]))
                        .sum()
                + setting.target().measurementDensities().stream()
                        .mapToDouble(measured -> measured.logDensity(draw))
                        .sum();
    }
}
