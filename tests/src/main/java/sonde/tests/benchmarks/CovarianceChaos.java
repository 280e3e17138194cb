package sonde.tests.benchmarks;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.analysis.integration.gauss.GaussIntegrator;
import org.hipparchus.analysis.integration.gauss.GaussIntegratorFactory;
import sonde.inference.RandomStream;
import sonde.inference.distribution.Distribution;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.prior.Basis;
import sonde.inference.prior.LengthExpansion;

/**
 * The expansions of Σ^½, Σ^−½ and log det Σ in Legendre polynomials of the length's prior quantile, as Polette, Le
 * Maître, Sochala and Gesret use them; the variance is only a factor. No sampler takes its density from these, since
 * their error changes the prior and {@link LengthExpansion} is as fast and exact. They show what that error would be.
 */
public final class CovarianceChaos {
    private final Basis basis;
    private final Distribution length;
    private final double ridge;
    /** By degree: Σ^½, Σ^−½ and log det Σ, end to end. */
    private final double[][] coefficients;

    /** The three quantities at one length. */
    public record Value(DMatrixRMaj root, DMatrixRMaj inverseRoot, double logDeterminant) {
        /** As the square of the inverse root, it cannot be indefinite. */
        public DMatrixRMaj inverse() {
            return CommonOps_DDRM.mult(inverseRoot, inverseRoot, null);
        }
    }

    /** Root mean square errors at fresh lengths from the prior, relative to the quantities themselves. */
    public record Errors(double root, double inverseRoot, double inverse, double logDeterminant) {}

    /** The ridge is Tikhonov's term, added to Σ's eigenvalues as the paper does; it may be zero. */
    public CovarianceChaos(Basis basis, Distribution length, int order, double ridge) {
        this.basis = basis;
        this.length = length;
        this.ridge = ridge;
        int size = basis.modes() * basis.modes();
        this.coefficients = new double[order + 1][2 * size + 1];
        GaussIntegrator rule = new GaussIntegratorFactory().legendre(order + 1, 0, 1);
        for (int node = 0; node <= order; node++) {
            Value value = exact(length.quantile(rule.getPoint(node)));
            double[] flat = Stream.of(
                            value.root().data, value.inverseRoot().data, new double[] {value.logDeterminant()})
                    .flatMapToDouble(Arrays::stream)
                    .toArray();
            double[] legendre = legendre(rule.getPoint(node));
            for (int degree = 0; degree <= order; degree++) {
                Dense.addMultiple(
                        coefficients[degree], rule.getWeight(node) * (2 * degree + 1) * legendre[degree], flat);
            }
        }
    }

    private double[] legendre(double probability) {
        double[] values = new double[coefficients.length];
        values[0] = 1;
        for (int k = 1; k < values.length; k++) {
            values[k] =
                    ((2 * k - 1) * (2 * probability - 1) * values[k - 1] - (k > 1 ? (k - 1) * values[k - 2] : 0)) / k;
        }
        return values;
    }

    public Value exact(double at) {
        Spectrum spectrum = Spectrum.of(basis.covarianceAt(at));
        return new Value(
                spectrum.apply(value -> Math.sqrt(value + ridge)),
                spectrum.apply(value -> 1 / Math.sqrt(value + ridge)),
                Arrays.stream(spectrum.values())
                        .map(value -> StrictMath.log(value + ridge))
                        .sum());
    }

    public Value expanded(double at) {
        double[] flat = new double[coefficients[0].length];
        double[] legendre = legendre(length.cdf(at));
        for (int degree = 0; degree < legendre.length; degree++) {
            Dense.addMultiple(flat, legendre[degree], coefficients[degree]);
        }
        int modes = basis.modes();
        return new Value(
                DMatrixRMaj.wrap(modes, modes, Arrays.copyOf(flat, modes * modes)),
                DMatrixRMaj.wrap(modes, modes, Arrays.copyOfRange(flat, modes * modes, flat.length - 1)),
                flat[flat.length - 1]);
    }

    public Errors errors(int samples) {
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 3);
        double[] lengths = DoubleStream.generate(() -> length.quantile(random.uniform()))
                .limit(samples)
                .toArray();
        List<Value> ours = Arrays.stream(lengths).mapToObj(this::expanded).toList();
        List<Value> exact = Arrays.stream(lengths).mapToObj(this::exact).toList();
        ToDoubleFunction<Function<Value, double[]>> error = part -> Dense.relativeError(
                ours.stream().map(part).toArray(double[][]::new),
                exact.stream().map(part).toArray(double[][]::new));
        return new Errors(
                error.applyAsDouble(value -> value.root().data),
                error.applyAsDouble(value -> value.inverseRoot().data),
                error.applyAsDouble(value -> value.inverse().data),
                error.applyAsDouble(value -> new double[] {value.logDeterminant()}));
    }
}
