package sonde.inference.tempering;

import java.util.Arrays;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import sonde.inference.Dense;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;

/** What a window of warm-up shows of each rung, from the chains' states at its end. */
record Review(Slots slots, Ladders.Plan plan, double[][] states) {
    private static final int MIN_FOR_ESS = 12;

    /** The share of swaps refused between each rung and the next. */
    double[] refusals() {
        return IntStream.range(0, slots.rungs() - 1)
                .mapToDouble(k -> Sample.mean(each(slots.refusals(k))) / (plan.steps() - plan.firstCounted()))
                .toArray();
    }

    private double[] each(int slot) {
        return Arrays.stream(states).mapToDouble(state -> state[slot]).toArray();
    }

    double logStep(int rung) {
        return Sample.of(each(slots.logStep(rung))).quantile(0.5);
    }

    /** Each chain's last draw; one that has found no point of positive density takes another's. */
    double[][] ends(int rung) {
        Predicate<double[]> isPlaced = state -> state[slots.logLikelihood(rung)] > Double.NEGATIVE_INFINITY;
        double[][] placed = Arrays.stream(states).filter(isPlaced).toArray(double[][]::new);
        return IntStream.range(0, states.length)
                .mapToObj(c -> placed.length == 0 || isPlaced.test(states[c]) ? states[c] : placed[c % placed.length])
                .map(state -> draw(state, slots.draw(rung)))
                .toArray(double[][]::new);
    }

    private double[] draw(double[] state, int from) {
        return Arrays.copyOfRange(state, from, from + slots.dimension() + 1);
    }

    /** The past draws that the model could solve. */
    double[][] past(int rung) {
        return Arrays.stream(states)
                .flatMap(state ->
                        IntStream.range(0, slots.kept()).mapToObj(index -> draw(state, slots.past(rung, index))))
                .filter(Dense::isFinite)
                .toArray(double[][]::new);
    }

    /** The lower quartile of what the past draws are worth in each coordinate. */
    double ess(int rung) {
        if (slots.kept() < MIN_FOR_ESS) {
            return 1;
        }
        return Sample.of(IntStream.range(0, slots.dimension())
                        .mapToDouble(i -> Marginal.plainEss(Arrays.stream(states)
                                .map(state -> IntStream.range(0, slots.kept())
                                        .mapToDouble(index -> state[slots.past(rung, index) + i])
                                        .toArray())
                                .toArray(double[][]::new)))
                        .map(ess -> ess > 1 ? ess : 1)
                        .toArray())
                .quantile(0.25);
    }
}
