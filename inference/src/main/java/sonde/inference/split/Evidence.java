package sonde.inference.split;

import java.util.stream.IntStream;
import sonde.inference.Dense;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.MeasuredDensity;
import sonde.inference.posterior.Posterior;
import sonde.inference.posterior.PriorRoot;

/**
 * What the data, and the direct measurements, say of the inputs. Each is fitted at one draw's hyperparameters, and at others
 * is scaled as a whole, by the mean change of its precisions.
 *
 * @param levels the noise levels of the fit
 * @param doubts the measurements' variances in the fit
 */
record Evidence(Directions data, double[] levels, Directions measured, double[] doubts) {
    /** For hyperparameters near those of a draw. */
    static Evidence of(Posterior posterior, Tangent tangent, double[] draw) {
        int inputs = posterior.inputs();
        double[] centres = posterior.inputCentres();
        double[] variances = PriorRoot.source(posterior).apply(draw).variances();
        MeasuredDensity measurements = new MeasuredDensity(posterior);
        double[] doubts = measurements.variances(draw);
        double[] curvature = new double[inputs * inputs];
        double[] slope = new double[inputs];
        for (int k = 0; k < doubts.length; k++) {
            double[] row = measurements.slopes()[k];
            Dense.addMultiple(slope, measurements.residual(k, centres) / doubts[k], row);
            for (int i = 0; i < inputs; i++) {
                for (int j = 0; j < inputs; j++) {
                    curvature[i * inputs + j] += row[i] / doubts[k] * row[j];
                }
            }
        }
        return new Evidence(
                Directions.of(tangent.curvature(), tangent.slope(), offsets(tangent.anchor(), centres), variances),
                tangent.levels(),
                Directions.of(curvature, slope, new double[inputs], variances),
                doubts);
    }

    static double[] offsets(double[] draw, double[] centres) {
        return IntStream.range(0, centres.length)
                .mapToDouble(i -> draw[i] - centres[i])
                .toArray();
    }

    /** What {@link #data} is multiplied by at a draw's noise levels. */
    double dataWeight(Posterior posterior, double[] draw) {
        int[] sizes = posterior.observations().groupSizes();
        double sum = 0;
        for (int group = 0; group < posterior.groups(); group++) {
            double ratio = levels[group] / posterior.level(group).of(draw);
            sum += sizes[group] * ratio * ratio / posterior.observations().fitted().length;
        }
        return sum;
    }

    /** What {@link #measured} is multiplied by at other variances. */
    double measuredWeight(double[] variances) {
        double sum = 0;
        for (int k = 0; k < doubts.length; k++) {
            sum += doubts[k] / variances[k] / doubts.length;
        }
        return sum;
    }

    NamedArrays toArrays() {
        return measured.into(data.into(NamedArrays.empty(1), "data"), "measured")
                .with("levels", levels)
                .with("doubts", doubts);
    }

    static Evidence from(NamedArrays arrays) {
        return new Evidence(
                Directions.from(arrays, "data"),
                arrays.get("levels"),
                Directions.from(arrays, "measured"),
                arrays.get("doubts"));
    }
}
