package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.function.ObjIntConsumer;
import org.hipparchus.util.FastMath;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.BlockModel;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.ModelInputs;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.NoiseShape;

/** The posterior of one block after another, given the rest of a draw. One thread at a time may use it. */
final class BlockPosterior {
    private static final int MAX_HALVINGS = 5;
    private static final double MIN_GAIN = 0.02;

    final Blocking blocking;

    /** By row, the residuals that {@link #keep} has taken. */
    final double[] kept;

    /** By row, as of the last evaluation of its block. */
    private final double[] predictions;

    private final double[] residuals;
    private final double[] slopes;

    private final BlockModel model;
    private final ModelInputs inputs;
    private final NoiseModel.Predictive noise;
    private final NoiseShape[] shapes;
    private final double[] observed;
    private double[] scales = new double[0];
    private long rowsSolved;

    /** A Gaussian factor along a block's multimodal coordinate, which keeps a search near one value of it. */
    record Window(double centre, double precision) {
        static final Window NONE = new Window(0, 0);
    }

    /**
     * The Gauss–Newton approximation about a point.
     *
     * @param step to its mode
     */
    record Local(double[] point, double logDensity, Cholesky precision, double[] step) {}

    BlockPosterior(Blocking blocking) {
        Dataset data = blocking.data;
        this.blocking = blocking;
        this.model = (BlockModel) data.models().get();
        this.inputs = new ModelInputs(data, blocking.layout, blocking.setting.path(), 1);
        this.noise = data.noise().predictive(blocking.layout);
        this.shapes = new NoiseShape[data.rows()];
        Arrays.stream(data.observations().fitted())
                .forEach(row -> shapes[row] = data.noise().shape(row));
        this.observed = data.observations().values();
        this.predictions = new double[data.rows()];
        this.residuals = new double[data.rows()];
        this.kept = new double[data.rows()];
        this.slopes = new double[data.rows() * blocking.size];
    }

    void condition(double[] draw) {
        model.condition(inputs.of(draw), 0);
        scales = noise.scales(draw, observed);
    }

    /** The work since the last call, in solves of all the rows. */
    int takeSolves() {
        int solves = (int) ((rowsSolved + observed.length / 2) / observed.length);
        rowsSolved = 0;
        return solves;
    }

    /** Up to a constant. */
    double logDensity(int block, double[] point) {
        return blocking.allows(block, point) ? logDensity(block, point, Window.NONE, 1) : Double.NEGATIVE_INFINITY;
    }

    /** With the noise's scales multiplied by a factor. */
    private double logDensity(int block, double[] point, Window window, double inflation) {
        model.predict(block, point, predictions, slopes);
        rowsSolved += blocking.fitted[block].length;
        double offset = point[multimodal(block)] - window.centre();
        for (int row : blocking.fitted[block]) {
            residuals[row] = observed[row] - predictions[row];
        }
        return logLikelihood(blocking.fitted[block], residuals, 0, inflation)
                - 0.5 * window.precision() * offset * offset;
    }

    /** Takes the residuals of a block's last evaluation. */
    void keep(int block) {
        for (int row : blocking.fitted[block]) {
            kept[row] = residuals[row];
        }
    }

    double scale(int row) {
        return scales[row];
    }

    /** Of some rows' errors less a constant, up to a constant. */
    double logLikelihood(int[] rows, double[] errors, double less, double inflation) {
        double sum = 0;
        // The densities of Student-t rows of one shape are multiplied, so that they share a logarithm.
        double freedom = 0;
        double product = 1;
        for (int row : rows) {
            double score = (errors[row] - less) / (inflation * scales[row]);
            if (shapes[row].isGaussian()) {
                sum -= 0.5 * score * score;
                continue;
            }
            if (shapes[row].freedom() != freedom || product > 1e200) {
                sum -= 0.5 * (freedom + 1) * FastMath.log(product);
                freedom = shapes[row].freedom();
                product = 1;
            }
            product *= 1 + score * score / freedom;
        }
        sum -= 0.5 * (freedom + 1) * FastMath.log(product);
        return Double.isNaN(sum) ? Double.NEGATIVE_INFINITY : sum;
    }

