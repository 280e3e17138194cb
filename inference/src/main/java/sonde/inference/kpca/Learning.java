package sonde.inference.kpca;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;

/** Works out all that a {@link KernelPca} holds from the snapshots. */
public final class Learning {
    private static final int VERSION = 1;

    /**
     * A polynomial kernel depends on where zero is, and so on the property's units. The snapshots are shifted to put their mean this many
     * standard deviations above it, which is where it lies in the paper's experiment.
     */
    private static final double HEIGHT = 2.5;

    private static final int LANES = 16;
    private static final int PROBES = 64;
    private static final int MAX_ROUNDS = 24;

    /** A pre-image has settled when a further round would move it by less than this share of the snapshots' spread. */
    private static final double TOLERANCE = 1e-3;

    /** The rounds are as many as this share of draws from the prior need. */
    private static final double SETTLED = 0.9;

    private Learning() {}

    /** Takes two or more different snapshots of the latent field. */
    public static NamedArrays of(double[][] latent, Recipe recipe, KernelPath path) {
        double[] all = Arrays.stream(latent).flatMapToDouble(Arrays::stream).toArray();
        double unit = Sample.sd(all);
        double origin = Sample.mean(all) - HEIGHT * unit;
        double[][] snapshots = Arrays.stream(latent)
                .map(own ->
                        Arrays.stream(own).map(value -> (value - origin) / unit).toArray())
                .toArray(double[][]::new);
        Ensemble ensemble = Ensemble.of(snapshots);
        double[] squares = Arrays.stream(snapshots)
                .mapToDouble(own -> Dense.dot(own, 0, own, own.length))
                .toArray();
        double[] mean = Dense.mean(snapshots);
        double spread = Math.sqrt(Sample.mean(Arrays.stream(snapshots)
                .mapToDouble(own -> meanSquare(own, mean))
                .toArray()));
        // Twice the mean squared distance between snapshots.
        double width = 4 * spread * spread * mean.length;
        FeatureKernel kernel = recipe.order().isPresent()
                ? new FeatureKernel.Polynomial(recipe.order().getAsInt())
                : new FeatureKernel.Gaussian(width, squares);
        Features features =
                Features.of(products(ensemble, snapshots, path), squares, kernel, recipe.truncation(), path);
        List<ChaosMap> maps = IntStream.range(0, features.modes())
                .mapToObj(mode -> ChaosMap.fit(features.sample(mode), recipe.chaosOrder()))
                .toList();
        int[] needed = roundsNeeded(
                new PreImage(ensemble, kernel, features, MAX_ROUNDS, path, LANES), maps, TOLERANCE * spread);
        int rounds = needed[(int) (SETTLED * PROBES)];
        PreImage preImage = new PreImage(ensemble, kernel, features, rounds, path, LANES);
        return ensemble.into(features.into(kernel.into(NamedArrays.empty(VERSION))))
                .with("origin", origin)
                .with("unit", unit)
                .withRows("chaos", maps.stream().map(ChaosMap::toRow).toArray(double[][]::new))
                .with("rounds", rounds)
                .with(
                        "unsettled",
                        (double) Arrays.stream(needed)
                                        .filter(count -> count == MAX_ROUNDS)
                                        .count()
                                / PROBES)
                .with("preimage_error", error(preImage, features, snapshots) / spread);
    }

    private static double meanSquare(double[] first, double[] second) {
        double sum = 0;
        for (int cell = 0; cell < first.length; cell++) {
            sum += (first[cell] - second[cell]) * (first[cell] - second[cell]);
        }
        return sum / first.length;
    }

    private static double[] products(Ensemble ensemble, double[][] snapshots, KernelPath path) {
        double[] scratch = new double[ensemble.cells() * LANES];
        double[] out = new double[ensemble.count() * LANES];
        return Arrays.stream(Blocks.map(snapshots, LANES, block -> {
                    ensemble.dot(block, scratch, out, LANES, path);
                    return out;
                }))
                .flatMapToDouble(Arrays::stream)
                .toArray();
    }

    /** For each of some draws from the prior, ascending. */
    private static int[] roundsNeeded(PreImage preImage, List<ChaosMap> maps, double tolerance) {
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 12);
        int[] needed = new int[PROBES];
        for (int first = 0; first < PROBES; first += LANES) {
            int cells = preImage.find(IntStream.range(0, maps.size() * LANES)
                                    .mapToDouble(at -> maps.get(at / LANES).value(random.normal()))
                                    .toArray())
                            .length
                    / LANES;
            for (int c = 0; c < LANES; c++) {
                int count = 0;
                while (count < MAX_ROUNDS
                        && !(meanSquare(
                                        Blocks.lane(preImage.after(count), LANES, c, 0, cells),
                                        Blocks.lane(preImage.after(count + 1), LANES, c, 0, cells))
                                < tolerance * tolerance)) {
                    count++;
                }
                needed[first + c] = count;
            }
        }
        Arrays.sort(needed);
        return needed;
    }

    /** The root mean square distance between snapshots and the pre-images of their own coordinates. */
    private static double error(PreImage preImage, Features features, double[][] snapshots) {
        int count = Math.min(4 * PROBES, snapshots.length);
        int[] chosen =
                IntStream.range(0, count).map(k -> k * snapshots.length / count).toArray();
        int modes = features.modes();
        double[][] found = Blocks.map(
                Arrays.stream(chosen)
                        .mapToObj(k -> Arrays.copyOfRange(features.scores(), k * modes, (k + 1) * modes))
                        .toArray(double[][]::new),
                LANES,
                preImage::find);
        return Math.sqrt(Sample.mean(IntStream.range(0, count)
                .mapToDouble(k -> meanSquare(found[k], snapshots[chosen[k]]))
                .toArray()));
    }
}
