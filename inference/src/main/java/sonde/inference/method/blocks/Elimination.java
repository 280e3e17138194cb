package sonde.inference.method.blocks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.laplace.HessianMean;
import sonde.inference.laplace.LowRankLikelihood;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.PriorRoot;

/** Eliminates the blocks from an {@link ArrowHessian}, and then the effects, by Schur complements. */
final class Elimination {
    private final Blocking blocking;
    private final ArrowHessian hessian;
    private final double[] reference;

    /** What is left over the features and the effects. The effects' part has their prior too. */
    private final double[] curvature;

    private final double[] effectsByFeature;
    private final double[][] effects;
    private final double[] featureGradient;
    private final double[] gradient;

    private final double[] blocksOnFeatures;
    private final double[] blocksOnRows;
    private final double[] blockSds;
    private final List<Cholesky> blockPrecisions = new ArrayList<>();

    /** The Newton step of the local rows, with the shared inputs held. */
    private final double[] localStep;

    private final Regressions regressions;

    final EffectShear shear;

    /** About the mean of some draws, and of their features. */
    Elimination(Blocking blocking, double[][] draws, boolean withEffects) {
        this.blocking = blocking;
        this.hessian = new ArrowHessian(blocking, draws, withEffects);
        this.reference = Dense.mean(draws);
        IntStream.range(blocking.layout.inputs(), blocking.layout.dimension())
                .forEach(row -> reference[row] = Sample.of(Arrays.stream(draws)
                                .mapToDouble(draw -> draw[row])
                                .toArray())
                        .quantile(0.5));
        this.curvature = hessian.features.clone();
        this.effectsByFeature = hessian.effectsByFeature.clone();
        this.effects = new double[blocking.effects][blocking.effects];
        this.featureGradient = hessian.featureGradient.clone();
        this.gradient = hessian.gradient.clone();
        this.blocksOnFeatures = new double[hessian.blocksByFeature.length];
        this.blocksOnRows = new double[hessian.rowsByBlock.length];
        this.blockSds = new double[blocking.slots.length];
        this.localStep = new double[blocking.layout.drawWidth()];
        for (int j = 0; j < blocking.effects; j++) {
            double sd = blocking.sds[j].of(reference);
            effects[j][j] = hessian.effects[j] + 1 / (sd * sd);
            gradient[blocking.shared + j] -= reference[blocking.shared + j] / (sd * sd);
        }
        IntStream.range(0, blocking.blocks).forEach(this::eliminateBlock);
        this.regressions = eliminateEffects(
                Dense.mean(Arrays.stream(draws).map(blocking.new Features()::of).toArray(double[][]::new)));
        this.shear = EffectShear.of(regressions, hessian);
    }

    private Cholesky factor(double[] blocks, int block) {
        return new Cholesky(KernelPath.PLAIN).factoriseOrNan(blocking.size, k -> {
            double[] row = part(blocks, block * blocking.size + k, blocking.size);
            row[k] += blocking.priorPrecision(block, k);
            return row;
        });
    }

    private void eliminateBlock(int block) {
        int size = blocking.size;
        int width = blocking.features;
        Cholesky own = factor(hessian.blocks, block);
        blockPrecisions.add(factor(hessian.meanOfBlocks, block));
        double[] step = own.solve(blocking.freeRows(block, gradient));
        blocking.place(block, step, localStep);
        for (int k = 0, at = block * size; k < size; k++, at++) {
            double[] inverse = own.solve(Blocking.unit(size, k));
            blockSds[at] = Math.sqrt(Dense.square(blockPrecisions.get(block).forward(Blocking.unit(size, k))));
            for (int j = 0; j < size; j++) {
                ArrowHessian.addRow(
                        blocksOnFeatures, at, -inverse[j], part(hessian.blocksByFeature, block * size + j, width));
            }
            double[] regression = part(blocksOnFeatures, at, width);
            for (int i = 0; i < width; i++) {
                ArrowHessian.addRow(curvature, i, hessian.blocksByFeature[at * width + i], regression);
                featureGradient[i] -= hessian.blocksByFeature[at * width + i] * step[k];
            }
        }
        int[] effectOfRow = blocking.locals.effectOfRow();
        int[] rows = Arrays.stream(blocking.fitted[block])
                .filter(row -> effectOfRow[row] >= 0)
                .toArray();
        for (int row : rows) {
            double[] coupling = part(hessian.rowsByBlock, row, size);
            double[] regression = Dense.times(-1, own.solve(coupling));
            System.arraycopy(regression, 0, blocksOnRows, row * size, size);
            gradient[blocking.shared + effectOfRow[row]] -= Dense.dot(coupling, step);
            for (int k = 0; k < size; k++) {
                ArrowHessian.addRow(
                        effectsByFeature,
                        effectOfRow[row],
                        coupling[k],
                        part(blocksOnFeatures, block * size + k, width));
            }
            for (int other : rows) {
                effects[effectOfRow[row]][effectOfRow[other]] +=
                        Dense.dot(hessian.rowsByBlock, other * size, regression, size);
            }
        }
    }

