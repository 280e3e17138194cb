package sonde.inference.posterior;

import java.util.Arrays;
import org.hipparchus.util.FastMath;
import sonde.inference.linalg.Dense;

/**
 * Direct measurements of a field: Gaussian data that are linear in the inputs, with variances that may depend on the
 * hyperparameters. They belong to the prior, so {@code prior_only} keeps them. One thread at a time may use an instance.
 */
public interface MeasurementDensity {
    /** The derivatives of the measured values by the inputs, by measurement and then input. */
    double[][] slopes();

    /** One measurement less its value under some inputs. */
    double residual(int measurement, double[] draw);

    /** Each measurement's variance under a draw's hyperparameters. */
    double[] variances(double[] draw);

    /** Adds to a gradient the derivatives of the log density by the hyperparameters, given those by each variance. */
    void pullBackVariances(double[] draw, double[] byVariance, double[] gradient);

    /** Up to a constant. */
    default double logDensity(double[] draw) {
        double[] variances = variances(draw);
        double sum = 0;
        for (int k = 0; k < variances.length; k++) {
            double residual = residual(k, draw);
            sum -= 0.5 * (FastMath.log(variances[k]) + residual * residual / variances[k]);
        }
        return sum;
    }

    /** The derivatives of the log density by the inputs of a draw, and if asked by its hyperparameters. */
    default double[] gradient(double[] draw, boolean hyperparametersToo) {
        double[] variances = variances(draw);
        double[] byInput = new double[slopes()[0].length];
        double[] byVariance = new double[variances.length];
        for (int k = 0; k < variances.length; k++) {
            double weighted = residual(k, draw) / variances[k];
            Dense.addMultiple(byInput, weighted, slopes()[k]);
            byVariance[k] = 0.5 * (weighted * weighted - 1 / variances[k]);
        }
        double[] gradient = Arrays.copyOf(byInput, draw.length);
        if (hyperparametersToo) {
            pullBackVariances(draw, byVariance, gradient);
        }
        return gradient;
    }
}
