package sonde.inference.laplace;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import sonde.inference.Parallel;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.AxisMatrix;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Panels;
import sonde.inference.posterior.PriorRoot;

/**
 * Makes the {@link ConditionalGaussian} of one likelihood under one prior after another. With G the likelihood's columns and L the
 * prior's root, most of the cost is in B = LᵀG and BᵀB. Those are kept for each part of the prior, so only a change of a part's lengths
 * makes them again. One thread at a time may use it.
 */
final class ConditionalGaussians {
    /** Enough for a part's lengths and the differences by each of them. */
    private static final int KEPT_FOR_DIFFERENCES = 4;

    private final LowRankLikelihood likelihood;
    private final KernelPath path;
    private final double[][] columns;

    /** The entries of the columns in each block of the prior, by its first row. */
    private final Map<Integer, Panels> byBlock = new HashMap<>();

    /** By the first row of a part, the latest last. */
    private final Map<Integer, Deque<Product>> recent = new HashMap<>();

    private int keptPerPart = 1;

    /** A part's rows of B at a scale of 1, and their share of BᵀB. That is left out for a single row, since it is as quick to make. */
    private record Product(PriorRoot.Part part, AxisMatrix rows, double[][] gram) {}

    ConditionalGaussians(LowRankLikelihood likelihood, KernelPath path) {
        this.likelihood = likelihood;
        this.path = path;
        this.columns = Stream.of(likelihood.data(), likelihood.measured())
                .flatMap(part -> Arrays.stream(part.columns()))
                .toArray(double[][]::new);
    }

    /** Keeps more from now on, since the lengths are to be differenced. */
    void reserveForDifferences() {
        keptPerPart = KEPT_FOR_DIFFERENCES;
    }

    /** Takes what each part of the likelihood is multiplied by. */
    ConditionalGaussian at(PriorRoot root, double dataWeight, double measuredWeight) {
        double[] linear = Dense.plus(
                Dense.times(dataWeight, likelihood.data().linear()),
                measuredWeight,
                likelihood.measured().linear());
        double[] columnScales = new double[columns.length];
        Arrays.setAll(columnScales, j -> Math.sqrt(j < likelihood.data().rank() ? dataWeight : measuredWeight));
        List<Product> products = root.parts().stream().map(this::productOf).toList();
        double[] entries = new double[columns.length];
        Cholesky factor = new Cholesky(path).factoriseOrNan(columns.length, i -> {
            Arrays.fill(entries, 0);
            for (Product product : products) {
                double scale = root.scale(product.part());
                double[] row = product.gram().length == 0 ? product.rows().values() : product.gram()[i];
                Dense.addMultiple(entries, scale * scale * (product.gram().length == 0 ? row[i] : 1), row);
            }
            for (int j = 0; j <= i; j++) {
                entries[j] *= columnScales[i] * columnScales[j];
            }
            entries[i] += 1;
            return entries;
        });
        List<Whitening.Rows> parts = products.stream()
                .map(product -> new Whitening.Rows(
                        product.part().first(), product.part().count(), root.scale(product.part()), product.rows()))
                .toList();
        Whitening whitening = new Whitening(path.kernels(), parts, columnScales, factor);
        return new ConditionalGaussian(
                root, whitening, whitening.transposedTimes(root.transposedTimes(linear)), dataWeight, measuredWeight);
    }

    private Product productOf(PriorRoot.Part part) {
        Deque<Product> kept = recent.computeIfAbsent(part.first(), first -> new ArrayDeque<>());
        for (Product product : kept) {
            if (product.part().equals(part)) {
                return product;
            }
        }
        if (kept.size() == keptPerPart) {
            kept.removeFirst();
        }
        double[][] rows = rowsOf(part);
        // Without any column a row still has one entry, which is never read.
        int width = Math.max(columns.length, 1);
        double[] entries = new double[rows.length * width];
        for (int i = 0; i < rows.length; i++) {
            System.arraycopy(rows[i], 0, entries, i * width, columns.length);
        }
        kept.addLast(new Product(
                part,
                new AxisMatrix(entries, width),
                rows.length == 1
                        ? new double[0][]
                        : new Panels(path, columns.length, rows.length, (j, i) -> rows[i][j]).square(Parallel.SERIAL)));
        return kept.getLast();
    }

    private double[][] rowsOf(PriorRoot.Part part) {
        double[][] rows = new double[part.count()][];
        if (part.blocks().isEmpty()) {
            Arrays.setAll(
                    rows,
                    i -> Arrays.stream(columns)
                            .mapToDouble(column -> column[part.first() + i])
                            .toArray());
        }
        for (PriorRoot.Block block : part.blocks()) {
            int[] own = block.rows();
            double[][] products = byBlock.computeIfAbsent(
                            own[0], first -> new Panels(path, columns.length, own.length, (j, k) -> columns[j][own[k]]))
                    .times(block.factor().columns());
            for (int k = 0; k < own.length; k++) {
                rows[own[k] - part.first()] = products[k];
            }
        }
        return rows;
    }
}
