package sonde.inference.method.ensemble;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.util.FastMath;
import sonde.inference.diagnostics.Sample;
import sonde.inference.laplace.Linearization;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.posterior.FieldChanges;
import sonde.inference.sampling.Setting;

/**
 * Updates a model's sensitivities from an ensemble that may be far smaller than the inputs. Such an ensemble shows spurious correlations
 * with every input. The inputs are modes and not places, so they are localised in the spectrum, as in Buehner and Charron, "Spectral and
 * spatial localization of background-error correlations for data assimilation": a mode is tapered by a power of its amplitude. Each
 * principal component of the predictions gets the power and the ridge under which it is most likely.
 */
final class LocalisedRegression {
    private static final double[] POWERS = {0.5, 1, 2};

    /** The ridges that are tried run over these powers of ten, times the greatest eigenvalue. */
    private static final double MIN_LOG_RIDGE = -11;

    private static final double MAX_LOG_RIDGE = 2;

    private LocalisedRegression() {}

    /** The derivatives by each input, by row. They change from the old model's only as far as the ensemble shows that to be wrong. */
    static double[][] update(Setting setting, Linearization old, double[][] inputs, double[][] predictions) {
        int size = inputs.length;
        double[][] misses = new double[size][];
        Arrays.setAll(misses, k -> Dense.plus(predictions[k], -1, old.predict(inputs[k])));
        double[] meanMiss = Dense.mean(misses);
        DMatrixRMaj residuals = matrix(
                size, meanMiss.length, (k, row) -> Double.isFinite(meanMiss[row]) ? misses[k][row] - meanMiss[row] : 0);
        double[] weights = IntStream.range(0, meanMiss.length)
                .mapToDouble(row -> Sample.sd(
                        Arrays.stream(predictions).mapToDouble(one -> one[row]).toArray()))
                .map(sd -> sd > 0 ? 1 / sd : 0)
                .toArray();
        Spectrum components =
                gramSpectrum(matrix(size, weights.length, (k, row) -> weights[row] * residuals.get(k, row)));
        DMatrixRMaj patterns = CommonOps_DDRM.multTransA(components.vectors(), residuals, null);

        double[] shares = FieldChanges.shares(setting.target(), setting.path());
        double[] scales = setting.layout().inputScales();
        List<Taper> tapers = Arrays.stream(POWERS)
                .mapToObj(power -> Taper.of(
                        inputs,
                        IntStream.range(0, shares.length)
                                .mapToDouble(i -> StrictMath.pow(shares[i], power) / scales[i])
                                .toArray()))
                .toList();
        double[][] columns = Arrays.stream(old.columns()).map(double[]::clone).toArray(double[][]::new);
        for (int c = 0; c < size && components.values()[c] > 1e-14 * components.values()[0]; c++) {
            DMatrixRMaj component = CommonOps_DDRM.extractColumn(components.vectors(), c, null);
            double[] slopes = tapers.stream()
                    .map(taper -> taper.fit(component))
                    .min(Comparator.comparingDouble(Fit::deviance))
                    .orElseThrow()
                    .slopes();
            double[] pattern = CommonOps_DDRM.extractRow(patterns, c, null).data;
            IntStream.range(0, columns.length).forEach(i -> Dense.addMultiple(columns[i], slopes[i], pattern));
        }
        return columns;
    }

    private static DMatrixRMaj matrix(int rows, int columns, ToDoubleBiFunction<Integer, Integer> entry) {
        DMatrixRMaj matrix = new DMatrixRMaj(rows, columns);
        Arrays.setAll(matrix.data, at -> entry.applyAsDouble(at / columns, at % columns));
        return matrix;
    }

    private static Spectrum gramSpectrum(DMatrixRMaj rows) {
        return Spectrum.of(CommonOps_DDRM.multTransB(rows, rows, null));
    }

    /** A regression, and minus twice its log marginal likelihood. */
    private record Fit(double deviance, double[] slopes) {}

    /** The members' centred inputs, each times a factor, and the spectrum of their inner products. */
    private record Taper(double[] factors, DMatrixRMaj design, Spectrum spectrum) {
        static Taper of(double[][] inputs, double[] factors) {
            double[] mean = Dense.mean(inputs);
            DMatrixRMaj design = matrix(inputs.length, factors.length, (k, i) -> factors[i] * (inputs[k][i] - mean[i]));
            return new Taper(factors, design, gramSpectrum(design));
        }

        Fit fit(DMatrixRMaj values) {
            DMatrixRMaj along = CommonOps_DDRM.multTransA(spectrum.vectors(), values, null);
            double ridge = Double.NaN;
            double least = Double.POSITIVE_INFINITY;
            for (double log = MIN_LOG_RIDGE; log <= MAX_LOG_RIDGE; log += 0.5) {
                double tried = spectrum.values()[0] * StrictMath.pow(10, log);
                double deviance = deviance(along.data, tried);
                ridge = deviance < least ? tried : ridge;
                least = Math.min(least, deviance);
            }
            for (int k = 0; k < along.numRows; k++) {
                along.data[k] /= spectrum.values()[k] + ridge;
            }
            double[] slopes =
                    CommonOps_DDRM.multTransA(design, CommonOps_DDRM.mult(spectrum.vectors(), along, null), null).data;
            Arrays.setAll(slopes, i -> factors[i] * slopes[i]);
            return new Fit(least, slopes);
        }

        /** With the overall variance at its best. Centring has used up one direction, whose eigenvalue is zero. */
        private double deviance(double[] along, double ridge) {
            double squares = 0;
            double logDeterminant = -FastMath.log(ridge);
            for (int k = 0; k < along.length; k++) {
                squares += along[k] * along[k] / (spectrum.values()[k] + ridge);
                logDeterminant += FastMath.log(spectrum.values()[k] + ridge);
            }
            return (along.length - 1) * FastMath.log(squares) + logDeterminant;
        }
    }
}
