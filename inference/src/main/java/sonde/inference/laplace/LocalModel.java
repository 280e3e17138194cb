package sonde.inference.laplace;

import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import sonde.inference.RandomStream;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Hyperparameters;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.MeasurementDensity;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Setting;

/** The quadratic model of the log posterior about one search's draw, and what {@link GaussNewton} asks of it. */
final class LocalModel {
    /** The noise is fitted to this many mirrored pairs of draws of the linear model. */
    private static final int NOISE_PAIRS = 4;

    private final Setting setting;
    private final Target target;
    private final double[] centres;
    private final Linearization linear;
    private final LowRankLikelihood likelihood;
    private final ConditionalGaussians conditionals;
    private final double[] draw;
    private PriorRoot root;

    /** Takes over the draw, whose inputs are those of the linearization. */
    LocalModel(Setting setting, Linearization linear, double[] draw, PriorRoot root) {
        this.setting = setting;
        this.target = setting.target();
        this.centres = setting.layout().inputCentres();
        this.linear = linear;
        this.draw = draw;
        this.root = root;
        this.likelihood = LowRankLikelihood.of(setting, linear, draw, root);
        this.conditionals = new ConditionalGaussians(likelihood, setting.path());
    }

    LowRankLikelihood likelihood() {
        return likelihood;
    }

    /** Moves the draw's variances and lengths towards the greatest marginal likelihood, and returns their covariance. */
    DMatrixRMaj fitPrior() {
        Layout layout = setting.layout();
        Function<double[], ConditionalGaussian> atDraw = new LowRankMap(setting, likelihood, 1).conditionals();
        List<MeasurementDensity> measurements = target.measurementDensities();
        DMatrixRMaj covariance = Hyperparameters.maximise(
                layout, IntStream.range(layout.inputs(), layout.firstNoiseRow()).toArray(), draw, 1, tried -> {
                    ConditionalGaussian given = atDraw.apply(tried);
                    double[] z = given.white(new double[centres.length]);
                    double[] offsets = given.root().times(z);
                    System.arraycopy(Dense.plus(centres, 1, offsets), 0, tried, 0, centres.length);
                    return given.whitening().logDeterminant()
                            - Dense.square(z) / 2
                            + likelihood.data().at(offsets)
                            + measurements.stream()
                                    .mapToDouble(measured -> measured.logDensity(tried))
                                    .sum();
                });
        root = PriorRoot.source(layout, setting.path()).apply(draw);
        return covariance;
    }

    /** The conditional posterior with the prior's precision multiplied by a damping. */
    ConditionalGaussian damped(double damping) {
        return conditionals.at(root, 1 / damping, 1 / damping);
    }

    /** The change of the inputs in a whole step of Levenberg and Marquardt. */
    double[] step(ConditionalGaussian damped, double[] priorCentre) {
        double[] offsets = LowRankLikelihood.offsets(draw, centres);
        double[] gradient = root.transposedTimes(Dense.plus(
                likelihood.data().gradientAt(offsets), 1, likelihood.measured().gradientAt(offsets)));
        Dense.addMultiple(gradient, -1, Dense.plus(root.solve(offsets), -1, priorCentre));
        double[] step = root.times(damped.whitening().times(damped.whitening().transposedTimes(gradient)));
        return Dense.isFinite(step) ? Dense.times(damped.dataWeight(), step) : new double[step.length];
    }

    /** Whether another draw is further away than either this posterior or an unfinished descent would explain. */
    boolean isApart(ConditionalGaussian undamped, double[] other) {
        double[] gap = undamped.whitening().solve(root.solve(LowRankLikelihood.offsets(other, linear.point())));
        return Dense.square(gap) > 2 * centres.length + 4 * GaussNewton.RIVAL_GAP;
    }

    /** How the predictions vary over the posterior. Noise fitted to the mode alone would be too small. */
    double[][] predictionErrors(ConditionalGaussian undamped) {
        RandomStream random = setting.random(RandomStream.Purpose.MODE_SEARCH, 1);
        return Stream.generate(
                        () -> linear.times(root.times(undamped.whitening().times(random.normals(centres.length)))))
                .limit(NOISE_PAIRS)
                .flatMap(error -> Stream.of(error, Dense.times(-1, error)))
                .toArray(double[][]::new);
    }
}
