package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;
import org.ejml.interfaces.decomposition.SingularValueDecomposition_F64;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.posterior.Surrogate;

/** A polynomial surrogate with its outputs compressed: a block costs its terms and two matrix products. */
public final class Polynomial implements Surrogate {
    /** Compression and pruning may each lose this share of the outputs' variation. */
    private static final double TOLERANCE = 3e-4;

    private static final int VERSION = 1;

    private final Terms terms;
    /** By component and then term. The first component is the constant 1. */
    private final double[] coefficients;
    /** By output and then component. */
    private final double[] patterns;

    private Polynomial(Terms terms, double[] coefficients, double[] patterns) {
        this.terms = terms;
        this.coefficients = coefficients;
        this.patterns = patterns;
    }

    /** Takes each term's coefficients by output, the constant's first, and every term after those it is built from. */
    static Polynomial of(Variables variables, Map<List<Integer>, double[]> byTerm) {
        double[] constant = Objects.requireNonNull(byTerm.get(List.of()));
        int outputs = constant.length;
        // Outputs may be in different units, so each counts relative to its own variation.
        double[] spreads = new double[outputs];
        byTerm.values().stream().skip(1).forEach(row -> Arrays.setAll(spreads, i -> spreads[i] + row[i] * row[i]));
        Arrays.setAll(
                spreads,
                i -> Math.max(Math.sqrt(spreads[i]), Math.max(1e-9 * Math.abs(constant[i]), Double.MIN_NORMAL)));
        Map<List<Integer>, double[]> scaled = new LinkedHashMap<>();
        byTerm.forEach((name, row) -> scaled.put(
                name,
                IntStream.range(0, outputs)
                        .mapToDouble(i -> name.isEmpty() ? 0 : row[i] / spreads[i])
                        .toArray()));
        prune(scaled);

        DMatrixRMaj matrix = new DMatrixRMaj(scaled.values().toArray(double[][]::new));
        DMatrixRMaj directions = leadingDirections(matrix);
        DMatrixRMaj coefficients = new DMatrixRMaj(directions.numRows + 1, matrix.numRows);
        coefficients.set(0, 0, 1);
        CommonOps_DDRM.insert(CommonOps_DDRM.multTransB(directions, matrix, null), coefficients, 1, 0);
        int components = coefficients.numRows;
        double[] patterns = new double[outputs * components];
        Arrays.setAll(
                patterns,
                at -> at % components == 0
                        ? constant[at / components]
                        : directions.get(at % components - 1, at / components) * spreads[at / components]);
        return new Polynomial(Terms.of(variables, List.copyOf(scaled.keySet())), coefficients.data, patterns);
    }

    /** Drops the smallest terms, but not those that a kept one is built from. */
    private static void prune(Map<List<Integer>, double[]> byTerm) {
        List<List<Integer>> names = List.copyOf(byTerm.keySet());
        double[] energies = byTerm.values().stream()
                .mapToDouble(
                        row -> Arrays.stream(row).map(value -> value * value).sum())
                .toArray();
        Set<List<Integer>> kept = new HashSet<>(Set.of(List.of()));
        for (int t : significant(energies)) {
            for (List<Integer> name = names.get(t); kept.add(name); ) {
                name = Terms.parentOf(name);
            }
        }
        byTerm.keySet().retainAll(kept);
    }

    /** The largest energies, largest first, that leave out no more than the tolerance; at least one. */
    private static int[] significant(double[] energies) {
        int[] order = IntStream.range(0, energies.length)
                .boxed()
                .sorted(Comparator.comparingDouble(i -> -energies[i]))
                .mapToInt(i -> i)
                .toArray();
        double spare = TOLERANCE * TOLERANCE * Arrays.stream(energies).sum();
        int count = order.length;
        while (count > 1 && energies[order[count - 1]] <= spare) {
            spare -= energies[order[--count]];
        }
        return Arrays.copyOf(order, count);
    }

    private static DMatrixRMaj leadingDirections(DMatrixRMaj matrix) {
        SingularValueDecomposition_F64<DMatrixRMaj> svd =
                DecompositionFactory_DDRM.svd(matrix.numRows, matrix.numCols, false, true, true);
        if (!svd.decompose(matrix.copy())) {
            throw new ArithmeticException("the surrogate's outputs could not be compressed");
        }
        int[] kept = significant(Arrays.stream(svd.getSingularValues(), 0, svd.numberOfSingularValues())
                .map(value -> value * value)
                .toArray());
        return CommonOps_DDRM.extract(
                svd.getV(null, true),
                kept,
                kept.length,
                IntStream.range(0, matrix.numCols).toArray(),
                matrix.numCols,
                null);
    }

    public int terms() {
        return terms.count();
    }

    @Override
    public Evaluator evaluator(KernelPath path, int lanes) {
        LaneKernels kernels = path.kernels();
        TermBlock basis = new TermBlock(terms, kernels, lanes);
        int components = coefficients.length / terms.count();
        double[] compressed = new double[components * lanes];
        double[] predictions = new double[patterns.length / components * lanes];
        double[] byTerm = new double[terms.count() * lanes];
        return new Evaluator() {
            @Override
            public double[] predict(double[] draws) {
                kernels.multiply(coefficients, terms.count(), basis.at(draws), compressed, lanes);
                kernels.multiply(patterns, components, compressed, predictions, lanes);
                return predictions;
            }

            @Override
            public void pullBack(double[] weights, double[] byDraw) {
                Arrays.fill(compressed, 0);
                kernels.addTransposed(patterns, components, weights, compressed, lanes);
                Arrays.fill(byTerm, 0);
                kernels.addTransposed(coefficients, terms.count(), compressed, byTerm, lanes);
                basis.pullBack(byTerm, byDraw);
            }
        };
    }

    NamedArrays toArrays() {
        return terms.into(NamedArrays.empty(VERSION))
                .with("coefficients", coefficients)
                .with("patterns", patterns);
    }

    static Polynomial from(NamedArrays arrays) {
        return new Polynomial(Terms.from(arrays), arrays.get("coefficients"), arrays.get("patterns"));
    }
}
