package sonde.inference.plan;

import java.util.Optional;
import java.util.OptionalInt;
import sonde.inference.method.pickle.PickleOptions;
import sonde.inference.method.surrogate.SurrogateOptions;
import sonde.inference.sampling.SamplerOptions;

/**
 * What a problem says of its method. Whatever is empty is left to the {@link Planner}.
 *
 * @param method a name of the {@link Methods}, or {@link Methods#AUTO}
 *
 * @param solveSeconds what a solve is declared to take
 * @param independentDraws how many draws are wanted, should they be independent
 * @param pickle the options of the methods that work on residuals; nothing for any other
 */
public record Request(
        String method,
        OptionalInt chains,
        OptionalInt temperatures,
        long seed,
        SamplerOptions options,
        Surrogates surrogate,
        double solveSeconds,
        boolean outsideModel,
        long independentDraws,
        Optional<PickleOptions> pickle) {
    /**
     * What it says of surrogates.
     *
     * @param implied the kind that its other keys call for, if any
     * @param mentioned whether it has any key under {@code [surrogate]}
     */
    public record Surrogates(
            Optional<SurrogateOptions.Kind> kind,
            Optional<SurrogateOptions.Kind> implied,
            boolean mentioned,
            int level,
            boolean exact) {}

    /** A run takes some 30,000 solves, so from this many seconds each a surrogate saves minutes. */
    public static final double DEAR_SECONDS = 0.005;

    Request with(String otherMethod, SurrogateOptions.Kind kind) {
        Surrogates chosen = new Surrogates(
                Optional.of(kind), surrogate.implied, surrogate.mentioned, surrogate.level, surrogate.exact);
        return new Request(
                otherMethod,
                chains,
                temperatures,
                seed,
                options,
                chosen,
                solveSeconds,
                outsideModel,
                independentDraws,
                pickle);
    }

    boolean isAutomatic() {
        return method.equals(Methods.AUTO);
    }

    boolean isDear() {
        return solveSeconds >= DEAR_SECONDS;
    }
}
