package sonde.inference.method.pickle;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.kriging.Expansion;
import sonde.inference.linalg.Dense;
import sonde.inference.prior.Measurements;

/**
 * Scores residual variances by cross-validation. Each fold builds both priors without some of the measurements, and asks
 * how probable the Laplace approximation makes those, with the variance that truncation dropped at their cells. The kernel stays as it was fitted to all.
 */
public final class HeldOut {
    public static final int FOLDS = 5;
    private static final int DECADES = 6;

    private HeldOut() {}

    /** Powers of ten, downwards from the variance of the state over the cells. */
    static double[] candidates(double spread) {
        int top = spread > 0 ? (int) Math.floor(StrictMath.log10(spread)) : 0;
        return IntStream.range(0, DECADES)
                .mapToDouble(k -> Double.parseDouble("1e" + (top - k)))
                .toArray();
    }

    /** Adds a fold to the method's state. A variance whose mode is not found scores minus infinity, as do all below it. */
    static NamedArrays addFold(NamedArrays state, PickleSetting setting, int fold) {
        Measurements all = setting.source().measurements();
        Measurements held = part(all, k -> k % FOLDS == fold);
        Expansion field = setting.source().given().apply(part(all, k -> k % FOLDS != fold), setting.parallel());
        Space space = new Space(field, StatePrior.of(setting, field).expansion(), setting.path());
        double[] scores = state.get(PickleState.SCORES).clone();
        double evaluations =
                state.scalar(PickleState.EVALUATIONS) + setting.options().priorRuns();
        Optional<double[]> start = Optional.of(new double[space.dimension()]);
        for (int k = 0; k < scores.length; k++) {
            Equations equations = new Equations(
                    space, setting.newModel(), setting.target(), setting.scale(state.get(PickleState.CANDIDATES)[k]));
            Optional<Laplace> laplace = start.flatMap(point -> Laplace.find(equations, point));
            scores[k] += laplace.map(found -> logPredictive(found, field, held)).orElse(Double.NEGATIVE_INFINITY);
            start = laplace.map(Laplace::mode);
            evaluations += equations.evaluations();
        }
        return state.with(PickleState.SCORES, scores).with(PickleState.EVALUATIONS, evaluations);
    }

    private static Measurements part(Measurements all, IntPredicate wanted) {
        int[] rows = IntStream.range(0, all.count()).filter(wanted).toArray();
        return new Measurements(
                Arrays.stream(rows).map(k -> all.cells()[k]).toArray(),
                Arrays.stream(rows).mapToDouble(k -> all.values()[k]).toArray(),
                Arrays.stream(rows).mapToDouble(k -> all.sds()[k]).toArray());
    }

    private static double logPredictive(Laplace laplace, Expansion field, Measurements held) {
        double sum = 0;
        for (int k = 0; k < held.count(); k++) {
            int cell = held.cells()[k];
            double[] row = new double[laplace.mode().length];
            System.arraycopy(field.shapes(), cell * field.modes(), row, 0, field.modes());
            double dropped = Math.max(field.variances()[cell] - Dense.square(row), 0);
            double variance = Dense.square(laplace.factor().forward(row)) + dropped + held.sds()[k] * held.sds()[k];
            double error = held.values()[k] - laplace.values()[cell];
            sum -= (error * error / variance + StrictMath.log(2 * Math.PI * variance)) / 2;
        }
        return sum;
    }
}
