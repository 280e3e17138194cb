package sonde.inference.method.surrogate;

import java.util.Arrays;
import java.util.stream.Stream;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.sampling.Setting;

/** The solves that judge a surrogate by the run's own draws: an even spread of them, the most extreme, and probes beyond them. */
final class FinalCheck {
    /** Beside the even spread. */
    static final int MAX_FURTHER_SOLVES = ExtremeDraws.SOLVES + Probes.MAX_SOLVES;

    private final Setting setting;
    private final Polynomial surrogate;
    private final int count;
    private final ExtremeDraws extremes;
    private final double[][] draws;
    private final Probes probes;

    FinalCheck(Setting setting, Polynomial surrogate, Draws all, int count) {
        this.setting = setting;
        this.surrogate = surrogate;
        this.count = count;
        this.extremes = new ExtremeDraws(setting, all, ExtremeDraws.SOLVES);
        this.draws = Stream.of(all.spread(0, count), extremes.inputs())
                .flatMap(Arrays::stream)
                .toArray(double[][]::new);
        this.probes = new Probes(setting, surrogate, all.densest());
    }

    /** Those of the {@link #inputs} that are the run's draws. They come first. */
    double[][] draws() {
        return draws;
    }

    double[][] inputs() {
        return Stream.of(draws, probes.inputs()).flatMap(Arrays::stream).toArray(double[][]::new);
    }

    /** The probes count only for a surrogate that holds at its draws, and only if the chains have mixed. */
    Trust judge(double[][] truths, boolean mixed) {
        double[][] estimates = surrogate.predictEach(draws, setting.path());
        double[] logWeights = Trust.logWeights(setting.target(), draws, truths, estimates);
        double usual = Sample.of(Arrays.stream(logWeights, 0, count)
                        .filter(Double::isFinite)
                        .toArray())
                .quantile(0.5);
        Trust trust = Trust.of(
                        setting,
                        Arrays.copyOf(draws, count),
                        Arrays.copyOf(truths, count),
                        Arrays.copyOf(estimates, count))
                .withSdShiftOfAtLeast(extremes.sdShift(Arrays.stream(logWeights, count, draws.length)
                        .map(log -> log - usual)
                        .toArray()));
        return mixed && trust.holdsAtItsDraws()
                ? trust.withMissedVariance(
                        probes.missedVariance(Arrays.copyOfRange(truths, draws.length, truths.length)))
                : trust;
    }
}
