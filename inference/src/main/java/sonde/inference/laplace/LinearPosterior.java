package sonde.inference.laplace;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.inference.NamedArrays;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/** Lets {@link GaussNewton} work on a linear model in place of the true one, which costs no solves. */
public final class LinearPosterior {
    private LinearPosterior() {}

    /** The posterior of a linear model, with the hyperparameters fitted from those of a draw. */
    public static LaplaceApproximation fit(Setting setting, Linearization linear, double[] start) {
        GaussNewton search = GaussNewton.forLaplace(askingForJacobians(setting));
        NamedArrays state = Search.into(
                search.start(NamedArrays.empty(1)), List.of(Search.from(start, new double[linear.point().length], 1)));
        for (Optional<Work.Solve> due = search.next(state); due.isPresent(); due = search.next(state)) {
            state = answer(due.get(), linear);
        }
        return LaplaceApproximation.in(state).refined(setting, linear);
    }

    /** A search under this setting asks for whole Jacobians, and not for the solves of their differences. */
    static Setting askingForJacobians(Setting setting) {
        return new Setting(
                setting.target(), setting.chains(), setting.seed(), setting.path(), setting.options(), true, true);
    }

    /** The state that a round leads to if a linear model does its solves. */
    static NamedArrays answer(Work.Solve round, Linearization linear) {
        return round.then()
                .apply(Arrays.stream(round.inputs())
                        .map(linear::predict)
                        .map(predictions -> !round.withJacobians()
                                ? predictions
                                : Stream.concat(Stream.of(predictions), Arrays.stream(linear.columns()))
                                        .flatMapToDouble(Arrays::stream)
                                        .toArray())
                        .toArray(double[][]::new));
    }
}
