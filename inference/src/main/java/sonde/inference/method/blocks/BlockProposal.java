package sonde.inference.method.blocks;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.sampling.distribution.ContinuousSampler;
import org.hipparchus.util.FastMath;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;

/**
 * A mixture of Student-t distributions that approximates one block's posterior, and the Metropolis–Hastings moves that use it.
 * Overlapping windows cut the posterior into slices along its multimodal coordinate. Each is nearly Gaussian, so together they follow
 * several modes, or a long bent ridge. It is immutable.
 *
 * @param components the heaviest first
 */
record BlockProposal(int block, List<Component> components) {
    private static final int WINDOWS = 16;
    private static final int ITERATIONS = 16;
    private static final double FREEDOM = 5;

    /** A slice whose log mass is this far below the greatest is left out. */
    private static final double NEGLIGIBLE = 10;

    /**
     * One slice.
     *
     * @param logHeight the log of its share of the proposals over its volume
     */
    record Component(double[] mean, Cholesky precision, double logHeight, BlockPosterior.Window window) {
        double logShare() {
            return logHeight - precision.logDeterminant() / 2;
        }
    }

    /** Under the draw on which the posterior is conditioned. */
    static BlockProposal fit(BlockPosterior posterior, int block, double[] start) {
        Blocking blocking = posterior.blocking;
        int along = posterior.multimodal(block);
        double low = blocking.lows[block * blocking.size + along];
        double spacing = (blocking.highs[block * blocking.size + along] - low) / WINDOWS;
        List<Component> all = new ArrayList<>();
        for (int k = 0; k < (spacing > 0 ? WINDOWS : 1); k++) {
            BlockPosterior.Window window = spacing > 0
                    ? new BlockPosterior.Window(low + (k + 0.5) * spacing, 2 / (spacing * spacing))
                    : BlockPosterior.Window.NONE;
            double[] first = start.clone();
            first[along] = window.centre();
            BlockPosterior.Local mode = posterior.maximise(block, first, window, ITERATIONS);
            all.add(new Component(mode.point(), mode.precision(), mode.logDensity(), window));
        }
        all.sort(Comparator.comparingDouble(
                one -> Double.isNaN(one.logShare()) ? Double.POSITIVE_INFINITY : -one.logShare()));
        double best = all.get(0).logShare();
        if (!Double.isFinite(best)) {
            throw new SamplingFailure("the model cannot be solved for "
                    + blocking.locals
                            .blocks()
                            .get(block)
                            .coordinates()
                            .get(along)
                            .name() + "; check the prior's range and units");
        }
        // Shares go as the roots of the masses, since other draws may favour what is a minor mode under this one.
        return new BlockProposal(
                block,
                all.stream()
                        .filter(one -> one.logShare() > best - NEGLIGIBLE)
                        .map(one -> new Component(
                                one.mean, one.precision, one.logHeight - (best + one.logShare()) / 2, one.window))
                        .toList());
    }

    double[] mode() {
        return components.get(0).mean();
    }

    /**
     * How far the posterior lies from this mixture under another draw, by Newton steps from a guess of that. It does not depend on the
     * block's own coordinates in the draw.
     */
    double[] shift(BlockPosterior posterior, double[] guess, int steps) {
        double[] shift = guess;
        BlockPosterior.Window window = components.get(0).window();
        BlockPosterior.Window moved = new BlockPosterior.Window(
                window.centre() + (window.precision() > 0 ? guess[posterior.multimodal(block)] : 0),
                window.precision());
        for (int step = 0; step < steps; step++) {
            BlockPosterior.Local local =
                    posterior.about(block, posterior.blocking.clamped(block, Dense.plus(mode(), 1, shift)), moved);
            double[] next = Dense.plus(
                    posterior.blocking.clamped(block, Dense.plus(local.point(), 1, local.step())), -1, mode());
            shift = Dense.isFinite(next) ? next : shift;
        }
        return shift;
    }

    /** Makes so many moves from a point, and keeps the residuals of the last. Every third is a random walk, and the others are draws from the shifted mixture. */
    double[] move(BlockPosterior posterior, double[] start, double[] shift, int moves, RandomStream random) {
        Blocking blocking = posterior.blocking;
        double[] point = start;
        double density = posterior.logDensity(block, point);
        posterior.keep(block);
        double[] logShares =
                components.stream().mapToDouble(Component::logShare).toArray();
        ContinuousSampler gamma = random.gamma(FREEDOM / 2);
        for (int move = 0; move < moves; move++) {
            Component component = components.get(pick(logShares, random));
            double[] normals = random.normals(point.length);
            Arrays.setAll(normals, k -> blocking.isFree(block, k) ? normals[k] : 0);
            boolean walks = move % 3 == 2;
            double scale = walks ? 3 * FastMath.exp(-3 * random.uniform()) : Math.sqrt(FREEDOM / (2 * gamma.sample()));
            double[] tried = Dense.plus(
                    walks ? point : Dense.plus(component.mean(), 1, shift),
                    scale,
                    component.precision().back(normals));
            double triedDensity = posterior.logDensity(block, tried);
            double hastings = walks
                    ? 0
                    : logDensity(blocking, Dense.plus(point, -1, shift))
                            - logDensity(blocking, Dense.plus(tried, -1, shift));
            if (triedDensity - density + hastings > FastMath.log(random.uniform())) {
                point = tried;
                density = triedDensity;
                posterior.keep(block);
            }
        }
        return point;
    }

    private static int pick(double[] logShares, RandomStream random) {
        double left = random.uniform() * logShares.length * FastMath.exp(Sample.logMeanExp(logShares));
        int index = 0;
        for (; index < logShares.length - 1 && left > FastMath.exp(logShares[index]); index++) {
            left -= FastMath.exp(logShares[index]);
        }
        return index;
    }

    /** Of the mixture, up to a constant. */
    private double logDensity(Blocking blocking, double[] point) {
        long free = IntStream.range(0, point.length)
                .filter(k -> blocking.isFree(block, k))
                .count();
        double[] logs = new double[components.size()];
        Arrays.setAll(logs, k -> {
            Component one = components.get(k);
            double distance = Dense.square(one.precision().transposedTimes(Dense.plus(point, -1, one.mean())));
            return one.logHeight() - (FREEDOM + (double) free) / 2 * FastMath.log1p(distance / FREEDOM);
        });
        return Sample.logMeanExp(logs);
    }

    /** A row for each component of each: its block, its height, its window, its mean and its factor. */
    static double[][] toRows(List<BlockProposal> proposals) {
        return proposals.stream()
                .flatMap(proposal -> proposal.components.stream()
                        .map(one -> Stream.of(
                                        new double[] {
                                            proposal.block, one.logHeight, one.window.centre(), one.window.precision()
                                        },
                                        one.mean,
                                        one.precision.toArray())
                                .flatMapToDouble(Arrays::stream)
                                .toArray()))
                .toArray(double[][]::new);
    }

    static List<BlockProposal> fromRows(double[][] rows, int size) {
        List<BlockProposal> proposals = new ArrayList<>();
        for (double[] row : rows) {
            if (row[0] == proposals.size()) {
                proposals.add(new BlockProposal(proposals.size(), new ArrayList<>()));
            }
            proposals
                    .get((int) row[0])
                    .components
                    .add(new Component(
                            Arrays.copyOfRange(row, 4, 4 + size),
                            Cholesky.restore(KernelPath.PLAIN, size, Arrays.copyOfRange(row, 4 + size, row.length)),
                            row[1],
                            new BlockPosterior.Window(row[2], row[3])));
        }
        return proposals;
    }
}
