package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.List;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * How the effects follow the features, and the blocks follow both, about a reference draw. The matrices are laid out as those of an
 * {@link ArrowHessian}.
 *
 * @param features at the reference
 * @param effectPrecision given the shared inputs
 * @param priorShares each effect's variance given the shared inputs, over that of its prior
 * @param blockSds given all else, as the precisions are
 */
record Regressions(
        Blocking blocking,
        double[] reference,
        double[] features,
        Cholesky effectPrecision,
        double[] effectsOnFeatures,
        double[] priorShares,
        double[] blocksOnFeatures,
        double[] blocksOnRows,
        double[] blockSds,
        List<Cholesky> blockPrecisions) {
    double[] change(double[] otherFeatures) {
        return Dense.plus(otherFeatures, -1, features);
    }

    /** For a change of the features. */
    double[] effectShifts(double[] change) {
        return times(effectsOnFeatures, change, blocking.effects);
    }

    private double[] times(double[] matrix, double[] change, int rows) {
        double[] product = new double[rows];
        Arrays.setAll(product, row -> Dense.dot(matrix, row * change.length, change, change.length));
        return product;
    }

    /** Of every block's coordinates, for a change of the features and a draw's effects. */
    double[] blockShifts(double[] change, double[] draw) {
        double[] moved = Dense.plus(Arrays.copyOf(draw, blocking.shared + blocking.effects), -1, reference);
        double[] shifts = times(blocksOnFeatures, change, blocking.slots.length);
        int[] effectOfRow = blocking.locals.effectOfRow();
        int size = blocking.size;
        for (int block = 0; block < blocking.blocks; block++) {
            for (int row : blocking.fitted[block]) {
                for (int k = 0; k < size && effectOfRow[row] >= 0; k++) {
                    shifts[block * size + k] +=
                            blocksOnRows[row * size + k] * moved[blocking.shared + effectOfRow[row]];
                }
            }
        }
        return shifts;
    }

    /** Adds to the gradients by the features and by a draw what they gain through {@link #blockShifts}. */
    void pullBackBlocks(double[] byShift, double[] byFeature, double[] byDraw) {
        addTransposed(blocksOnFeatures, byShift, byFeature);
        int[] effectOfRow = blocking.locals.effectOfRow();
        int size = blocking.size;
        for (int block = 0; block < blocking.blocks; block++) {
            for (int row : blocking.fitted[block]) {
                if (effectOfRow[row] >= 0) {
                    byDraw[blocking.shared + effectOfRow[row]] +=
                            Dense.dot(blocksOnRows, row * size, byShift, block * size, size);
                }
            }
        }
    }

    /** The same for {@link #effectShifts}. */
    void pullBackEffects(double[] byShift, double[] byFeature) {
        addTransposed(effectsOnFeatures, byShift, byFeature);
    }

    private void addTransposed(double[] matrix, double[] vector, double[] sum) {
        double[] product = new double[sum.length];
        blocking.setting.path().kernels().combineRows(vector, 0, vector.length, matrix, sum.length, product);
        Dense.addMultiple(sum, 1, product);
    }

    NamedArrays toArrays() {
        return NamedArrays.empty(1)
                .with("reference", reference)
                .with("features", features)
                .with("effect_precision", effectPrecision.toArray())
                .with("effects_on_features", effectsOnFeatures)
                .with("prior_shares", priorShares)
                .with("blocks_on_features", blocksOnFeatures)
                .with("blocks_on_rows", blocksOnRows)
                .with("block_sds", blockSds)
                .withRows(
                        "block_precisions",
                        blockPrecisions.stream().map(Cholesky::toArray).toArray(double[][]::new));
    }

    static Regressions from(Blocking blocking, NamedArrays arrays) {
        return new Regressions(
                blocking,
                arrays.get("reference"),
                arrays.get("features"),
                Cholesky.restore(blocking.setting.path(), blocking.effects, arrays.get("effect_precision")),
                arrays.get("effects_on_features"),
                arrays.get("prior_shares"),
                arrays.get("blocks_on_features"),
                arrays.get("blocks_on_rows"),
                arrays.get("block_sds"),
                Arrays.stream(arrays.rows("block_precisions", arrays.get("block_precisions").length / blocking.blocks))
                        .map(row -> Cholesky.restore(KernelPath.PLAIN, blocking.size, row))
                        .toList());
    }
}
