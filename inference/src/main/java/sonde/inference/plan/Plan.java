package sonde.inference.plan;

import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import sonde.inference.method.surrogate.SurrogateOptions;

/**
 * How a run infers, with nothing left to choose. It is stored with the run.
 *
 * @param rules the revision of Sonde's rules under which the run began: 1 for the first release
 * @param lowRank whether its transport keeps only the directions that the data inform
 * @param triesGradients whether it also warms up HMC if its first move is slow
 * @param temperatures {@link #IF_MULTIMODAL}, or how many there are from the start
 */
public record Plan(
        int rules,
        String method,
        boolean lowRank,
        boolean triesGradients,
        int temperatures,
        int chains,
        SurrogateOptions.Kind surrogate) {
    /** Tempering is turned on if a second mode shows itself. */
    public static final int IF_MULTIMODAL = 0;

    /** The rules of a run that starts now. */
    public static final int RULES = 2;

    public Map<String, String> toText() {
        return new TreeMap<>(Map.of(
                "rules", Integer.toString(rules),
                "method", method,
                "low_rank", Boolean.toString(lowRank),
                "tries_gradients", Boolean.toString(triesGradients),
                "temperatures", Integer.toString(temperatures),
                "chains", Integer.toString(chains),
                "surrogate", surrogate.name()));
    }

    /** Nothing for a run that was stored without its plan. */
    public static Optional<Plan> fromText(Map<String, String> text) {
        UnaryOperator<String> value = key -> Objects.requireNonNull(text.get(key), key);
        return Optional.of(text)
                .filter(any -> any.containsKey("rules"))
                .map(any -> new Plan(
                        Integer.parseInt(value.apply("rules")),
                        value.apply("method"),
                        Boolean.parseBoolean(value.apply("low_rank")),
                        Boolean.parseBoolean(value.apply("tries_gradients")),
                        Integer.parseInt(value.apply("temperatures")),
                        Integer.parseInt(value.apply("chains")),
                        SurrogateOptions.Kind.valueOf(value.apply("surrogate"))));
    }
}
