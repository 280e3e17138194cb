package sonde.inference.method.blocks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.inference.sampling.Reparameterization;

/**
 * The map from whitened coordinates to a draw with local parameters.
 *
 * <ul>
 *   <li>Another map gives the shared inputs and the hyperparameters.
 *   <li>The effects are whitened about their regression on the features. Each grows with its sd as far as its prior, and not the data,
 *       decides it. The {@link EffectShear#evaluation} completes them, and the inverse undoes that too.
 *   <li>Each block is whitened about its regression on the features and the effects. Near a bound of its prior it slows exponentially, so
 *       it never leaves.
 *   <li>A block or an effect that is far from Gaussian would shorten the steps of all. So it keeps the offset from its regression that it
 *       had in the draw last given to {@code inverse}, and its rows of a position are standard normals that move nothing.
 * </ul>
 *
 * @param inner of the target without its local parameters
 * @param held those that keep their offsets; the effects are numbered after the blocks
 */
record BlockMap(EffectShear shear, Reparameterization inner, BitSet held) implements Reparameterization {
    /** A block or an effect is held if the mean square of its whitened coordinates is above this. */
    private static final double MAX_SQUARE = 2.5;

    /** The size of the random steps in {@link #gradientsNear}, which is about that of a leapfrog step. */
    private static final double PROBE = 0.2;

    /** The same map, holding those that are far from Gaussian in some draws. */
    BlockMap holdingIrregular(double[][] draws) {
        Blocking blocking = shear.regressions().blocking();
        Worker worker = new BlockMap(shear, inner, new BitSet()).worker(1);
        double[] squares = new double[blocking.blocks];
        double[][] effects = new double[draws.length][];
        for (int k = 0; k < draws.length; k++) {
            double[] position = worker.inverse(draws[k]);
            Arrays.setAll(squares, block -> squares[block] + Dense.square(blocking.freeRows(block, position)));
            effects[k] = Arrays.copyOfRange(position, blocking.shared, blocking.shared + blocking.effects);
        }
        BitSet irregular = new BitSet();
        IntStream.range(0, squares.length)
                .filter(block -> !(squares[block] <= MAX_SQUARE * blocking.size * draws.length))
                .forEach(irregular::set);
        HeldEffects.irregular(shear.regressions().effectPrecision(), effects, MAX_SQUARE)
                .forEach(effect -> irregular.set(blocking.blocks + effect));
        return new BlockMap(shear, inner, irregular);
    }

    /**
     * The gradients of the log density by the rows of the inner map, at a pair of opposite random steps from each draw. Those steps find
     * where the density falls steeply as thousands of rays change their paths at once, which no Gauss–Newton Hessian shows.
     */
    double[][] gradientsNear(double[][] draws, RandomStream random) {
        Blocking blocking = shear.regressions().blocking();
        Worker worker = worker(1);
        EffectShear.Shearer shearer = shear.new Shearer();
        List<double[]> gradients = new ArrayList<>();
        for (double[] draw : draws) {
            double[] position = worker.inverse(draw);
            double[] step = new double[position.length];
            blocking.expand(random.normals(blocking.reduced.layout().dimension()), step);
            for (double size : new double[] {-PROBE, PROBE}) {
                double[] moved = new double[blocking.layout.drawWidth()];
                double[] logPrior = new double[1];
                double[] gradient = new double[position.length];
                worker.forward(Dense.plus(position, size, step), moved, logPrior);
                if (Double.isFinite(logPrior[0] + shearer.apply(moved))) {
                    worker.pullBack(shearer.gradient(moved), gradient, true);
                    gradients.add(blocking.reduce(gradient));
                }
            }
        }
        return gradients.stream().filter(Dense::isFinite).toArray(double[][]::new);
    }

