package sonde.protocol;

/**
 * A run's counts and clocks, summed over all its invocations. Work that a crash lost is not counted.
 *
 * @param unsolvable proposals rejected because the model could not solve them
 * @param accepted proposals accepted in the present window or epoch
 * @param divergences trajectories that diverged in the present window or epoch
 */
public record Tally(
        long modelEvaluations,
        long surrogateEvaluations,
        long unsolvable,
        long retried,
        long accepted,
        long divergences,
        double setupSeconds,
        double warmUpSeconds,
        double samplingSeconds) {
    public static final Tally NONE = ofSeconds(0, 0, 0);

    public static Tally ofEvaluations(long model, long surrogate) {
        return new Tally(model, surrogate, 0, 0, 0, 0, 0, 0, 0);
    }

    public static Tally ofOutcomes(long unsolvable, long retried, long accepted) {
        return new Tally(0, 0, unsolvable, retried, accepted, 0, 0, 0, 0);
    }

    public static Tally ofDivergences(long divergences) {
        return new Tally(0, 0, 0, 0, 0, divergences, 0, 0, 0);
    }

    public static Tally ofSeconds(double setup, double warmUp, double sampling) {
        return new Tally(0, 0, 0, 0, 0, 0, setup, warmUp, sampling);
    }

    public Tally plus(Tally other) {
        return new Tally(
                modelEvaluations + other.modelEvaluations,
                surrogateEvaluations + other.surrogateEvaluations,
                unsolvable + other.unsolvable,
                retried + other.retried,
                accepted + other.accepted,
                divergences + other.divergences,
                setupSeconds + other.setupSeconds,
                warmUpSeconds + other.warmUpSeconds,
                samplingSeconds + other.samplingSeconds);
    }

    /** As it stands when a window ends. */
    public Tally withoutAccepted() {
        return plus(ofOutcomes(0, 0, -accepted)).plus(ofDivergences(-divergences));
    }
}
