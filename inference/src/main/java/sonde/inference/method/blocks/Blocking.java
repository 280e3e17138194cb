package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.util.FastMath;
import sonde.api.ModelOutage;
import sonde.inference.SamplingFailure;
import sonde.inference.posterior.BlockModel;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.LocalParameters;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Slot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/** Where a target's local parameters are in a draw. The inputs are the shared ones, then the effects, then the blocks. */
final class Blocking {
    final Setting setting;
    final Layout layout;
    final Dataset data;
    final LocalParameters locals;
    final int shared;
    final int effects;
    final int blocks;

    /** The coordinates of a block. */
    final int size;

    /** Each effect's sd. */
    final Slot[] sds;

    /** By block. */
    final int[][] fitted;

    /** The fitted rows of each effect. */
    final int[][] rowsOfEffect;

    /** These have coordinate k of block b at {@code b * size + k}. The bounds of a fixed one are equal. */
    final Slot[] slots;

    final double[] lows;
    final double[] highs;

    /** The same without the effects and the blocks, but with all the hyperparameters. */
    final Setting reduced;

    /** How many features the model has. */
    final int features;

    private final Target ofFeatures;

    Blocking(Setting setting) {
        this.setting = setting;
        this.layout = setting.layout();
        this.data = setting.target().datasets().get(0);
        this.locals = data.locals();
        this.shared = layout.inputs() - layout.localRows();
        this.effects = locals.effects().size();
        this.blocks = locals.blocks().size();
        this.size = locals.blocks().get(0).coordinates().size();
        this.sds = locals.effects().stream()
                .map(effect -> layout.slot(effect.sd()))
                .toArray(Slot[]::new);
        this.fitted = locals.blocks().stream()
                .map(block -> Arrays.stream(block.rows())
                        .filter(row -> Arrays.binarySearch(data.observations().fitted(), row) >= 0)
                        .toArray())
                .toArray(int[][]::new);
        Map<Integer, List<Integer>> byEffect = Arrays.stream(data.observations().fitted())
                .boxed()
                .collect(Collectors.groupingBy(row -> locals.effectOfRow()[row]));
        this.rowsOfEffect = IntStream.range(0, effects)
                .mapToObj(effect -> byEffect.getOrDefault(effect, List.of()).stream()
                        .mapToInt(row -> row)
                        .toArray())
                .toArray(int[][]::new);
        List<Parameter> all = locals.blocks().stream()
                .flatMap(block -> block.coordinates().stream())
                .toList();
        this.slots = layout.slots(all).toArray(Slot[]::new);
        this.lows = all.stream().mapToDouble(one -> one.prior().quantile(0)).toArray();
        this.highs = all.stream().mapToDouble(one -> one.prior().quantile(1)).toArray();
        Dataset bare = data.with(new LocalParameters(locals.sds(), List.of(), new int[0], List.of()));
        this.reduced = new Setting(
                setting.target().with(List.of(bare)),
                setting.chains(),
                setting.seed(),
                setting.path(),
                setting.options(),
                true,
                false);
        this.ofFeatures = setting.target()
                .with(List.of(bare.with(() -> ((BlockModel) data.models().get()).features())));
        this.features = ofFeatures.datasets().get(0).models().get().outputs();
    }

    /** Makes the features of draws, and takes gradients by them back to the shared inputs. One thread at a time may use it. */
    final class Features {
        private final Predictor predictor = new Predictor(ofFeatures, setting.path(), 1);

        double[] of(double[] draw) {
            return predict(predictor, draw).clone();
        }

        /** Adds to a gradient by the draw last given. */
        void pullBack(double[] byFeature, double[] byDraw) {
            Blocking.pullBack(predictor, byFeature, byDraw);
        }

        /** By feature and then shared input. */
        DMatrixRMaj jacobian(double[] draw) {
            of(draw);
            double[][] rows = new double[features][shared];
            IntStream.range(0, features).forEach(feature -> pullBack(unit(features, feature), rows[feature]));
            return new DMatrixRMaj(rows);
        }
    }

    /** A model of blocks is built in, and has no outages. */
    static double[] predict(Predictor predictor, double[] draw) {
        try {
            return predictor.predict(draw);
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }

    static void pullBack(Predictor predictor, double[] weights, double[] byDraw) {
        try {
            predictor.pullBack(weights, byDraw);
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }

    static double[] unit(int size, int index) {
        double[] unit = new double[size];
        unit[index] = 1;
        return unit;
    }

    /** A draw, position or gradient without its local rows. */
    double[] reduce(double[] whole) {
        double[] part = Arrays.copyOf(whole, whole.length - layout.localRows());
        System.arraycopy(whole, layout.inputs(), part, shared, part.length - shared);
        return part;
    }

    /** Sets the rows that {@link #reduce} keeps. */
    void expand(double[] part, double[] whole) {
        System.arraycopy(part, 0, whole, 0, shared);
        System.arraycopy(part, shared, whole, layout.inputs(), part.length - shared);
    }

    double[] coordinates(int block, double[] draw) {
        double[] point = new double[size];
        Arrays.setAll(point, k -> slots[block * size + k].of(draw));
        return point;
    }

    /** A block's rows of a position or a gradient; zero for a fixed coordinate, which has none. */
    double[] freeRows(int block, double[] whole) {
        double[] own = new double[size];
        for (int k = 0; k < size; k++) {
            own[k] = isFree(block, k) ? whole[slots[block * size + k].row()] : 0;
        }
        return own;
    }

    /** A block's part of an array over all the blocks' coordinates. */
    double[] part(int block, double[] all) {
        return Arrays.copyOfRange(all, block * size, (block + 1) * size);
    }

    void place(int block, double[] point, double[] draw) {
        for (int k = 0; k < size; k++) {
            if (isFree(block, k)) {
                draw[slots[block * size + k].row()] = point[k];
            }
        }
    }

    boolean isFree(int block, int coordinate) {
        return slots[block * size + coordinate].isSampled();
    }

    boolean allows(int block, double[] point) {
        for (int k = 0; k < size; k++) {
            if (isFree(block, k) && !(point[k] >= lows[block * size + k] && point[k] <= highs[block * size + k])) {
                return false;
            }
        }
        return true;
    }

    /** The nearest point that is a little inside the block's prior. */
    double[] clamped(int block, double[] point) {
        double[] inside = new double[size];
        for (int k = 0, at = block * size; k < size; k++, at++) {
            double margin = 1e-4 * (highs[at] - lows[at]);
            inside[k] = Math.min(Math.max(point[k], lows[at] + margin), highs[at] - margin);
        }
        return inside;
    }

    /** The precision of a Gaussian as wide as a coordinate's prior; 1 for one that is fixed, which no row is taken to depend on. */
    double priorPrecision(int block, int coordinate) {
        double width = highs[block * size + coordinate] - lows[block * size + coordinate];
        return width == 0 ? 1 : 12 / (width * width);
    }

    /** Up to a constant. */
    double logPriorOfEffects(double[] draw) {
        double sum = 0;
        for (int j = 0; j < effects; j++) {
            double sd = sds[j].of(draw);
            sum -= 0.5 * (draw[shared + j] / sd) * (draw[shared + j] / sd) + FastMath.log(sd);
        }
        return sum;
    }
}
