package sonde.inference.posterior;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.hipparchus.util.FastMath;
import sonde.inference.RecentValues;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * As {@link PriorFactor}, for one draw and many modes: it factors each independent block of Σ apart. It is immutable. Its
 * operations read the inputs' rows of a vector, and give a new vector of those rows.
 */
public final class PriorRoot {
    private final List<Block> blocks;

    /** What each row of the blocks' factors is multiplied by. A row in no block has nothing else. */
    private final double[] scales;

    private final List<Part> parts;
    private final double logDeterminant;

    /** Some rows that are independent of all others, and the factor of their covariance. */
    public record Block(int[] rows, Cholesky factor) {}

    /**
     * Consecutive rows that share one scale. Without blocks they are independent. Parts are equal if they differ only in scale, so
     * what is made from one can be kept while only the variances change.
     */
    public record Part(int first, int count, List<Block> blocks) {}

    /** Takes the parts of the modes, and gives each further input its own. */
    private PriorRoot(int modes, List<Part> ofModes, double[] scales) {
        this.parts = new ArrayList<>(ofModes);
        this.blocks = new ArrayList<>();
        ofModes.forEach(part -> blocks.addAll(part.blocks()));
        for (int row = modes; row < scales.length; row++) {
            parts.add(new Part(row, 1, List.of()));
        }
        this.scales = scales;
        double sum = 0;
        for (Block block : blocks) {
            sum += block.factor().logDeterminant() / 2;
        }
        for (int row = 0; row < modes; row++) {
            sum += FastMath.log(scales[row]);
        }
        this.logDeterminant = sum;
    }

    /** The root of the covariance averaged over the hyperparameters, which is diagonal. */
    public static PriorRoot averaged(Layout layout) {
        return new PriorRoot(layout.modes(), List.of(new Part(0, layout.modes(), List.of())), layout.inputScales());
    }

    /** Gives the root at a draw's variances and lengths, and factors a field again only when its lengths change. One thread at a time may use it. */
    public static Function<double[], PriorRoot> source(Layout layout, KernelPath path) {
        double[] inputScales = layout.inputScales();
        List<RecentValues<List<Block>>> factors = layout.spans().stream()
                .map(span -> new RecentValues<>(span.lengths().size() + 1, lengths -> factor(span, lengths, path)))
                .toList();
        return draw -> {
            double[] scales = inputScales.clone();
            List<Part> parts = new ArrayList<>();
            for (int k = 0; k < factors.size(); k++) {
                Layout.Span span = layout.spans().get(k);
                parts.add(new Part(
                        span.first(), span.count(), factors.get(k).at(Slot.valuesOf(span.lengths(), draw, 1, 0))));
                Arrays.fill(
                        scales,
                        span.first(),
                        span.first() + span.count(),
                        Math.sqrt(span.relativeVariance(draw, 1, 0)));
            }
            return new PriorRoot(layout.modes(), parts, scales);
        };
    }

    /** Lengths that are not numbers give a root that is not either. */
    private static List<Block> factor(Layout.Span span, double[] lengths, KernelPath path) {
        if (span.coefficients().isWhite()) {
            return List.of();
        }
        ModeCovariance covariance = span.coefficients().covariance();
        double[] packed = new double[ModeCovariance.packedSize(span.count())];
        double[] entries = new double[span.count()];
        covariance.evaluate(lengths, packed);
        List<Block> blocks = new ArrayList<>();
        for (int[] block : covariance.blocks(span.count())) {
            Cholesky factor = new Cholesky(path);
            factor.factoriseOrNan(block.length, i -> {
                for (int j = 0, row = ModeCovariance.packedSize(block[i]); j <= i; j++) {
                    entries[j] = packed[row + block[j]];
                }
                return entries;
            });
            blocks.add(new Block(
                    Arrays.stream(block).map(mode -> span.first() + mode).toArray(), factor));
        }
        return blocks;
    }

    /** They cover the inputs, in order. */
    public List<Part> parts() {
        return parts;
    }

    public double scale(Part part) {
        return scales[part.first()];
    }

    public double[] times(double[] vector) {
        return scaled(byBlock(Arrays.copyOf(vector, scales.length), Cholesky::times));
    }

    public double[] transposedTimes(double[] vector) {
        return byBlock(scaled(Arrays.copyOf(vector, scales.length)), Cholesky::transposedTimes);
    }

    public double[] solve(double[] vector) {
        double[] unscaled = new double[scales.length];
        Arrays.setAll(unscaled, row -> vector[row] / scales[row]);
        return byBlock(unscaled, Cholesky::forward);
    }

    /** The log determinant of L's rows of ξ. */
    public double logDeterminant() {
        return logDeterminant;
    }

    /** Each input's prior variance. */
    public double[] variances() {
        double[] variances = scaled(scales.clone());
        for (Block block : blocks) {
            double[] values = block.factor().toMatrix();
            for (int i = 0, size = block.rows().length; i < size; i++) {
                variances[block.rows()[i]] *= Dense.dot(values, i * size, values, i * size, size);
            }
        }
        return variances;
    }

    private double[] scaled(double[] x) {
        for (int row = 0; row < scales.length; row++) {
            x[row] *= scales[row];
        }
        return x;
    }

    private double[] byBlock(double[] x, BiFunction<Cholesky, double[], double[]> operation) {
        for (Block block : blocks) {
            int[] rows = block.rows();
            double[] part = new double[rows.length];
            for (int i = 0; i < rows.length; i++) {
                part[i] = x[rows[i]];
            }
            part = operation.apply(block.factor(), part);
            for (int i = 0; i < rows.length; i++) {
                x[rows[i]] = part[i];
            }
        }
        return x;
    }
}
