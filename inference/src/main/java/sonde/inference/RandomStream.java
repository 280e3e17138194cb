package sonde.inference;

import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;
import org.apache.commons.rng.core.source64.XoRoShiRo128PlusPlus;
import org.apache.commons.rng.sampling.distribution.AhrensDieterMarsagliaTsangGammaSampler;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/**
 * Random numbers that are a function of their address: the seed, and whatever names their use, such as a chain and a
 * step. No generator's state is ever stored, and a step that is replayed or resumed draws the same numbers again.
 */
public final class RandomStream {
    private final long seed;
    private UniformRandomProvider generator;
    private final UniformRandomProvider current = this::nextLong;
    private final ContinuousSampler normals = ZigguratSampler.NormalizedGaussian.of(current);

    /** What a stream is for. Streams of different purposes are independent; the numbers are part of a run's identity. */
    public enum Purpose {
        SETUP(1),
        MODE_SEARCH(2),
        STARTS(3),
        SAMPLING(4),
        WARM_UP(5),
        RESULTS(6),
        CORRECTION(7);

        private final int number;

        Purpose(int number) {
            this.number = number;
        }
    }

    /** The stream for one round of a purpose, such as a warm-up window or an epoch. */
    public RandomStream(long seed, Purpose purpose, int round) {
        this.seed = mix(mix(mix(seed) + purpose.number) + round);
        this.generator = generator(0, 0);
    }

    /** The seed for one of several runs of a method within a run. */
    public static long derive(long seed, int part) {
        return mix(mix(seed) + part);
    }

    /** Jumps to the numbers that belong to one step of one chain. */
    public void moveTo(int chain, long step) {
        generator = generator(chain, step);
    }

    private UniformRandomProvider generator(int chain, long step) {
        long own = mix(seed + chain);
        return new XoRoShiRo128PlusPlus(mix(own + step), mix(mix(step) - own));
    }

    private static long mix(long value) {
        return new SplitMix64(value).nextLong();
    }

    private long nextLong() {
        return generator.nextLong();
    }

    /** Uniform on (0, 1), with neither end. */
    public double uniform() {
        return ((nextLong() >>> 12) + 0.5) * 0x1p-52;
    }

    /** Uniform on 0 to {@code bound - 1}. */
    public int index(int bound) {
        return generator.nextInt(bound);
    }

    public double normal() {
        return normals.sample();
    }

    public double[] normals(int count) {
        double[] values = new double[count];
        for (int i = 0; i < count; i++) {
            values[i] = normal();
        }
        return values;
    }

    /** A source of gamma variates of unit scale, which follows this stream wherever it moves. */
    public ContinuousSampler gamma(double shape) {
        return AhrensDieterMarsagliaTsangGammaSampler.of(current, shape, 1);
    }
}
