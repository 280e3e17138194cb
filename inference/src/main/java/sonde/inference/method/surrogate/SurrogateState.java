package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;

/** A view of {@link SurrogateMethod}'s state. Each change gives a new one. */
public final class SurrogateState {
    static final int VERSION = 2;
    private static final String POLYNOMIAL = "polynomial";
    private static final String INNER = "inner";
    private static final String ROUND = "round.";

    private final NamedArrays arrays;

    /** What is being done. The numbers are stored. */
    enum Phase {
        /** Solving the sparse grid, or searching for the mode. */
        BUILD(1),
        /** The search's last round, in a run that the first release stored. */
        TANGENT(2),
        /** Sampling on the surrogate, to find where to test it. */
        PILOT(3),
        /** Solving the pilot's draws. */
        TEST(4),
        /** Running the method that was asked for. */
        FINAL(5);

        private final int number;

        Phase(int number) {
            this.number = number;
        }
    }

    SurrogateState(NamedArrays arrays) {
        this.arrays = arrays;
    }

    static SurrogateState start() {
        return new SurrogateState(NamedArrays.empty(VERSION)
                .with("surrogate_phase", Phase.BUILD.number)
                .with("spent", 0)
                .with("surrogate_evaluations", 0)
                .with("epoch", 0)
                .with("rivalled", 0)
                .with("corrected", 0)
                .with("prior_error", Double.NaN)
                .with("trust", Trust.UNCHECKED.toArray())
                .with("audited_step", 0));
    }

    /** Nothing for the state of a method that uses no surrogate. */
    public static Optional<SurrogateState> of(NamedArrays state) {
        return Optional.of(state).filter(known -> known.has("surrogate_phase")).map(SurrogateState::new);
    }

    NamedArrays arrays() {
        return arrays;
    }

    Phase phase() {
        return Arrays.stream(Phase.values())
                .filter(phase -> phase.number == arrays.scalar("surrogate_phase"))
                .findAny()
                .orElseThrow();
    }

    /** Leaves behind what the last phase kept for itself. */
    SurrogateState enter(Phase phase, NamedArrays inner) {
        return new SurrogateState(arrays.without("starts")
                .without("probe_anchor")
                .with("surrogate_phase", phase.number)
                .withNested(INNER, inner));
    }

    /** The state of the search, pilot or method that the phase runs. */
    NamedArrays inner() {
        return arrays.nested(INNER);
    }

    SurrogateState withInner(NamedArrays inner) {
        return new SurrogateState(arrays.withNested(INNER, inner));
    }

    SurrogateState with(String name, double... values) {
        return new SurrogateState(arrays.with(name, values));
    }

    SurrogateState plus(String name, double more) {
        return with(name, arrays.scalar(name) + more);
    }

    /** The true solves so far, apart from those of delayed acceptance in the present epoch. */
    long spent() {
        return (long) arrays.scalar("spent");
    }

    int epoch() {
        return (int) arrays.scalar("epoch");
    }

    /** The surrogate's evaluations outside the chains' steps. */
    public long evaluations() {
        return (long) arrays.scalar("surrogate_evaluations");
    }

    /** Nothing until the first has been built. */
    public Optional<Polynomial> surrogate() {
        return arrays.hasNested(POLYNOMIAL)
                ? Optional.of(Polynomial.from(arrays.nested(POLYNOMIAL)))
                : Optional.empty();
    }

    /** A new surrogate has not been checked. */
    SurrogateState withSurrogate(Polynomial surrogate, double priorError) {
        return new SurrogateState(arrays.withNested(POLYNOMIAL, surrogate.toArrays()))
                .with("prior_error", priorError)
                .withTrust(Trust.UNCHECKED, 0);
    }

    /** Of a chaos surrogate, at fresh draws from the prior; otherwise NaN. */
    public double priorError() {
        return arrays.scalar("prior_error");
    }

    /** The latest check of the present surrogate. */
    public Trust trust() {
        return Trust.from(arrays.get("trust"));
    }

    /** The step of the run's own draws that were checked; 0 if they were a pilot's. */
    long auditedStep() {
        return (long) arrays.scalar("audited_step");
    }

    SurrogateState withTrust(Trust trust, long step) {
        return with("trust", trust.toArray()).with("audited_step", (double) step);
    }

    /** Whether the true model decides every step, by delayed acceptance. */
    public boolean corrected() {
        return arrays.scalar("corrected") > 0;
    }

    /** Whether the surrogate has been given up, and the chains run on the true model alone. */
    boolean direct() {
        return arrays.flag("direct");
    }

    /** Whether the draws stand for the true model with no check of their own. */
    public boolean isExact() {
        return direct() || (corrected() && !trust().missesMass());
    }

    /** Whether the latest check was of the run's own draws up to this very step; an earlier one cannot vouch for later draws. */
    public boolean isCheckedAt(long step) {
        return step > 0 && auditedStep() == step;
    }

    /** Whether the search found several modes. */
    boolean multimodal() {
        return arrays.scalar("rivalled") > 0;
    }

    /** The rounds of solves that have been kept for training. */
    int rounds() {
        return (int) IntStream.iterate(0, round -> round + 1)
                .takeWhile(round -> arrays.has(ROUND + round + ".inputs"))
                .count();
    }

    SurrogateState withRound(double[][] inputs, double[][] predictions) {
        String name = ROUND + rounds();
        return new SurrogateState(
                arrays.withRows(name + ".inputs", inputs).withRows(name + ".predictions", predictions));
    }

    /** The inputs, or the predictions, of the rounds from the given one. */
    double[][] solves(int firstRound, String part, int width) {
        return IntStream.range(firstRound, rounds())
                .mapToObj(round -> arrays.rows(ROUND + round + "." + part, width))
                .flatMap(Arrays::stream)
                .toArray(double[][]::new);
    }
}
