package sonde.inference.pickle;

import org.jspecify.annotations.Nullable;
import sonde.api.Residuals;
import sonde.inference.NamedArrays;
import sonde.inference.sampling.Trial;

/** The residual posterior, once its priors and mode are known. What is large is built by the first thread that needs it. */
final class Target {
    private final PickleSetting setting;
    private final PickleState state;
    private @Nullable Space space;
    private @Nullable Laplace laplace;

    Target(PickleSetting setting, NamedArrays state) {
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
        return new Equations(space(), model, setting.posterior(), setting.scale(state.residualVariance()));
    }

    /** Puts a point in one lane of a trial's draws, with its prior and the likelihood of its residuals. */
    static void place(Trial trial, int lane, double[] point, double[] residuals) {
        for (int i = 0; i < point.length; i++) {
            trial.draw[i * trial.lanes + lane] = point[i];
        }
        trial.draw[point.length * trial.lanes + lane] = -Vectors.square(point) / 2;
        trial.logPrior[lane] = -Vectors.square(point) / 2;
        trial.logLikelihood[lane] = -Vectors.square(residuals) / 2;
    }
}
