package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.laplace.Linearization;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.posterior.FieldChanges;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;

/**
 * Fits a polynomial by least squares where the posterior is, in coordinates whitened by draws from it. A first, quadratic
 * fit shows the few directions in which the model bends; the second spends its terms on those, up to the fourth degree.
 */
final class LocalFit {
    private static final double SOLVES_PER_TERM = 2.3;
    private static final int MIN_SOLVES = 250;
    private static final int MAX_SOLVES = 600;
    private static final int MAX_CURVED_TERMS = 500;
    /** How many of the directions may appear in terms of degree 2, 3 and 4. */
    private static final int[] DIRECTIONS = {80, 24, 12};
    /** A term's expected size falls by this with each degree, and by each of its directions' curvature to this power. */
    private static final double DECAY = 0.15;

    private static final double CURVATURE_POWER = 0.7;
    /** The least expected of the terms that are kept is shrunk by about this share; the others less. */
    private static final double SHRINKAGE = 0.3;

    private final KernelPath path;
    private final double[][] region;
    private final double[] centre;
    private final double[][] inputs;
    private final double[][] predictions;

    private LocalFit(KernelPath path, double[][] region, double[][] inputs, double[][] predictions) {
        this.path = path;
        this.region = region;
        this.centre = Dense.mean(region);
        this.inputs = inputs;
        this.predictions = predictions;
    }

    /** The solves in one round of training: enough for a whole quadratic, where that is affordable. */
    static int roundSize(int inputs) {
        return (int) Math.min(
                Math.max(Math.ceil(SOLVES_PER_TERM * (inputs + 1) * (inputs + 2) / 2), MIN_SOLVES),
                Math.max(MAX_SOLVES, 4 * inputs));
    }

    /** The linear model as a polynomial. */
    static Polynomial tangent(Layout layout, Linearization linear) {
        double[] scales = layout.inputScales();
        Map<List<Integer>, double[]> byTerm = new LinkedHashMap<>(Map.of(List.of(), linear.predictions()));
        for (int i = 0; i < scales.length; i++) {
            byTerm.put(List.of(i), Dense.times(scales[i], linear.columns()[i]));
        }
        return Polynomial.of(Variables.scaled(linear.point(), scales), byTerm);
    }

    /**
     * Fits as many terms as the solves support.
     *
     * @param region the inputs of draws from the posterior as it is now believed to be
     * @return nothing if there are too few solves
     */
    static Optional<Polynomial> of(
            Target target, KernelPath path, double[][] region, double[][] inputs, double[][] predictions) {
        int[] solved = IntStream.range(0, inputs.length)
                .filter(k -> Dense.isFinite(predictions[k]))
                .toArray();
        if (solved.length < 2 * (target.layout().inputs() + 1)
                || region.length <= target.layout().inputs()) {
            return Optional.empty();
        }
        return Optional.of(new LocalFit(
                        path,
                        region,
                        Arrays.stream(solved).mapToObj(k -> inputs[k]).toArray(double[][]::new),
                        Arrays.stream(solved).mapToObj(k -> predictions[k]).toArray(double[][]::new))
                .fit(whitening(target, path, region)));
    }

    /** Its rows are in order of the field's variance along them, which is the first guess at where the model bends. */
    private static DMatrixRMaj whitening(Target target, KernelPath path, double[][] region) {
        double[] weights = fieldChanges(target, path);
        DMatrixRMaj covariance = Dense.covariance(region);
        CommonOps_DDRM.multCols(covariance, weights);
        CommonOps_DDRM.multRows(weights, covariance);
        Spectrum spectrum = Spectrum.of(covariance);
        DMatrixRMaj whitening = CommonOps_DDRM.transpose(spectrum.vectors(), null);
        CommonOps_DDRM.multRows(
                Arrays.stream(spectrum.values())
                        .map(value -> 1 / Math.sqrt(Math.max(value, 1e-14 * spectrum.values()[0])))
                        .toArray(),
                whitening);
        CommonOps_DDRM.multCols(whitening, weights);
        return whitening;
    }

    /** The root mean square change of the latent fields for a unit of each input. One that changes no field counts by its prior's scale. */
    private static double[] fieldChanges(Target target, KernelPath path) {
        double[] scales = target.layout().inputScales();
        double[] changes = FieldChanges.of(target, path);
        return IntStream.range(0, scales.length)
                .mapToDouble(i -> (changes[i] > 0 ? changes[i] : 1) / scales[i])
                .toArray();
    }

