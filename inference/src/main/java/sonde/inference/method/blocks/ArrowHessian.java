package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.linalg.Dense;

/**
 * The Gauss–Newton Hessian of the likelihood, and its gradient, by the model's features and the local parameters. No two blocks have a row
 * in common, nor two effects, so it is an arrowhead matrix, and only the parts that are not zero are held. All are row-major.
 *
 * <p>It is made from each row's mean derivatives and weight over some draws. The mean of their Hessians would count as curvature what the
 * {@link EffectShear} takes out.
 */
final class ArrowHessian {
    /** By two features, by an effect and a feature, and the effects' diagonal. */
    final double[] features;

    final double[] effectsByFeature;
    final double[] effects;

    /** By block and then two of its coordinates, and by block, coordinate and feature. */
    final double[] blocks;

    final double[] blocksByFeature;

    /** As {@link #blocks}, but the mean of the draws' own. */
    final double[] meanOfBlocks;

    /** Each row's part of the entries between its effect and its block's coordinates. */
    final double[] rowsByBlock;

    final double[] featureGradient;

    /** By the local rows of a draw. */
    final double[] gradient;

    /** By row: its curvature, and its residual without its effect. */
    final double[] weights;

    final double[] residuals;

    private final Blocking blocking;
    private final double[] forces;
    private final double[][] byFeature;
    private final double[][] byBlock;

    /** Without {@code withEffects}, it is as if no row had an effect. */
    ArrowHessian(Blocking blocking, double[][] draws, boolean withEffects) {
        int rows = blocking.data.rows();
        int size = blocking.size;
        this.blocking = blocking;
        this.features = new double[blocking.features * blocking.features];
        this.effectsByFeature = new double[blocking.effects * blocking.features];
        this.effects = new double[blocking.effects];
        this.blocks = new double[blocking.blocks * size * size];
        this.meanOfBlocks = new double[blocks.length];
        this.blocksByFeature = new double[blocking.blocks * size * blocking.features];
        this.rowsByBlock = new double[rows * size];
        this.featureGradient = new double[blocking.features];
        this.gradient = new double[blocking.layout.inputs()];
        this.weights = new double[rows];
        this.residuals = new double[rows];
        this.forces = new double[rows];
        this.byFeature = new double[rows][blocking.features];
        this.byBlock = new double[rows][size];
        BlockPosterior posterior = new BlockPosterior(blocking);
        Arrays.stream(draws).forEach(draw -> average(posterior, draw, 1.0 / draws.length));
        for (int block = 0; block < blocking.blocks; block++) {
            for (int row : blocking.fitted[block]) {
                add(block, row, withEffects ? blocking.locals.effectOfRow()[row] : -1);
            }
        }
    }

    private void average(BlockPosterior posterior, double[] draw, double share) {
        posterior.condition(draw);
        IntStream.range(0, blocking.blocks).forEach(block -> {
            double[] point = blocking.coordinates(block, draw);
            if (Double.isFinite(posterior.logDensity(block, point))) {
                posterior.differentiate(block, point, (lengths, row) -> {
                    int effect = blocking.locals.effectOfRow()[row];
                    double weight = share * posterior.weight(row, 1);
                    double[] slopes = posterior.slopes(block, row);
                    weights[row] += weight * posterior.information(row);
                    forces[row] += weight * posterior.residual(row);
                    residuals[row] +=
                            share * (posterior.residual(row) + (effect < 0 ? 0 : draw[blocking.shared + effect]));
                    Dense.addMultiple(byFeature[row], share, lengths);
                    Dense.addMultiple(byBlock[row], share, slopes);
                    for (int k = 0; k < slopes.length; k++) {
                        addRow(
                                meanOfBlocks,
                                block * slopes.length + k,
                                weight * posterior.information(row) * slopes[k],
                                slopes);
                    }
                });
            }
        });
    }

    private void add(int block, int row, int effect) {
        Dense.addMultiple(featureGradient, forces[row], byFeature[row]);
        for (int i = 0; i < blocking.features; i++) {
            addRow(features, i, weights[row] * byFeature[row][i], byFeature[row]);
        }
        if (effect >= 0) {
            gradient[blocking.shared + effect] += forces[row];
            effects[effect] += weights[row];
            addRow(effectsByFeature, effect, weights[row], byFeature[row]);
            addRow(rowsByBlock, row, weights[row], byBlock[row]);
        }
        for (int k = 0, at = block * blocking.size; k < blocking.size; k++, at++) {
            blocking.slots[at].add(gradient, 1, 0, forces[row] * byBlock[row][k]);
            addRow(blocksByFeature, at, weights[row] * byBlock[row][k], byFeature[row]);
            addRow(blocks, at, weights[row] * byBlock[row][k], byBlock[row]);
        }
    }

    /** Adds a multiple of a vector to one row of a matrix. */
    static void addRow(double[] matrix, int row, double factor, double[] vector) {
        if (factor != 0) {
            for (int i = 0, at = row * vector.length; i < vector.length; i++) {
                matrix[at + i] += factor * vector[i];
            }
        }
    }
}
