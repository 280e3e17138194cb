package sonde.inference.posterior;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.distribution.FreeCoordinate;
import sonde.inference.linalg.Newton;

/** Finds the most probable values of a few hyperparameters. */
public final class Hyperparameters {
    private Hyperparameters() {}

    /**
     * Takes Newton steps on some rows of a draw, in place, to raise a log likelihood plus their log priors.
     *
     * @return the rows' covariance, each as its {@link FreeCoordinate}
     */
    public static DMatrixRMaj maximise(
            Layout layout, int[] rows, double[] draw, int steps, ToDoubleFunction<double[]> logLikelihood) {
        List<FreeCoordinate> coordinates = Arrays.stream(rows)
                .mapToObj(row -> new FreeCoordinate(layout.prior(row)))
                .toList();
        Newton best = Newton.maximise(
                free -> {
                    double[] tried = draw.clone();
                    double sum = 0;
                    for (int k = 0; k < rows.length; k++) {
                        tried[rows[k]] = coordinates.get(k).value(free[k]);
                        sum += coordinates.get(k).logDensity(free[k], tried[rows[k]]);
                    }
                    return sum + logLikelihood.applyAsDouble(tried);
                },
                IntStream.range(0, rows.length)
                        .mapToDouble(k -> coordinates.get(k).free(draw[rows[k]]))
                        .toArray(),
                steps);
        for (int k = 0; k < rows.length; k++) {
            draw[rows[k]] = coordinates.get(k).value(best.point()[k]);
        }
        return best.covariance();
    }
}