    @Override
    public Worker worker(int lanes) {
        Blocking blocking = shear.regressions().blocking();
        HeldEffects heldEffects = HeldEffects.of(
                shear.regressions().effectPrecision(),
                blocking.effects,
                held.get(blocking.blocks, blocking.blocks + blocking.effects).stream());
        List<Lane> each =
                Stream.generate(() -> new Lane(heldEffects)).limit(lanes).toList();
        int dimension = blocking.layout.dimension();
        return new Worker() {
            @Override
            public void forward(double[] positions, double[] draws, double[] logPrior) {
                for (int c = 0; c < lanes; c++) {
                    logPrior[c] = each.get(c).forward(Blocks.lane(positions, lanes, c, 0, dimension));
                    Blocks.set(draws, lanes, c, each.get(c).draw);
                }
            }

            @Override
            public double[] inverse(double[] draws) {
                return byLane(draws, new double[dimension * lanes], Lane::inverse);
            }

            @Override
            public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
                byLane(byDraw, byPosition, Lane::pullBack);
            }

            private double[] byLane(double[] from, double[] to, BiFunction<Lane, double[], double[]> function) {
                IntStream.range(0, lanes)
                        .forEach(c -> Blocks.set(
                                to, lanes, c, function.apply(each.get(c), Blocks.lane(from, lanes, c, 0, dimension))));
                return to;
            }
        };
    }

    /** The map for one chain. */
    private final class Lane {
        private final Regressions regressions = shear.regressions();
        private final EffectShear.Shearer shearing = shear.new Shearer();
        private final Blocking blocking = regressions.blocking();
        private final int shared = blocking.shared;
        private final int firstBlockRow = shared + blocking.effects;
        private final double[] reference = regressions.reference();
        private final Blocking.Features features = blocking.new Features();
        private final Worker reduced = inner.worker(1);
        private final double[] offsets = new double[blocking.slots.length];

        /** How far each coordinate is past the margin of its lower bound (negative) or its upper, in margins. */
        private final double[] excesses = new double[offsets.length];

        private final HeldEffects heldEffects;
        private double[] heldOffsets = new double[blocking.effects];
        private final double[] logGrowths = new double[blocking.effects];
        private double[] position = new double[0];
        private double[] draw = new double[0];

        Lane(HeldEffects heldEffects) {
            this.heldEffects = heldEffects;
        }

        private double[] whiteEffects() {
            return Arrays.copyOfRange(position, shared, firstBlockRow);
        }

        private double margin(int at) {
            return Math.min(regressions.blockSds()[at], (blocking.highs[at] - blocking.lows[at]) / 4);
        }

        private double[] expectedEffects(double[] some, double[] change) {
            Arrays.setAll(
                    logGrowths,
                    j -> regressions.priorShares()[j]
                            * FastMath.log(blocking.sds[j].of(some) / blocking.sds[j].of(reference)));
            return Dense.plus(
                    Arrays.copyOfRange(reference, shared, firstBlockRow), 1, regressions.effectShifts(change));
        }

        double forward(double[] wanted) {
            position = wanted;
            draw = new double[blocking.layout.drawWidth()];
            double[] part = new double[blocking.reduced.layout().drawWidth()];
            double[] logPrior = new double[1];
            reduced.forward(blocking.reduce(position), part, logPrior);
            blocking.expand(part, draw);
            double[] change = regressions.change(features.of(draw));
            double[] idle = heldEffects.partOf(whiteEffects());
            double[] whiteEffects = Dense.plus(Dense.plus(whiteEffects(), -1, idle), 1, heldOffsets);
            double sum = logPrior[0] - Dense.square(idle) / 2;
            double[] effects = Dense.plus(
                    expectedEffects(draw, change),
                    1,
                    regressions.effectPrecision().back(whiteEffects));
            for (int j = 0; j < effects.length; j++) {
                draw[shared + j] = effects[j] * FastMath.exp(logGrowths[j]);
                sum += logGrowths[j];
            }
            double[] shifts = regressions.blockShifts(change, draw);
            for (int block = 0; block < blocking.blocks; block++) {
                double[] white = blocking.freeRows(block, position);
                if (held.get(block)) {
                    sum -= Dense.square(white) / 2;
                } else {
                    System.arraycopy(
                            regressions.blockPrecisions().get(block).back(white),
                            0,
                            offsets,
                            block * blocking.size,
                            blocking.size);
                }
            }
            for (int at = 0; at < offsets.length; at++) {
                int row = blocking.slots[at].row();
                if (row >= 0) {
                    draw[row] = bounded(at, reference[row] + offsets[at] + shifts[at]);
                    sum -= Math.abs(excesses[at]);
                }
            }
            return Double.isFinite(sum) ? sum : Double.NEGATIVE_INFINITY;
        }

        private double bounded(int at, double free) {
            double margin = margin(at);
            excesses[at] = Math.min((free - blocking.lows[at]) / margin - 1, 0)
                    + Math.max((free - blocking.highs[at]) / margin + 1, 0);
            if (excesses[at] == 0) {
                return free;
            }
            double gap = margin * FastMath.exp(-Math.abs(excesses[at]));
            return excesses[at] < 0 ? blocking.lows[at] + gap : blocking.highs[at] - gap;
        }

        private double free(int at, double value) {
            double margin = margin(at);
            double below = Math.max((value - blocking.lows[at]) / margin, 1e-12);
            double above = Math.max((blocking.highs[at] - value) / margin, 1e-12);
            return below < 1
                    ? blocking.lows[at] + margin * (1 + FastMath.log(below))
                    : above < 1 ? blocking.highs[at] - margin * (1 + FastMath.log(above)) : value;
        }

        double[] inverse(double[] sheared) {
            double[] some = shearing.removed(sheared);
            double[] found = new double[some.length];
            blocking.expand(reduced.inverse(blocking.reduce(some)), found);
            double[] change = regressions.change(features.of(some));
            double[] expected = expectedEffects(some, change);
            Arrays.setAll(expected, j -> some[shared + j] * FastMath.exp(-logGrowths[j]) - expected[j]);
            double[] whiteEffects = regressions.effectPrecision().transposedTimes(expected);
            heldOffsets = heldEffects.partOf(whiteEffects);
            System.arraycopy(Dense.plus(whiteEffects, -1, heldOffsets), 0, found, shared, expected.length);
            double[] shifts = regressions.blockShifts(change, some);
            Arrays.setAll(
                    offsets,
                    at -> blocking.slots[at].isSampled()
                            ? free(at, blocking.slots[at].of(some)) - blocking.slots[at].of(reference) - shifts[at]
                            : 0);

            for (int block = 0; block < blocking.blocks; block++) {
                // A held block's rows always start from zero, so they have no variance, and do not decide the length of
                // trajectories.
                blocking.place(
                        block,
                        held.get(block)
                                ? new double[blocking.size]
                                : regressions
                                        .blockPrecisions()
                                        .get(block)
                                        .transposedTimes(blocking.part(block, offsets)),
                        found);
            }
            return found;
        }

        double[] pullBack(double[] gradient) {
            double[] byShift = new double[offsets.length];
            for (int at = 0; at < offsets.length; at++) {
                int row = blocking.slots[at].row();
                if (row >= 0) {
                    byShift[at] = excesses[at] == 0
                            ? gradient[row]
                            : gradient[row] * FastMath.exp(-Math.abs(excesses[at]))
                                    - Math.signum(excesses[at]) / margin(at);
                }
            }
            for (int block = 0; block < blocking.blocks; block++) {
                blocking.place(
                        block,
                        held.get(block)
                                ? Dense.times(-1, blocking.freeRows(block, position))
                                : regressions.blockPrecisions().get(block).forward(blocking.part(block, byShift)),
                        gradient);
            }
            double[] byFeature = new double[blocking.features];
            regressions.pullBackBlocks(byShift, byFeature, gradient);
            double[] byEffect = new double[blocking.effects];
            for (int j = 0; j < byEffect.length; j++) {
                double sd = blocking.sds[j].of(draw);
                double effect = draw[shared + j];
                double total = gradient[shared + j];
                blocking.sds[j].add(gradient, 1, 0, regressions.priorShares()[j] * (1 + total * effect) / sd);
                byEffect[j] = total * FastMath.exp(logGrowths[j]);
            }
            regressions.pullBackEffects(byEffect, byFeature);
            features.pullBack(byFeature, gradient);
            double[] byWhite = regressions.effectPrecision().forward(byEffect);
            Dense.addMultiple(byWhite, -1, heldEffects.partOf(Dense.plus(byWhite, 1, whiteEffects())));
            System.arraycopy(byWhite, 0, gradient, shared, byWhite.length);
            double[] byPart = new double[blocking.reduced.layout().dimension()];
            reduced.pullBack(blocking.reduce(gradient), byPart, true);
            blocking.expand(byPart, gradient);
            return gradient;
        }
    }
}
