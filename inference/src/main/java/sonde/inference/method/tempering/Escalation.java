package sonde.inference.method.tempering;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.mcmc.Sampler;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Report;
import sonde.inference.sampling.WarmStart;
import sonde.inference.sampling.Work;

/**
 * Runs a method, and turns to tempering if its search finds several modes, or its chains end their warm-up in different places.
 * Until then the state is the method's own, with one more array.
 */
public record Escalation(Method plain, Method tempered) implements Method {
    private static final String APART = "chains_apart";

    /** Shorter windows cannot tell chains that are stuck from chains that are arriving. */
    private static final int MIN_STEPS = 100;

    /**
     * Chains are apart when their means differ by more than each varies, and this many times more, in variance, than the halves of
     * each do. For chains that are only slow that ratio stays near 1 to 4.
     */
    private static final double RATIO = 10;

    private static final Warning NOTE = new Warning(
            "tempered",
            "The posterior seems to have several modes, so parallel tempering was turned on. Nothing needs changing; sampler.temperatures = 1 keeps it off.");

    @Override
    public NamedArrays start() {
        return plain.start();
    }

    @Override
    public Optional<NamedArrays> startFrom(WarmStart earlier) {
        return (earlier.state().filter(TemperedSampler::isOwn).isPresent() ? tempered : plain).startFrom(earlier);
    }

    @Override
    public Work next(NamedArrays state) {
        if (TemperedSampler.isOwn(state)) {
            return tempered.next(state);
        }
        Work work = plain.next(state.without(APART));
        boolean apart = state.has(APART);
        if (state.flag(Sampler.MULTIMODAL) || (apart && work instanceof Work.Sample)) {
            return Work.Solve.nothing(tempered::start);
        }
        if (work instanceof Work.WarmUp warmUp && warmUp.steps() >= MIN_STEPS) {
            return new Work.WarmUp(
                    warmUp.kernel(),
                    warmUp.starts(),
                    warmUp.steps(),
                    window -> marked(warmUp.then().apply(window), areApart(window.draws())));
        }
        return work.within(after -> marked(after, apart));
    }

    @Override
    public Report report(NamedArrays state) {
        return TemperedSampler.isOwn(state) ? tempered.report(state).with(List.of(NOTE)) : plain.report(state);
    }

    @Override
    public Optional<NamedArrays> migrate(NamedArrays stored, double[][] draws) {
        return (TemperedSampler.isOwn(stored) ? tempered : plain).migrate(stored, draws);
    }

    private static NamedArrays marked(NamedArrays state, boolean apart) {
        return apart ? state.with(APART, 1) : state;
    }

    static boolean areApart(Draws draws) {
        return draws.chains() > 1
                && IntStream.range(0, draws.width() - 1).mapToObj(draws::series).anyMatch(Escalation::areApart);
    }

    private static boolean areApart(double[][] chains) {
        double between =
                square(Sample.sd(Arrays.stream(chains).mapToDouble(Sample::mean).toArray()));
        double within = Sample.mean(Arrays.stream(chains)
                .mapToDouble(chain -> square(Sample.sd(chain)))
                .toArray());
        double halves = Sample.mean(Arrays.stream(chains)
                .mapToDouble(chain -> square(Sample.mean(Arrays.copyOf(chain, chain.length / 2)) - Sample.mean(chain)))
                .toArray());
        return between > within && between > RATIO * halves;
    }

    private static double square(double value) {
        return value * value;
    }
}
