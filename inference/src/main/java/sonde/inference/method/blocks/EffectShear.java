package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Predictor;
import sonde.inference.sampling.Evaluation;

/**
 * Takes out of each effect what is not linear in the weighted mean of its rows' predictions. Hundreds of rows fix the sum of the two
 * far more closely than a linear model predicts the second, which would leave the posterior a thin bent ridge. The correction does not
 * depend on any effect, so it keeps volumes.
 *
 * @param weights by row, its share of its effect's precision
 * @param residuals by row, its mean residual without its effect
 * @param byFeature by effect, the slopes of its weighted mean
 * @param byBlock by row, its part of those by its block's coordinates
 */
record EffectShear(
        Regressions regressions, double[] weights, double[] residuals, double[] byFeature, double[] byBlock) {
    static EffectShear of(Regressions regressions, ArrowHessian hessian) {
        Blocking blocking = regressions.blocking();
        EffectShear shear = new EffectShear(
                regressions,
                new double[hessian.weights.length],
                hessian.residuals,
                new double[hessian.effectsByFeature.length],
                new double[hessian.rowsByBlock.length]);
        for (int j = 0; j < blocking.effects; j++) {
            double sd = blocking.sds[j].of(regressions.reference());
            double variance = hessian.effects[j] == 0 ? 0 : 1 / (hessian.effects[j] + 1 / (sd * sd));
            ArrowHessian.addRow(
                    shear.byFeature, j, variance, Elimination.part(hessian.effectsByFeature, j, blocking.features));
            for (int row : blocking.rowsOfEffect[j]) {
                shear.weights[row] = variance * hessian.weights[row];
                ArrowHessian.addRow(
                        shear.byBlock, row, variance, Elimination.part(hessian.rowsByBlock, row, blocking.size));
            }
        }
        return shear;
    }

    NamedArrays toArrays() {
        return regressions
                .toArrays()
                .with("weights", weights)
                .with("residuals", residuals)
                .with("by_feature", byFeature)
                .with("by_block", byBlock);
    }

    static EffectShear from(Blocking blocking, NamedArrays arrays) {
        return new EffectShear(
                Regressions.from(blocking, arrays),
                arrays.get("weights"),
                arrays.get("residuals"),
                arrays.get("by_feature"),
                arrays.get("by_block"));
    }

    /** For the blocks of draws of a {@link BlockMap}, which leaves the correction and the effects' prior to this. */
    Evaluation evaluation() {
        Shearer worker = new Shearer();
        int width = regressions.blocking().layout.drawWidth();
        return (trial, likelihood) -> {
            for (int c = 0; c < trial.lanes; c++) {
                double[] draw = Blocks.lane(trial.draw, trial.lanes, c, 0, width);
                trial.logLikelihood[c] = worker.apply(draw);
                Blocks.set(trial.draw, trial.lanes, c, draw);
                Blocks.set(trial.byDraw, trial.lanes, c, worker.gradient(draw));
            }
            trial.modelEvaluations = 2 * trial.lanes;
        };
    }

    /** Each use solves the model. One thread at a time may use it. */
    final class Shearer {
        private final Blocking blocking = regressions.blocking();
        private final int[] effectOfRow = blocking.locals.effectOfRow();
        private final Predictor predictor = new Predictor(blocking.setting.target(), blocking.setting.path(), 1);
        private final DataDensity density = new DataDensity(blocking.setting.target(), 1);
        private final Blocking.Features features = blocking.new Features();
        private final double[] observed = blocking.data.observations().values();
        private final double[] byPrediction = new double[observed.length];
        private double[] predictions = new double[0];

        private double[] corrections(double[] draw) {
            predictions = Blocking.predict(predictor, draw);
            double[] change = regressions.change(features.of(draw));
            double[] corrections = new double[blocking.effects];
            Arrays.setAll(corrections, j -> Dense.dot(byFeature, j * change.length, change, change.length));
            for (int block = 0; block < blocking.blocks; block++) {
                double[] moved = Dense.plus(
                        blocking.freeRows(block, draw), -1, blocking.freeRows(block, regressions.reference()));
                for (int row : blocking.fitted[block]) {
                    int effect = effectOfRow[row];
                    if (effect >= 0) {
                        double sum = weights[row]
                                * (observed[row] - predictions[row] + draw[blocking.shared + effect] - residuals[row]);
                        for (int k = 0; k < moved.length; k++) {
                            sum += byBlock[row * moved.length + k] * moved[k];
                        }
                        corrections[effect] += sum;
                    }
                }
            }
            return corrections;
        }

        /** Corrects a draw's effects in place, and returns its log likelihood plus their log prior. */
        double apply(double[] draw) {
            double[] corrections = corrections(draw);
            for (int j = 0; j < corrections.length; j++) {
                draw[blocking.shared + j] += corrections[j];
                for (int row : blocking.rowsOfEffect[j]) {
                    predictions[row] += corrections[j];
                }
            }
            double sum = density.evaluate(predictions, draw) + blocking.logPriorOfEffects(draw);
            return Double.isFinite(sum) ? sum : Double.NEGATIVE_INFINITY;
        }

        /** The draw that {@link #apply} would turn into this one. */
        double[] removed(double[] draw) {
            double[] plain = draw.clone();
            double[] corrections = corrections(draw);
            IntStream.range(0, corrections.length).forEach(j -> plain[blocking.shared + j] -= corrections[j]);
            return plain;
        }

        /** Of what {@link #apply} last returned, by the draw that it was given. It takes the draw that it made. */
        double[] gradient(double[] draw) {
            double[] byDraw = new double[blocking.layout.dimension()];
            double[] byEffect = new double[blocking.effects];
            double[] ofFeatures = new double[blocking.features];
            density.differentiate(draw, byPrediction, byDraw);
            for (int j = 0; j < byEffect.length; j++) {
                double sd = blocking.sds[j].of(draw);
                double score = draw[blocking.shared + j] / sd;
                blocking.sds[j].add(byDraw, 1, 0, (score * score - 1) / sd);
                byEffect[j] = -score / sd;
                for (int row : blocking.rowsOfEffect[j]) {
                    byEffect[j] += byPrediction[row];
                }
                for (int i = 0; i < ofFeatures.length; i++) {
                    ofFeatures[i] += byEffect[j] * byFeature[j * ofFeatures.length + i];
                }
            }
            for (int block = 0; block < blocking.blocks; block++) {
                blocking.place(block, throughRows(block, byEffect), byDraw);
            }
            features.pullBack(ofFeatures, byDraw);
            Blocking.pullBack(predictor, byPrediction, byDraw);
            System.arraycopy(byEffect, 0, byDraw, blocking.shared, byEffect.length);
            return byDraw;
        }

        /** Adds the corrections' part to the gradient by a block's predictions, and returns their part of that by its coordinates. */
        private double[] throughRows(int block, double[] byEffect) {
            double[] byPoint = new double[blocking.size];
            for (int row : blocking.fitted[block]) {
                double own = effectOfRow[row] < 0 ? 0 : byEffect[effectOfRow[row]];
                byPrediction[row] -= own * weights[row];
                for (int k = 0; k < byPoint.length; k++) {
                    byPoint[k] += own * byBlock[row * byPoint.length + k];
                }
            }
            return byPoint;
        }
    }
}