    private Polynomial fit(DMatrixRMaj whitening) {
        int size = centre.length;
        int curved = (int) Math.min(Math.max(inputs.length / SOLVES_PER_TERM - size - 1, 1), MAX_CURVED_TERMS);
        Map<List<Integer>, Double> quadratic = new LinkedHashMap<>();
        ofDegree(2, size)
                .sorted(Comparator.comparingInt(name -> name.get(1)))
                .limit(curved)
                .forEach(name -> quadratic.put(name, 1e-6));
        Spectrum bends = Spectrum.of(bending(solve(Variables.around(centre, whitening, region), quadratic)));

        double[] curvatures = Arrays.stream(bends.values())
                .map(value -> StrictMath.pow(
                        value > 1e-9 * bends.values()[0] ? value / bends.values()[0] : 1e-9, CURVATURE_POWER))
                .toArray();
        ToDoubleFunction<List<Integer>> expected =
                name -> name.stream().mapToDouble(v -> DECAY * curvatures[v]).reduce(1, (a, b) -> a * b);
        List<List<Integer>> names = IntStream.rangeClosed(2, 4)
                .boxed()
                .flatMap(degree -> ofDegree(degree, size))
                .sorted(Comparator.comparingDouble(name -> -expected.applyAsDouble(name)))
                .limit(curved)
                .toList();
        double least = expected.applyAsDouble(names.get(names.size() - 1));
        Map<List<Integer>, Double> ridges = new LinkedHashMap<>();
        names.forEach(
                name -> ridges.put(name, Math.sqrt(SHRINKAGE * inputs.length * least / expected.applyAsDouble(name))));
        Variables turned =
                Variables.around(centre, CommonOps_DDRM.multTransA(bends.vectors(), whitening, null), region);
        return Polynomial.of(turned, solve(turned, ridges));
    }

    private static Stream<List<Integer>> ofDegree(int degree, int variables) {
        return Hermite.shares(Math.min(variables, DIRECTIONS[degree - 2]), degree).stream()
                .filter(name -> name.size() == degree);
    }

    /** The sum over the outputs of their squared Hessians, each output relative to its own variation. */
    private DMatrixRMaj bending(Map<List<Integer>, double[]> quadratic) {
        int size = centre.length;
        DMatrixRMaj sum = new DMatrixRMaj(size, size);
        for (int output = 0; output < predictions[0].length; output++) {
            int own = output;
            double spread = Sample.sd(
                    Arrays.stream(predictions).mapToDouble(row -> row[own]).toArray());
            DMatrixRMaj hessian = new DMatrixRMaj(size, size);
            quadratic.forEach((name, coefficients) -> {
                if (name.size() == 2 && spread > 0) {
                    double entry = coefficients[own] / spread * (name.get(0).equals(name.get(1)) ? Math.sqrt(2) : 1);
                    hessian.set(name.get(0), name.get(1), entry);
                    hessian.set(name.get(1), name.get(0), entry);
                }
            });
            CommonOps_DDRM.multAdd(hessian, hessian, sum);
        }
        return sum;
    }

    /** The coefficients of the constant, the linear terms, and some curved ones, each of those with its ridge. */
    private Map<List<Integer>, double[]> solve(Variables variables, Map<List<Integer>, Double> ridges) {
        List<List<Integer>> names = Stream.concat(Hermite.shares(centre.length, 1).stream(), ridges.keySet().stream())
                .toList();
        UnaryOperator<double[]> terms = new TermBlock(Terms.of(variables, names), path.kernels(), 1)::at;
        double edge = Sample.of(
                        Arrays.stream(region).mapToDouble(variables::distance).toArray())
                .quantile(0.95);
        DMatrixRMaj design = new DMatrixRMaj(inputs.length + names.size(), names.size());
        DMatrixRMaj targets = new DMatrixRMaj(design.numRows, predictions[0].length);
        for (int row = 0; row < inputs.length; row++) {
            // Solves from earlier rounds may lie where the posterior has turned out not to be.
            double nearness = Math.min(edge / variables.distance(inputs[row]), 1);
            double weight = nearness * nearness * nearness;
            System.arraycopy(
                    Arrays.stream(terms.apply(inputs[row]))
                            .map(value -> weight * value)
                            .toArray(),
                    0,
                    design.data,
                    row * design.numCols,
                    design.numCols);
            System.arraycopy(
                    Arrays.stream(predictions[row]).map(value -> weight * value).toArray(),
                    0,
                    targets.data,
                    row * targets.numCols,
                    targets.numCols);
        }
        IntStream.range(1, names.size())
                .forEach(t -> design.set(inputs.length + t, t, ridges.getOrDefault(names.get(t), 1e-6)));
        DMatrixRMaj coefficients = Dense.leastSquares(design, targets);
        Map<List<Integer>, double[]> byTerm = new LinkedHashMap<>();
        names.forEach(name -> byTerm.put(name, CommonOps_DDRM.extractRow(coefficients, byTerm.size(), null).data));
        return byTerm;
    }
}
