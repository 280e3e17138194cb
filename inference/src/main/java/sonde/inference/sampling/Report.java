package sonde.inference.sampling;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import sonde.inference.Warning;

/**
 * What a method tells of one of its states. A method that wraps another starts from that one's report.
 *
 * @param method the name of the method in use; empty until it is chosen
 *
 * @param details facts of one kind of method, by their class
 */
public record Report(
        String method,
        List<Warning> warnings,
        Optional<Estimate> estimate,
        int temperatures,
        Map<Class<?>, Object> details) {
    public static Report of(String method) {
        return new Report(method, List.of(), Optional.empty(), 1, Map.of());
    }

    public Report with(List<Warning> more) {
        return new Report(
                method,
                Stream.concat(warnings.stream(), more.stream()).distinct().toList(),
                estimate,
                temperatures,
                details);
    }

    public Report with(Optional<Estimate> other) {
        return new Report(method, warnings, other, temperatures, details);
    }

    public Report withTemperatures(int count) {
        return new Report(method, warnings, estimate, count, details);
    }

    public <T> Report withDetail(Class<T> kind, T detail) {
        Map<Class<?>, Object> more = new HashMap<>(details);
        more.put(kind, detail);
        return new Report(method, warnings, estimate, temperatures, more);
    }

    public <T> Optional<T> detail(Class<T> kind) {
        return Optional.ofNullable(kind.cast(details.get(kind)));
    }

    /** The code of the warning that an approximation is far from the true model. */
    public static final String NOT_GAUSSIAN = "not_gaussian";

    /** The steps of each chain in the windows that are over, and at most in all of warm-up. */
    public record WarmUpSteps(long done, long total) {}

    /** The best mode that a search found, as a draw with its log density. */
    public record BestMode(double[] draw) {}

    /**
     * Present once a method that rests on a linear model has its answer.
     *
     * @param nonGaussianity how far the true model moves a typical draw's cells, in their standard deviations
     * @param corrected whether the draws were so moved, under a budget; results then make no further solve
     * @param predictions of corrected draws, from the solves already made
     */
    public record Approximation(
            double nonGaussianity, int solvedDraws, boolean corrected, UnaryOperator<double[][]> predictions) {}

    /** Counts that the chains' own tally lacks. */
    public record Evaluations(long model, long surrogate) {}

    /** Present where a rejected evaluation is an optimisation that failed, and not a field that the model could not solve. */
    public record Optimised(String remedy) {}

    /**
     * Present where the draws hold the model's state, such as the head in each cell.
     *
     * @param states makes it from some draws
     */
    public record SampledState(UnaryOperator<double[][]> states) {}

    /**
     * A section of the summary.
     *
     * @param values numbers, flags, and lists of such maps; NaN for what is not yet known
     *
     */
    public record Section(String name, Map<String, Object> values) {}
}
