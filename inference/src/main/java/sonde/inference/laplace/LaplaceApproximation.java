package sonde.inference.laplace;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.DataDensity;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Estimate;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.Setting;

/**
 * A Gaussian about the mode of the inputs at each value of the hyperparameters, and another over those.
 *
 * @param mode a draw
 * @param covariance of the hyperparameters on the real line
 */
public record LaplaceApproximation(double[] mode, LowRankLikelihood likelihood, DMatrixRMaj covariance) {
    /** The prior itself, given any direct measurements, for a target without data. */
    public static LaplaceApproximation ofPrior(Setting setting) {
        Layout layout = setting.layout();
        double[] draw = layout.medianDraw();
        int inputs = layout.inputs();
        LowRankLikelihood likelihood = LowRankLikelihood.of(
                setting.target(),
                new double[inputs * inputs],
                new double[inputs],
                draw,
                PriorRoot.source(layout, setting.path()).apply(draw),
                LowRankLikelihood.NEGLIGIBLE);
        return conditional(setting, likelihood, draw, CommonOps_DDRM.identity(layout.globalRows() - inputs));
    }

    /**
     * The posterior of a linear model at a draw's hyperparameters, which hardly vary in it.
     *
     * @param power that the data's likelihood is raised to
     */
    public static LaplaceApproximation given(Setting setting, Linearization linear, double[] draw, double power) {
        Target target = setting.target();
        Layout layout = setting.layout();
        double[] predictions = linear.predict(draw);
        UnaryOperator<double[]> precision = new DataDensity(target, 1).precision(predictions, draw);
        double[] hessian = Dense.times(power, linear.hessian(precision, setting.path()));
        double[] gradient = Dense.times(
                power,
                linear.transposedTimes(precision.apply(target.observations().residuals(predictions, 0))));
        PriorRoot root = PriorRoot.source(layout, setting.path()).apply(draw);
        DMatrixRMaj fixed = CommonOps_DDRM.identity(layout.globalRows() - layout.inputs());
        CommonOps_DDRM.scale(1e-12, fixed);
        return conditional(
                setting,
                LowRankLikelihood.of(target, hessian, gradient, draw, root, LowRankLikelihood.NEGLIGIBLE),
                draw.clone(),
                fixed);
    }

    /** The same hyperparameters, with nearly all the curvature of a linear model at the mode. */
    public LaplaceApproximation refined(Setting setting, Linearization linear) {
        LaplaceApproximation finer = given(setting, linear, mode, 1);
        return new LaplaceApproximation(finer.mode, finer.likelihood, covariance);
    }

    /** Moves a draw's inputs to their mode under its hyperparameters. */
    private static LaplaceApproximation conditional(
            Setting setting, LowRankLikelihood likelihood, double[] draw, DMatrixRMaj covariance) {
        Layout layout = setting.layout();
        int inputs = layout.inputs();
        ConditionalGaussian given =
                new LowRankMap(setting, likelihood, 1).conditionals().apply(draw);
        System.arraycopy(
                Dense.plus(layout.inputCentres(), 1, given.root().times(given.white(new double[inputs]))),
                0,
                draw,
                0,
                inputs);
        return new LaplaceApproximation(layout.clampInputs(draw), likelihood, covariance);
    }

    /** Multiplies vectors by the inputs' covariance at the mode's hyperparameters. */
    public UnaryOperator<double[]> inputCovariance(Setting setting) {
        ConditionalGaussian given =
                new LowRankMap(setting, likelihood, 1).conditionals().apply(mode);
        return vector -> given.root()
                .times(given.whitening()
                        .times(given.whitening().transposedTimes(given.root().transposedTimes(vector))));
    }

    /**
     * Makes a draw from each standard normal vector over the inputs and hyperparameters, for one thread. Its last row is the
     * approximation's log density, so zeros give the densest: the mode.
     */
    public UnaryOperator<double[]> draws(Setting setting) {
        Layout layout = setting.layout();
        Reparameterization.Worker map = new LowRankMap(setting, likelihood, 1).worker(1);
        double[] origin = map.inverse(mode);
        Cholesky factor =
                Cholesky.of(setting.path(), covariance.data, covariance.numRows).orElseThrow();
        return normals -> {
            double[] change = Arrays.copyOf(normals, origin.length);
            System.arraycopy(
                    factor.times(Arrays.copyOfRange(normals, layout.inputs(), layout.globalRows())),
                    0,
                    change,
                    layout.inputs(),
                    covariance.numRows);
            double[] draw = new double[layout.drawWidth()];
            map.forward(Dense.plus(origin, 1, change), draw, new double[1]);
            draw[layout.dimension()] = -Dense.square(normals) / 2;
            return layout.clampInputs(draw);
        };
    }

    /** Some independent draws. */
    public double[][] sample(Setting setting, RandomStream random, int count) {
        UnaryOperator<double[]> draws = draws(setting);
        return Stream.generate(() -> draws.apply(random.normals(setting.layout().globalRows())))
                .limit(count)
                .toArray(double[][]::new);
    }

    /** The approximation that a state holds, as an answer whose first draw is the mode. */
    public static Optional<Estimate> estimateIn(NamedArrays state, Setting setting) {
        return Optional.of(state)
                .filter(any -> any.hasNested(GaussNewton.LAPLACE))
                .map(any -> new Estimate(any.nested(GaussNewton.LAPLACE).version(), count -> {
                    UnaryOperator<double[]> draws = in(state).draws(setting);
                    RandomStream random = setting.random(RandomStream.Purpose.RESULTS, 3);
                    int size = setting.layout().globalRows();
                    return IntStream.range(0, count)
                            .mapToObj(k -> draws.apply(k == 0 ? new double[size] : random.normals(size)))
                            .toArray(double[][]::new);
                }));
    }

    /** Stores this in a state, under a number that grows as it is refined. */
    public NamedArrays into(NamedArrays state, int revision) {
        return state.withNested(
                GaussNewton.LAPLACE,
                likelihood.toArrays().asVersion(revision).with("mode", mode).with("covariance", covariance.data));
    }

    public static NamedArrays removedFrom(NamedArrays state) {
        return state.without(GaussNewton.LAPLACE + "/");
    }

    public static LaplaceApproximation in(NamedArrays state) {
        NamedArrays arrays = state.nested(GaussNewton.LAPLACE);
        int size = (int) Math.round(Math.sqrt(arrays.get("covariance").length));
        return new LaplaceApproximation(
                arrays.get("mode"),
                LowRankLikelihood.from(arrays),
                DMatrixRMaj.wrap(size, size, arrays.get("covariance")));
    }
}
