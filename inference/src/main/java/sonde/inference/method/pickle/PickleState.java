package sonde.inference.method.pickle;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import sonde.inference.NamedArrays;
import sonde.inference.kriging.Expansion;
import sonde.inference.sampling.Report;

/** Reads what {@link PickleMethod} has found so far. A figure that it has not is NaN. */
public record PickleState(NamedArrays arrays) {
    static final String STATE = "state";
    static final String MODE = "mode";
    static final String VALUES = "mode_values";
    static final String VARIANCE = "residual_variance";
    static final String CONDITION = "condition_number";
    static final String CANDIDATES = "candidates";
    static final String SCORES = "scores";
    static final String EVALUATIONS = "evaluations";
    static final String UNSOLVED = "unsolved";

    /** The prior of the model's state, given the data. */
    public Optional<Expansion> state() {
        return arrays.hasNested(STATE) ? Optional.of(Expansion.from(arrays.nested(STATE))) : Optional.empty();
    }

    /** The coordinates of the mode: ξ, then η. */
    public Optional<double[]> mode() {
        return Optional.of(MODE).filter(arrays::has).map(arrays::get);
    }

    public double residualVariance() {
        return figure(VARIANCE);
    }

    /** Of the Laplace covariance. */
    public double conditionNumber() {
        return figure(CONDITION);
    }

    /** Of the model, before any sampling. */
    public long evaluations() {
        return (long) figure(EVALUATIONS);
    }

    /** The log predictive probability of the held-out measurements, by residual variance. */
    public NavigableMap<Double, Double> heldOut() {
        NavigableMap<Double, Double> scores = new TreeMap<>();
        for (int k = 0; arrays.has(SCORES) && k < arrays.get(SCORES).length; k++) {
            scores.put(arrays.get(CANDIDATES)[k], arrays.get(SCORES)[k]);
        }
        return scores;
    }

    /** The summary's section on the method. */
    Report.Section section(PickleOptions options) {
        Map<String, Object> values = new LinkedHashMap<>();
        values.put("residual_variance", residualVariance());
        values.put("state_modes", options.stateModes());
        values.put("state_captured_variance", state().map(Expansion::captured).orElse(Double.NaN));
        values.put("prior_runs", options.priorRuns());
        values.put("metropolized", options.metropolize());
        values.put("condition_number", conditionNumber());
        values.put(
                "held_out",
                heldOut().entrySet().stream()
                        .filter(score -> arrays.has(VARIANCE))
                        .map(score -> new TreeMap<>(
                                        Map.of("residual_variance", score.getKey(), "lpp", score.getValue()))
                                .descendingMap())
                        .toList());
        return new Report.Section("pickle", values);
    }

    private double figure(String name) {
        return arrays.has(name) ? arrays.scalar(name) : Double.NaN;
    }
}