    /** As {@link BlockModel#differentiate}. */
    void differentiate(int block, double[] point, ObjIntConsumer<double[]> rows) {
        model.differentiate(block, point, (byFeature, row) -> {
            if (shapes[row] != null) {
                rows.accept(byFeature, row);
            }
        });
    }

    int multimodal(int block) {
        return blocking.locals.blocks().get(block).multimodal();
    }

    double residual(int row) {
        return residuals[row];
    }

    /** The slope of a row's log density is this times its residual. */
    double weight(int row, double inflation) {
        double scale = inflation * scales[row];
        return shapes[row].weight(residual(row) / scale) / (scale * scale);
    }

    /** What a row's weight is multiplied by to give its curvature, on average: the Fisher information of its shape. */
    double information(int row) {
        return shapes[row].isGaussian() ? 1 : (shapes[row].freedom() + 1) / (shapes[row].freedom() + 3);
    }

    /** Zero by a coordinate that is fixed. */
    double[] slopes(int block, int row) {
        double[] own = new double[blocking.size];
        for (int k = 0; k < own.length; k++) {
            own[k] = blocking.isFree(block, k) ? slopes[row * own.length + k] : 0;
        }
        return own;
    }

    Local about(int block, double[] point, Window window) {
        return approximate(block, point, window, 1, logDensity(block, point, window, 1));
    }

    private Local approximate(int block, double[] point, Window window, double inflation, double logDensity) {
        int size = blocking.size;
        double[][] hessian = new double[size][size];
        double[] gradient = new double[size];
        for (int row : blocking.fitted[block]) {
            double weight = weight(row, inflation);
            double curvature = weight * information(row);
            double[] own = slopes(block, row);
            for (int i = 0; i < size; i++) {
                double slope = own[i];
                gradient[i] += weight * residual(row) * slope;
                for (int j = 0; j <= i; j++) {
                    hessian[i][j] += curvature * slope * own[j];
                }
            }
        }
        for (int i = 0; i < size; i++) {
            hessian[i][i] += blocking.priorPrecision(block, i);
        }
        int along = multimodal(block);
        hessian[along][along] += window.precision();
        gradient[along] -= window.precision() * (point[along] - window.centre());
        Cholesky precision = new Cholesky(KernelPath.PLAIN).factoriseOrNan(size, i -> hessian[i]);
        return new Local(point, logDensity, precision, precision.solve(gradient));
    }

    /**
     * Takes Gauss–Newton steps towards a mode. While most rows are missed by more than their noise, the noise is taken to be as large as
     * the misses, since heavy tails would let the search settle on a few of the rows.
     */
    Local maximise(int block, double[] start, Window window, int iterations) {
        Local local = about(block, blocking.clamped(block, start), window);
        for (int iteration = 0; iteration < iterations; iteration++) {
            double inflation = iteration < iterations / 2 ? inflation(block) : 1;
            Local from = inflation == 1
                    ? local
                    : approximate(
                            block,
                            local.point(),
                            window,
                            inflation,
                            logDensity(block, local.point(), window, inflation));
            double gain = 0;
            for (int halvings = 0; halvings < MAX_HALVINGS && !(gain > 0); halvings++) {
                double[] tried =
                        blocking.clamped(block, Dense.plus(from.point(), 1.0 / (1 << (2 * halvings)), from.step()));
                double density = logDensity(block, tried, window, inflation);
                gain = density - from.logDensity();
                if (gain > 0) {
                    local = inflation == 1
                            ? approximate(block, tried, window, 1, density)
                            : about(block, tried, window);
                }
            }
            if (!(gain > MIN_GAIN)) {
                break;
            }
        }
        return local;
    }

    private double inflation(int block) {
        double[] scores = Arrays.stream(blocking.fitted[block])
                .mapToDouble(row -> Math.abs(residual(row)) / scales[row])
                .sorted()
                .toArray();
        return scores.length > 0 && scores[scores.length / 2] > 2 ? scores[scores.length / 2] : 1;
    }
}
