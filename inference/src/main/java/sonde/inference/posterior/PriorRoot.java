package sonde.inference.posterior;

import java.util.Arrays;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;
import sonde.inference.Triangle;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.prior.LengthExpansion;

/**
 * As {@link PriorFactor}, for one draw and many modes: it factors each independent block of Σ apart. It is immutable, and
 * its operations work in place on the inputs of a draw.
 */
public final class PriorRoot {
    private final Posterior posterior;
    private final int[][] blocks;
    private final double[] lengths;
    private final List<Triangle> factors;

    /** What each row of the blocks' factors is multiplied by. A row in no block has nothing else. */
    private final double[] scales;

    private PriorRoot(Posterior posterior, int[][] blocks, double[] lengths, List<Triangle> factors, double[] scales) {
        this.posterior = posterior;
        this.blocks = blocks;
        this.lengths = lengths;
        this.factors = factors;
        this.scales = scales;
    }

    /** Gives the root at a draw's variance and lengths, and factors again only when those lengths change. One thread at a time may use it. */
    public static Function<double[], PriorRoot> source(Posterior posterior) {
        int[][] blocks = posterior.basis().covariance().blocks(posterior.modes());
        double[] packed = new double[blocks.length == 0 ? 0 : LengthExpansion.packedSize(posterior.modes())];
        PriorRoot[] last = {new PriorRoot(posterior, blocks, new double[0], List.of(), posterior.inputScales())};
        return draw -> last[0] = last[0].at(draw, packed);
    }

    private PriorRoot at(double[] draw, double[] packed) {
        double[] wanted = posterior.lengthsOf(draw, 1, 0);
        List<Triangle> found = factors;
        if (blocks.length > 0 && !Arrays.equals(wanted, lengths)) {
            posterior.basis().covariance().evaluate(wanted, packed);
            found = Arrays.stream(blocks).map(block -> factor(packed, block)).toList();
        }
        double[] scaled = scales.clone();
        Arrays.fill(
                scaled,
                0,
                posterior.modes(),
                Math.sqrt(posterior.variance().of(draw) / posterior.basis().meanVariance()));
        return new PriorRoot(posterior, blocks, wanted, found, scaled);
    }

    private static Triangle factor(double[] packed, int[] block) {
        double[] matrix = new double[block.length * block.length];
        for (int i = 0; i < block.length; i++) {
            for (int j = 0, row = LengthExpansion.packedSize(block[i]); j <= i; j++) {
                matrix[i * block.length + j] = packed[row + block[j]];
            }
        }
        return Triangle.factor(matrix, block.length);
    }

    public void times(double[] x) {
        byBlock(x, Triangle::times);
        scale(x);
    }

    public void transposedTimes(double[] x) {
        scale(x);
        byBlock(x, Triangle::transposedTimes);
    }

    /** Lᵀ times a row-major matrix with a row for each input. */
    public double[] transposedTimes(LaneKernels kernels, double[] matrix) {
        int width = matrix.length / scales.length;
        double[] product = new double[matrix.length];
        for (int row = 0; row < scales.length; row++) {
            for (int at = row * width; at < (row + 1) * width; at++) {
                product[at] = scales[row] * matrix[at];
            }
        }
        for (int b = 0; b < blocks.length && width > 0; b++) {
            int[] block = blocks[b];
            double[] rows = new double[block.length * width];
            double[] mixed = new double[rows.length];
            for (int i = 0; i < block.length; i++) {
                System.arraycopy(product, block[i] * width, rows, i * width, width);
            }
            kernels.addTransposed(factors.get(b).values(), block.length, rows, mixed, width);
            for (int i = 0; i < block.length; i++) {
                System.arraycopy(mixed, i * width, product, block[i] * width, width);
            }
        }
        return product;
    }

    public void solve(double[] x) {
        unscale(x);
        byBlock(x, Triangle::solve);
    }

    private void unscale(double[] x) {
        for (int row = 0; row < scales.length; row++) {
            x[row] /= scales[row];
        }
    }

    /** Of the rows of ξ. */
    public double logDeterminant() {
        return factors.stream()
                .mapToDouble(Triangle::logDeterminant)
                .reduce(posterior.modes() * StrictMath.log(scales[0]), Double::sum);
    }

    /** Each input's prior variance. */
    public double[] variances() {
        double[] variances = Arrays.stream(scales).map(scale -> scale * scale).toArray();
        for (int b = 0; b < blocks.length; b++) {
            double[] values = factors.get(b).values();
            for (int i = 0, size = blocks[b].length; i < size; i++) {
                variances[blocks[b][i]] *= Triangle.dot(values, i * size, values, i * size, size);
            }
        }
        return variances;
    }

    private void scale(double[] x) {
        for (int row = 0; row < scales.length; row++) {
            x[row] *= scales[row];
        }
    }

    private void byBlock(double[] x, BiConsumer<Triangle, double[]> operation) {
        for (int b = 0; b < blocks.length; b++) {
            int[] block = blocks[b];
            double[] part = new double[block.length];
            Arrays.setAll(part, i -> x[block[i]]);
            operation.accept(factors.get(b), part);
            for (int i = 0; i < block.length; i++) {
                x[block[i]] = part[i];
            }
        }
    }
}
