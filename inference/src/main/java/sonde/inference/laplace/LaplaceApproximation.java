package sonde.inference.laplace;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorRoot;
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
    static LaplaceApproximation ofPrior(Setting setting) {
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
        ConditionalGaussian given =
                new LowRankMap(setting, likelihood, 1).conditionals().apply(draw);
        System.arraycopy(
                Dense.plus(layout.inputCentres(), 1, given.root().times(given.white(new double[inputs]))),
                0,
                draw,
                0,
                inputs);
        return new LaplaceApproximation(
                layout.clampInputs(draw), likelihood, CommonOps_DDRM.identity(layout.globalRows() - inputs));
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
    NamedArrays into(NamedArrays state, int revision) {
        return state.withNested(
                GaussNewton.LAPLACE,
                likelihood.toArrays().asVersion(revision).with("mode", mode).with("covariance", covariance.data));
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
