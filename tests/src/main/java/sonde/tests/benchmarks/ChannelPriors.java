package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.DoublePredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.RandomStream;
import sonde.inference.kpca.KernelPca;
import sonde.inference.kpca.Learning;
import sonde.inference.kpca.Recipe;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.prior.Truncation;
import sonde.ops.chart.Figure;

/** What kernel PCA makes of the snapshots, by kernel and by the number of coordinates. */
final class ChannelPriors {
    private static final KernelPath PATH = KernelPath.best();
    private static final int DRAWS = 128;
    private static final Path STREBELLE = PublicData.of("channels/ti_strebelle.sgems");

    private ChannelPriors() {}

    /** Order 0 stands for the Gaussian kernel. */
    private static NamedArrays learn(double[][] snapshots, int order, int modes) {
        return Learning.of(
                snapshots,
                new Recipe(order == 0 ? OptionalInt.empty() : OptionalInt.of(order), Truncation.modes(modes), 10),
                PATH);
    }

    static void write(double[][] snapshots, double[][] others) throws IOException {
        Page page = new Page(
                "channel-priors",
                "Kernel",
                "Coordinates",
                "Variance held",
                "On Strebelle's image",
                "Error, a snapshot",
                "Error, a new field",
                "Draws: near a facies",
                "Draws: overshooting",
                "Rounds",
                "Unsettled");
        Optional<double[][]> strebelle = Optional.of(STREBELLE)
                .filter(Files::exists)
                .map(file -> ChannelStudy.latent(ChannelStudy.simulate(file, 1, snapshots.length)));
        Figure figure = new Figure("channel-priors", 6, 175);
        for (int[] own : new int[][] {
            {1, 20}, {3, 20}, {5, 20}, {7, 20}, {10, 20}, {20, 20}, {0, 20}, {1, 100}, {5, 100}, {10, 100}
        }) {
            NamedArrays learnt = learn(snapshots, own[0], own[1]);
            KernelPca prior = new KernelPca(learnt);
            KernelPca.Quality quality = KernelPca.Quality.of(learnt);
            double[][] draws = draws(prior, own[1]);
            String name = own[0] == 0 ? "Gaussian" : own[0] == 1 ? "linear" : "order " + own[0];
            boolean shown = own[0] == 1 || own[0] == 5;
            page.row(
                    name,
                    own[1],
                    held(prior),
                    strebelle
                            .filter(any -> shown && own[1] == 20)
                            .map(theirs -> held(new KernelPca(learn(theirs, own[0], own[1]))))
                            .orElse(""),
                    error(prior, Arrays.copyOf(snapshots, others.length)),
                    error(prior, others),
                    share(draws, value -> Math.min(Math.abs(value), Math.abs(value - 1)) < 0.15),
                    share(draws, value -> value < -0.15 || value > 1.15),
                    quality.rounds(),
                    Math.round(100 * quality.unsettled()) + "%");
            if (shown) {
                show(figure, "A new field", others[2]);
                show(figure, name + ", " + own[1], prior.project(others[2], PATH));
                IntStream.range(0, 4).forEach(k -> show(figure, "Draw " + (k + 1), draws[k]));
            }
        }
        page.save();
        Page.save("channel-priors", figure);
    }

    private static void show(Figure figure, String title, double[] latent) {
        ChannelStudy.map(
                figure,
                title,
                Arrays.stream(latent).map(ChannelStudy::channelled).toArray());
    }

    private static String held(KernelPca prior) {
        return Math.round(100 * Arrays.stream(prior.shares()).sum()) + "%";
    }

    private static String error(KernelPca prior, double[][] fields) {
        return Figures.rounded(
                Arrays.stream(fields)
                        .mapToDouble(field -> ChannelStudy.distance(field, prior.project(field, PATH)))
                        .average()
                        .orElseThrow(),
                2);
    }

    private static double[][] draws(KernelPca prior, int modes) {
        RandomStream random = new RandomStream(1, RandomStream.Purpose.SETUP, 0);
        double[] normals = DoubleStream.generate(random::normal)
                .limit((long) modes * DRAWS)
                .toArray();
        double[] block = new double[prior.cells() * DRAWS];
        prior.evaluator(PATH).latent(normals, DRAWS, 0, block);
        return IntStream.range(0, DRAWS)
                .mapToObj(c -> Blocks.lane(block, DRAWS, c, 0, prior.cells()))
                .toArray(double[][]::new);
    }

    private static String share(double[][] draws, DoublePredicate test) {
        return Math.round(100
                        * Arrays.stream(draws)
                                .flatMapToDouble(Arrays::stream)
                                .map(ChannelStudy::channelled)
                                .map(value -> test.test(value) ? 1 : 0)
                                .average()
                                .orElseThrow())
                + "%";
    }
}