    private Regressions eliminateEffects(double[] features) {
        int width = blocking.features;
        int count = blocking.effects;
        Cholesky factor = new Cholesky(blocking.setting.path()).factoriseOrNan(count, j -> effects[j]);
        double[] step = factor.solve(Arrays.copyOfRange(gradient, blocking.shared, blocking.shared + count));
        System.arraycopy(step, 0, localStep, blocking.shared, count);
        double[] effectsOnFeatures = new double[count * width];
        for (int i = 0; i < width; i++) {
            double[] column = Blocks.lane(effectsByFeature, width, i, 0, count);
            Blocks.set(effectsOnFeatures, width, i, Dense.times(-1, factor.solve(column)));
            featureGradient[i] -= Dense.dot(column, step);
        }
        double[] priorShares = new double[count];
        for (int j = 0; j < count; j++) {
            double[] regression = part(effectsOnFeatures, j, width);
            for (int i = 0; i < width; i++) {
                ArrowHessian.addRow(curvature, i, effectsByFeature[j * width + i], regression);
            }
            double sd = blocking.sds[j].of(reference);
            priorShares[j] = Dense.square(factor.forward(Blocking.unit(count, j))) / (sd * sd);
        }
        return new Regressions(
                blocking,
                reference,
                features,
                factor,
                effectsOnFeatures,
                priorShares,
                blocksOnFeatures,
                blocksOnRows,
                blockSds,
                blockPrecisions);
    }

    static double[] part(double[] matrix, int row, int width) {
        return Arrays.copyOfRange(matrix, row * width, (row + 1) * width);
    }

    /** The likelihood of the shared inputs, with the local ones integrated out. Its curvature is the mean of those at some draws. */
    LowRankLikelihood likelihood(double[][] draws, double negligible) {
        double[] draw = blocking.reduce(reference);
        PriorRoot root = PriorRoot.source(blocking.reduced.layout(), blocking.setting.path())
                .apply(draw);
        HessianMean mean = Arrays.stream(draws)
                .map(one ->
                        Arrays.equals(one, reference) ? this : new Elimination(blocking, new double[][] {one}, true))
                .map(there -> HessianMean.of(there.sharedHessian(), root.variances()))
                .reduce(HessianMean::plus)
                .orElseThrow();
        double[] byInput = new double[blocking.shared];
        Blocking.Features features = blocking.new Features();
        features.of(reference);
        features.pullBack(featureGradient, byInput);
        return LowRankLikelihood.of(
                blocking.reduced.target(), mean.hessian(root.variances()), byInput, draw, root, negligible);
    }

    private double[] sharedHessian() {
        DMatrixRMaj jacobian = blocking.new Features().jacobian(reference);
        DMatrixRMaj byFeatures = DMatrixRMaj.wrap(blocking.features, blocking.features, curvature);
        return CommonOps_DDRM.multTransA(jacobian, CommonOps_DDRM.mult(byFeatures, jacobian, null), null).data;
    }

    /** The reference after a share of a Newton step, given the whole step of the shared inputs. The local ones follow the features, but the effects have yet to be sheared. */
    double[] stepped(double[] ofShared, double share) {
        double[] draw = reference.clone();
        IntStream.range(0, blocking.shared).forEach(row -> draw[row] += share * ofShared[row]);
        double[] change = regressions.change(blocking.new Features().of(draw));
        double[] ofEffects = regressions.effectShifts(change);
        Dense.addMultiple(draw, share, localStep);
        IntStream.range(0, blocking.effects).forEach(j -> draw[blocking.shared + j] += ofEffects[j]);
        double[] ofBlocks = regressions.blockShifts(change, draw);
        IntStream.range(0, ofBlocks.length).forEach(at -> blocking.slots[at].add(draw, 1, 0, ofBlocks[at]));
        return draw;
    }
}
