package sonde.inference.method.laplace;

import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.BiFunction;
import sonde.inference.NamedArrays;
import sonde.inference.laplace.GaussNewton;
import sonde.inference.laplace.LaplaceApproximation;
import sonde.inference.laplace.Linearization;
import sonde.inference.laplace.LinearizedMethod;
import sonde.inference.laplace.Linearizer;
import sonde.inference.laplace.Search;
import sonde.inference.laplace.SecantSearch;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/** The Laplace approximation, with its hyperparameters fitted. */
public final class LaplaceMethod {
    public static final String NAME = "laplace";

    private LaplaceMethod() {}

    /** Jacobians are spared under a budget, and where they can only come from finite differences. */
    public static Method create(Setting setting) {
        OptionalLong budget = setting.options().solves();
        return setting.target().priorOnly() || (setting.gradients() && budget.isEmpty())
                ? new LinearizedMethod(NAME, setting, new FullSearch(setting), OptionalLong.empty())
                : new LinearizedMethod(NAME, setting, new SecantSearch(setting), budget);
    }

    public static int minSolves(Setting setting) {
        return SecantSearch.minSolves(setting) + LinearizedMethod.MIN_CORRECTION;
    }

    /** A true Jacobian at every iteration. */
    private record FullSearch(Setting setting) implements Linearizer {
        @Override
        public NamedArrays start(NamedArrays state) {
            return GaussNewton.forLaplace(setting).start(state);
        }

        @Override
        public Optional<NamedArrays> startNear(NamedArrays first, double[] draw) {
            return Optional.of(Search.startAt(first, setting.layout(), draw));
        }

        @Override
        public Optional<Work.Solve> next(NamedArrays state, long left) {
            return GaussNewton.forLaplace(setting).next(state);
        }

        @Override
        public Work.Solve finish(NamedArrays state, BiFunction<Linearization, LaplaceApproximation, NamedArrays> then) {
            LaplaceApproximation laplace = LaplaceApproximation.in(state);
            return setting.target().priorOnly()
                    ? Work.Solve.nothing(() -> then.apply(Linearization.flat(setting.target()), laplace))
                    : Linearization.at(
                            setting,
                            new double[][] {laplace.mode()},
                            found -> then.apply(found.get(0), laplace.refined(setting, found.get(0))));
        }

        @Override
        public boolean wasCutShort(NamedArrays state) {
            return GaussNewton.forLaplace(setting).wasCutShort(state);
        }
    }
}
