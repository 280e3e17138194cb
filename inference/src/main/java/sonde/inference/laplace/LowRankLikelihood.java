package sonde.inference.laplace;

import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import sonde.inference.NamedArrays;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/**
 * Low-rank Gaussian approximation of the likelihood of the data and direct measurements. Each part is fitted at one draw's
 * hyperparameters, and at others is scaled as a whole, by the mean change of its precisions.
 *
 * @param levels the noise levels of the fit, by the target's groups
 * @param measurementVariances those of the fit
 */
public record LowRankLikelihood(Quadratic data, double[] levels, Quadratic measured, double[] measurementVariances) {
    /** So little curvature changes no standard deviation by more than half a percent. */
    static final double NEGLIGIBLE = 0.01;

    /**
     * For hyperparameters near those of a draw.
     *
     * @param gradient of the data's log likelihood at the draw's inputs
     * @param root of the prior, in whose units the curvature that is {@code negligible} is left out
     */
    public static LowRankLikelihood of(
            Target target, double[] hessian, double[] gradient, double[] draw, PriorRoot root, double negligible) {
        int inputs = target.layout().inputs();
        double[] centres = target.layout().inputCentres();
        double[] variances = root.variances();
        List<MeasurementDensity> measurements = target.measurementDensities();
        double[] ofMeasurements = new double[measurements.isEmpty() ? 0 : inputs * inputs];
        double[] atCentres = new double[inputs];
        for (MeasurementDensity measured : measurements) {
            double[] own = measured.variances(draw);
            for (int k = 0; k < own.length; k++) {
                double[] row = measured.slopes()[k];
                Dense.addMultiple(atCentres, measured.residual(k, centres) / own[k], row);
                for (int i = 0; i < inputs; i++) {
                    for (int j = 0; j < inputs; j++) {
                        ofMeasurements[i * inputs + j] += row[i] / own[k] * row[j];
                    }
                }
            }
        }
        return new LowRankLikelihood(
                Quadratic.of(hessian, gradient, offsets(draw, centres), variances, negligible),
                target.groups().stream()
                        .mapToDouble(group -> group.level().of(draw))
                        .toArray(),
                measurements.isEmpty()
                        ? new Quadratic(new double[0][], atCentres)
                        : Quadratic.of(ofMeasurements, atCentres, new double[inputs], variances, negligible),
                variancesOf(measurements, draw));
    }

    /** From a linear model at a draw's inputs, under that draw's noise. */
    public static LowRankLikelihood of(Setting setting, Linearization linear, double[] draw, PriorRoot root) {
        Target target = setting.target();
        UnaryOperator<double[]> precision = new DataDensity(target, 1).precision(linear.predictions(), draw);
        return of(
                target,
                linear.hessian(precision, setting.path()),
                linear.transposedTimes(precision.apply(target.observations().residuals(linear.predictions(), 0))),
                draw,
                root,
                NEGLIGIBLE);
    }

    static double[] variancesOf(List<MeasurementDensity> measurements, double[] draw) {
        return measurements.stream()
                .flatMapToDouble(measured -> Arrays.stream(measured.variances(draw)))
                .toArray();
    }

    static double[] offsets(double[] draw, double[] centres) {
        return Dense.plus(Arrays.copyOf(draw, centres.length), -1, centres);
    }

    /** What {@link #data} is multiplied by at a draw's noise levels. */
    double dataWeight(Target target, double[] draw) {
        double sum = 0;
        for (int g = 0; g < target.groups().size(); g++) {
            Target.Group group = target.groups().get(g);
            double ratio = levels[g] / group.level().of(draw);
            sum += group.rows().length * ratio * ratio / target.observations().fitted().length;
        }
        return sum;
    }

    /** What {@link #measured} is multiplied by at other variances. */
    double measuredWeight(double[] variances) {
        double sum = 0;
        for (int k = 0; k < variances.length; k++) {
            sum += measurementVariances[k] / variances[k] / variances.length;
        }
        return sum;
    }

    public LowRankLikelihood with(Quadratic otherData) {
        return new LowRankLikelihood(otherData, levels, measured, measurementVariances);
    }

    public NamedArrays toArrays() {
        return measured.into(data.into(NamedArrays.empty(1), "data"), "measured")
                .with("levels", levels)
                .with("doubts", measurementVariances);
    }

    public static LowRankLikelihood from(NamedArrays arrays) {
        return new LowRankLikelihood(
                Quadratic.from(arrays, "data"),
                arrays.get("levels"),
                Quadratic.from(arrays, "measured"),
                arrays.get("doubts"));
    }
}
