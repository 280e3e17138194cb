package sonde.inference.kpca;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.linalg.SubspaceIteration;
import sonde.inference.prior.Truncation;

/**
 * The snapshots' principal components in feature space.
 *
 * @param scores each snapshot's coordinates, by snapshot and then mode: √M times the eigenvectors of the centred kernel matrix
 * @param variances along each component
 * @param total the variance along all of them, kept or not
 * @param means the kernel between each snapshot and their mean in feature space
 */
record Features(double[] scores, double[] variances, double total, double[] means) {
    /** Below this share of the first, a variance is mostly rounding error. */
    private static final double MIN_SHARE = 1e-10;

    /** Takes the snapshots' inner products, row-major, and overwrites them. */
    static Features of(
            double[] matrix, double[] squares, FeatureKernel kernel, Truncation truncation, KernelPath path) {
        int count = squares.length;
        double[] means = new double[count];
        for (int at = 0; at < matrix.length; at++) {
            matrix[at] = kernel.between(matrix[at], squares[at / count], squares[at % count]);
            means[at / count] += matrix[at] / count;
        }
        double grand = Sample.mean(means);
        Arrays.setAll(matrix, at -> (matrix[at] - means[at / count] - means[at % count] + grand) / count);
        double total = IntStream.range(0, count)
                .mapToDouble(i -> matrix[i * count + i])
                .reduce(0, Double::sum);
        Spectrum pairs = SubspaceIteration.leading(
                block -> {
                    DMatrixRMaj product = block.createLike();
                    path.kernels().multiply(matrix, count, block.data, product.data, block.numCols);
                    return product;
                },
                count,
                Math.min(truncation.most(), count - 1));
        Spectrum kept = pairs.first(truncation.sampledOf(Arrays.stream(pairs.values())
                .filter(value -> value > MIN_SHARE * pairs.values()[0])
                .map(value -> value / total)
                .toArray()));
        return new Features(
                Arrays.stream(kept.vectors().data)
                        .map(entry -> entry * Math.sqrt(count))
                        .toArray(),
                kept.values(),
                total,
                means);
    }

    int modes() {
        return variances.length;
    }

    /** One coordinate of every snapshot. */
    double[] sample(int mode) {
        return Blocks.lane(scores, modes(), mode, 0, means.length);
    }

    /** The coordinates of a field, from its kernel with each snapshot. */
    double[] project(double[] kernels) {
        double[] centred = IntStream.range(0, means.length)
                .mapToDouble(k -> kernels[k] - means[k])
                .toArray();
        double mean = Sample.mean(centred);
        Arrays.setAll(centred, k -> centred[k] - mean);
        return IntStream.range(0, modes())
                .mapToDouble(mode ->
                        Dense.dot(sample(mode), 0, centred, centred.length) / (centred.length * variances[mode]))
                .toArray();
    }

    NamedArrays into(NamedArrays arrays) {
        return arrays.with("scores", scores)
                .with("variances", variances)
                .with("total_variance", total)
                .with("kernel_means", means);
    }

    static Features from(NamedArrays arrays) {
        return new Features(
                arrays.get("scores"),
                arrays.get("variances"),
                arrays.scalar("total_variance"),
                arrays.get("kernel_means"));
    }
}
