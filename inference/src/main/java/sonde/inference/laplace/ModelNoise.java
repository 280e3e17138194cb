package sonde.inference.laplace;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Sample;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.FieldChanges;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Work;

/**
 * How far a simulator's answers stray from a smooth function, through its tolerances, its printed digits or its own random numbers.
 * It is measured by high differences along a short line, after Moré and Wild, "Estimating computational noise".
 *
 * @param differences the finite-difference step that suits each input, in prior scales
 * @param repeatError by how much two solves of one field differed, as a share of the largest prediction
 */
public record ModelNoise(double[] differences, double repeatError) {
    /** Seven points on the line, and the first again. */
    public static final int SOLVES = 8;

    private static final String DIFFERENCES = "differences";
    private static final String REPEAT_ERROR = "repeat_error";

    /** The line starts away from the prior's centre, where a symmetric model may have a kink. Both are in prior scales. */
    private static final double START = 0.3;

    private static final double SPACING = 0.02;

    /** A stored solve is never asked for again, so the repeated field differs in its last digits. */
    private static final double NUDGE = 1e-13;

    /** The weights of a fourth difference. */
    private static final double[] FOURTH = {1, -4, 6, -4, 1};

    private static final double MAX_REPEAT_ERROR = 1e-6;

    /** The longest step for a trend or scalar, which may be near a bound. That of a mode is 1. */
    private static final double MAX_SCALAR_STEP = 0.1;

    public static Work.Solve measure(Setting setting, Function<ModelNoise, NamedArrays> then) {
        Layout layout = setting.layout();
        double[] scales = layout.inputScales();
        double[] direction =
                setting.random(RandomStream.Purpose.MODE_SEARCH, -1).normals(scales.length);
        Arrays.setAll(direction, i -> scales[i] * (i < layout.modes() ? direction[i] : Math.signum(direction[i]) / 2));
        double[][] points = IntStream.range(0, SOLVES)
                .mapToObj(k -> layout.clampInputs(
                        Dense.plus(layout.inputCentres(), START + (k < SOLVES - 1 ? k * SPACING : NUDGE), direction)))
                .toArray(double[][]::new);
        return new Work.Solve(points, solved -> then.apply(of(setting, solved)));
    }

    private static ModelNoise of(Setting setting, double[][] solved) {
        int[] fitted = setting.target().observations().fitted();
        double[] ratios = Arrays.stream(fitted)
                .mapToDouble(row -> noiseOverSlope(solved, row))
                .filter(Double::isFinite)
                .toArray();
        // The median is not misled by a kink in a few rows. The step balances the noise against the model's curvature.
        double step =
                ratios.length == 0 ? SPACING : 2 * Math.sqrt(Sample.of(ratios).quantile(0.5));
        double[] shares = FieldChanges.shares(setting.target(), setting.path());
        int modes = setting.layout().modes();
        double gap = 0;
        double largest = Double.MIN_NORMAL;
        for (int row : fitted) {
            gap = Math.max(gap, Math.abs(solved[SOLVES - 1][row] - solved[0][row]));
            largest = Math.max(largest, Math.abs(solved[0][row]));
        }
        return new ModelNoise(
                IntStream.range(0, shares.length)
                        .mapToDouble(i -> Math.min(
                                Math.max(step / shares[i], Linearization.DIFFERENCE), i < modes ? 1 : MAX_SCALAR_STEP))
                        .toArray(),
                gap / largest);
    }

    /** Not finite if the row did not change, or if too many solves failed. */
    private static double noiseOverSlope(double[][] solved, int row) {
        double[] values = Arrays.stream(solved, 0, SOLVES - 1)
                .mapToDouble(one -> one[row])
                .toArray();
        double meanSquare = IntStream.rangeClosed(0, values.length - FOURTH.length)
                .mapToDouble(first -> Dense.dot(values, first, FOURTH, FOURTH.length))
                .filter(Double::isFinite)
                .map(difference -> difference * difference / Dense.square(FOURTH))
                .average()
                .orElse(Double.NaN);
        DoubleSummaryStatistics range =
                Arrays.stream(values).filter(Double::isFinite).summaryStatistics();
        return Math.sqrt(meanSquare) * SPACING * (values.length - 1) / (range.getMax() - range.getMin());
    }

    public NamedArrays into(NamedArrays state) {
        return state.with(DIFFERENCES, differences).with(REPEAT_ERROR, repeatError);
    }

    public static boolean isIn(NamedArrays state) {
        return state.has(DIFFERENCES);
    }

    /** Gives a search's state the steps that another state holds, if any. */
    public static NamedArrays copy(NamedArrays from, NamedArrays to) {
        return isIn(from) ? to.with(DIFFERENCES, from.get(DIFFERENCES)) : to;
    }

    /** The steps that a state holds, or else those for a smooth model. */
    static double[] differencesIn(NamedArrays state, Layout layout) {
        return isIn(state) ? state.get(DIFFERENCES) : Linearization.smallDifferences(layout);
    }

    public static List<Warning> warningsIn(NamedArrays state) {
        double error = state.scalar(REPEAT_ERROR, 0);
        return error > MAX_REPEAT_ERROR
                ? List.of(
                        new Warning(
                                "not_repeatable",
                                "The model is not repeatable: two solves of one field differed by "
                                        + Figures.rounded(error, 2)
                                        + " of the largest prediction. Fix its random seed or tighten its tolerances. If that error is small beside"
                                        + " the noise the results stand, and 'sonde resume' needs a model.replay_tolerance above it."))
                : List.of();
    }
}
