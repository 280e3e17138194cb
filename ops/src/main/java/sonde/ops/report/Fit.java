package sonde.ops.report;

import java.util.Arrays;
import java.util.List;
import sonde.engine.problem.Inversion;
import sonde.engine.results.Results;
import sonde.inference.diagnostics.Sample;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.NoiseShape;
import sonde.inference.posterior.Observations;

/**
 * The data beside their predictions, by row.
 *
 * @param low with {@code high}, the 5–95% band of the predictions, noise included unless the data were ignored
 * @param scores each residual over its noise sd, at the median of the noise level; or, where errors are shared, or the state is sampled and
 * solves need not fit the data to their noise, over the predictive sd
 * @param shape of the noise, in the group whose tails are heaviest
 */
record Fit(
        double[] observed,
        double[] predicted,
        double[] low,
        double[] high,
        double[] scores,
        boolean[] fitted,
        NoiseShape shape) {
    private static final double BAND_IN_SDS = 3.29;

    /** How many of some data lie in their 5–95% predictive bands. */
    record Coverage(int inside, int count) {
        static final Coverage NONE = new Coverage(0, 0);
    }

    static Fit of(Results results) {
        Inversion inversion = results.inversion();
        NoiseModel noise = inversion.data().noise();
        Observations data = inversion.data().observations();
        Columns columns = new Columns(results.predictions(), data.rows());

        double[] scores = columns.get("residual");
        double[] low = columns.get("predictive_q05");
        double[] high = columns.get("predictive_q95");
        double[] medians = new double[inversion.layout().drawWidth()];
        Arrays.stream(inversion.layout().parameterRows())
                .forEach(row ->
                        medians[row] = Sample.of(results.draws().series(row)).quantile(0.5));
        double[] scales = noise.predictive(inversion.layout()).scales(medians, columns.get("predicted"));
        for (int row = 0; row < scores.length; row++) {
            scores[row] /= inversion.layout().stateRows() > 0 || !noise.isIndependent()
                    ? (high[row] - low[row]) / BAND_IN_SDS
                    : scales[row];
        }
        boolean[] fitted = new boolean[data.rows()];
        for (int row : data.fitted()) {
            fitted[row] = true;
        }
        String band = inversion.target().priorOnly() ? "predicted" : "predictive";
        return new Fit(
                data.values(),
                columns.get("predicted"),
                columns.get(band + "_q05"),
                columns.get(band + "_q95"),
                scores,
                fitted,
                noise.heaviestTails());
    }

    /** Over several data sets. */
    static Coverage coverage(List<Fit> fits, boolean ofFitted) {
        return fits.stream()
                .map(fit -> fit.coverage(ofFitted))
                .reduce(Coverage.NONE, (a, b) -> new Coverage(a.inside() + b.inside(), a.count() + b.count()));
    }

    /** Of the fitted rows, or of those held out. */
    Coverage coverage(boolean ofFitted) {
        int inside = 0;
        int count = 0;
        for (int row = 0; row < observed.length; row++) {
            if (fitted[row] == ofFitted && !Double.isNaN(observed[row] + low[row])) {
                count++;
                inside += observed[row] >= low[row] && observed[row] <= high[row] ? 1 : 0;
            }
        }
        return new Coverage(inside, count);
    }

    /** The fitted row with the largest score; -1 if none has one. */
    int worst() {
        int worst = -1;
        for (int row = 0; row < scores.length; row++) {
            if (fitted[row] && Math.abs(scores[row]) > (worst < 0 ? -1 : Math.abs(scores[worst]))) {
                worst = row;
            }
        }
        return worst;
    }

    /** The values of some rows, undefined for those that are not fitted, or for those that are. */
    double[] where(boolean isFitted, double[] values, int[] rows) {
        double[] picked = Columns.pick(values, rows);
        for (int i = 0; i < rows.length; i++) {
            picked[i] = fitted[rows[i]] == isFitted ? picked[i] : Double.NaN;
        }
        return picked;
    }
}
