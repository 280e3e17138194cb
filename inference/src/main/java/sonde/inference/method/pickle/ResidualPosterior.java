package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.api.ForwardModel;
import sonde.api.Residuals;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.Blocks;
import sonde.inference.linalg.Dense;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.Reparameterization;

/** The residual posterior, once its priors and mode are known. What is large is built by the first thread that needs it. */
final class ResidualPosterior {
    private final PickleSetting setting;
    private final PickleState state;
    private @Nullable Space space;
    private @Nullable Laplace laplace;

    ResidualPosterior(PickleSetting setting, NamedArrays state) {
        this.setting = setting;
        this.state = new PickleState(state);
    }

    PickleSetting setting() {
        return setting;
    }

    synchronized Space space() {
        if (space == null) {
            space = new Space(setting.source().field(), state.state().orElseThrow(), setting.path());
        }
        return space;
    }

    synchronized Laplace laplace() {
        if (laplace == null) {
            laplace = Laplace.from(state.arrays(), setting.path());
        }
        return laplace;
    }

    Equations equations(Residuals model) {
        return new Equations(space(), model, setting.target(), setting.scale(state.residualVariance()));
    }

    /** From coordinates in which the Laplace approximation is standard normal. */
    Reparameterization.Worker whitened(int lanes) {
        Laplace about = laplace();
        int size = about.mode().length;
        double[][] points = new double[lanes][];
        return new Reparameterization.Worker() {
            @Override
            public void forward(double[] positions, double[] draws, double[] logPrior) {
                for (int c = 0; c < lanes; c++) {
                    points[c] =
                            Dense.plus(about.mode(), 1, about.factor().back(Blocks.lane(positions, lanes, c, 0, size)));
                    Blocks.set(draws, lanes, c, points[c]);
                    logPrior[c] = -Dense.square(points[c]) / 2;
                    draws[size * lanes + c] = logPrior[c];
                }
            }

            @Override
            public double[] inverse(double[] draws) {
                double[] positions = new double[size * lanes];
                for (int c = 0; c < lanes; c++) {
                    Blocks.set(
                            positions,
                            lanes,
                            c,
                            about.factor()
                                    .transposedTimes(
                                            Dense.plus(Blocks.lane(draws, lanes, c, 0, size), -1, about.mode())));
                }
                return positions;
            }

            @Override
            public void pullBack(double[] byDraw, double[] byPosition, boolean hyperparametersToo) {
                for (int c = 0; c < lanes; c++) {
                    Blocks.set(
                            byPosition,
                            lanes,
                            c,
                            about.factor().forward(Dense.plus(Blocks.lane(byDraw, lanes, c, 0, size), -1, points[c])));
                }
            }
        };
    }

    /** The likelihood that the residuals are small, with its gradient, for one thread. */
    Evaluation likelihood() {
        IdentityHashMap<ForwardModel, Equations> byModel = new IdentityHashMap<>();
        return (trial, stage) -> {
            Equations equations =
                    byModel.computeIfAbsent(stage.predictor().models().get(0), model -> equations((Residuals) model));
            double[][] values = space().values(IntStream.range(0, trial.lanes)
                    .mapToObj(c -> Blocks.lane(trial.draw, trial.lanes, c, 0, space().dimension()))
                    .toArray(double[][]::new));
            double[][] residuals =
                    Arrays.stream(values).map(equations::residuals).toArray(double[][]::new);
            double[][] gradients = space().pullBack(IntStream.range(0, trial.lanes)
                    .mapToObj(c -> equations.jacobian(values[c]).transposedTimes(residuals[c]))
                    .toArray(double[][]::new));
            for (int c = 0; c < trial.lanes; c++) {
                double misfit = Dense.square(residuals[c]);
                trial.logLikelihood[c] = Double.isNaN(misfit) ? Double.NEGATIVE_INFINITY : -misfit / 2;
                Blocks.set(trial.byDraw, trial.lanes, c, Dense.times(-1, gradients[c]));
            }
            trial.modelEvaluations = 2 * trial.lanes;
        };
    }

    /** A point as a draw, given its residuals. */
    static double[] draw(double[] point, double[] residuals) {
        double[] draw = Arrays.copyOf(point, point.length + 1);
        draw[point.length] = -(Dense.square(point) + Dense.square(residuals)) / 2;
        return draw;
    }
}
