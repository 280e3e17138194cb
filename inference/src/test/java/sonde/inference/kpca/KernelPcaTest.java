package sonde.inference.kpca;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.OptionalInt;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.linalg.Spectrum;
import sonde.inference.prior.Truncation;

class KernelPcaTest {
    private static final int CELLS = 30;
    private static final int MODES = 5;

    /** Bands of a low value in a high one. */
    private static double[][] bands(int count) {
        Random random = new Random(3);
        double[][] snapshots = new double[count][CELLS];
        for (double[] snapshot : snapshots) {
            int from = random.nextInt(CELLS - 5);
            int to = from + 4 + random.nextInt(8);
            Arrays.setAll(snapshot, cell -> cell >= from && cell < to ? 2.3 : 6.9);
        }
        return snapshots;
    }

    /** Order 0 stands for the Gaussian kernel. */
    private static KernelPca learn(double[][] snapshots, int order) {
        return new KernelPca(Learning.of(
                snapshots,
                new Recipe(order == 0 ? OptionalInt.empty() : OptionalInt.of(order), Truncation.modes(MODES), 10),
                KernelPath.best()));
    }

    private static double[] field(KernelPca prior, double[] normals) {
        double[] field = new double[CELLS];
        prior.evaluator(KernelPath.PLAIN).latent(normals, 1, 0, field);
        return field;
    }

    @Test
    void theLinearKernelIsPca() {
        double[][] snapshots = bands(200);
        KernelPca prior = learn(snapshots, 1);
        Spectrum pca = Spectrum.of(Dense.covariance(snapshots));
        double trace = Arrays.stream(pca.values()).sum();
        assertThat(prior.shares())
                .containsExactly(
                        Arrays.stream(pca.first(MODES).values())
                                .map(value -> value / trace)
                                .toArray(),
                        within(1e-10));

        double[] mean = Dense.mean(snapshots);
        double[] other = new Random(1).doubles(CELLS, 2, 7).toArray();
        double[] offset = IntStream.range(0, CELLS)
                .mapToDouble(cell -> other[cell] - mean[cell])
                .toArray();
        DMatrixRMaj projector = pca.first(MODES).apply(value -> 1);
        assertThat(prior.project(other, KernelPath.PLAIN))
                .containsExactly(
                        IntStream.range(0, CELLS)
                                .mapToDouble(
                                        cell -> mean[cell] + Dense.dot(projector.data, cell * CELLS, offset, CELLS))
                                .toArray(),
                        within(1e-8));
    }

    /** Its draws have the covariance of the leading components, each entry to within its Monte Carlo error. */
    @Test
    void theLinearPriorHasTheSnapshotsCovariance() {
        double[][] snapshots = bands(200);
        KernelPca prior = learn(snapshots, 1);
        Random random = new Random(2);
        int count = 8000;
        DMatrixRMaj found = Dense.covariance(Stream.generate(() -> field(
                        prior,
                        DoubleStream.generate(random::nextGaussian).limit(MODES).toArray()))
                .limit(count)
                .toArray(double[][]::new));
        double[] expected =
                Spectrum.of(Dense.covariance(snapshots)).first(MODES).apply(value -> value * 199 / 200).data;
        assertThat(found.data)
                .containsExactly(
                        expected,
                        within(4.5
                                * Math.sqrt(2.0 / count)
                                * Arrays.stream(expected).max().orElseThrow()));
    }

    /** The paper's equation 44, and its like for the Gaussian kernel, written out with whole matrices. */
    @ParameterizedTest
    @ValueSource(ints = {0, 2, 5})
    void thePreImageIsAFixedPoint(int order) {
        double[][] snapshots = bands(60);
        double[] squares = Arrays.stream(snapshots)
                .mapToDouble(own -> Dense.dot(own, 0, own, CELLS))
                .toArray();
        FeatureKernel kernel =
                order == 0 ? new FeatureKernel.Gaussian(400, squares) : new FeatureKernel.Polynomial(order);
        double[] products = IntStream.range(0, 3600)
                .mapToDouble(at -> Dense.dot(snapshots[at / 60], 0, snapshots[at % 60], CELLS))
                .toArray();
        Features features = Features.of(products, squares, kernel, Truncation.modes(MODES), KernelPath.PLAIN);
        double[] point = {0.8, -1.1, 0.3, 0.5, -0.2};
        double[] found = new PreImage(Ensemble.of(snapshots), kernel, features, 60, KernelPath.PLAIN, 1).find(point);
        double[] again = new double[CELLS];
        double total = 0;
        for (int l = 0; l < snapshots.length; l++) {
            double[] own = snapshots[l];
            double pull = order == 0
                    ? Math.exp(-IntStream.range(0, CELLS)
                                    .mapToDouble(cell -> Math.pow(own[cell] - found[cell], 2))
                                    .sum()
                            / 400)
                    : IntStream.rangeClosed(1, order)
                            .mapToDouble(j -> j * Math.pow(Dense.dot(own, 0, found, CELLS), j - 1))
                            .sum();
            double weight = (1 + Dense.dot(features.scores(), l * MODES, point, MODES)) * pull;
            Dense.addMultiple(again, weight, own);
            total += weight;
        }
        for (int cell = 0; cell < CELLS; cell++) {
            assertThat(again[cell] / total).isCloseTo(found[cell], within(1e-9));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 5})
    void theUnitsOfThePropertyDoNotMatter(int order) {
        double[][] snapshots = bands(80);
        double[][] shifted = Arrays.stream(snapshots)
                .map(own -> Arrays.stream(own).map(value -> value - 6.9).toArray())
                .toArray(double[][]::new);
        assertThat(learn(shifted, order).project(shifted[0], KernelPath.PLAIN))
                .containsExactly(
                        Arrays.stream(learn(snapshots, order).project(snapshots[0], KernelPath.PLAIN))
                                .map(value -> value - 6.9)
                                .toArray(),
                        within(1e-8));
    }

    /** A standardised gamma of shape 4, whose quantiles are known. Smoothing moves them by a few hundredths. */
    @Test
    void theChaosMapFollowsASkewedSampleAndNeverTurnsBack() {
        Distribution gamma = new Distributions.Gamma(4, 2);
        double[] sample = IntStream.range(0, 4000)
                .mapToDouble(k -> gamma.quantile((k + 0.5) / 4000) - 2)
                .toArray();
        ChaosMap map = ChaosMap.fit(sample, 10);
        for (double score = -1.5; score <= 2.5; score += 0.5) {
            assertThat(map.value(score)).isCloseTo(gamma.quantile(StandardNormal.cdf(score)) - 2, within(0.05));
        }
        assertThat(Dense.dot(map.terms(), 0, map.terms(), 11)).isCloseTo(1, within(0.005));
        for (double score = -9; score < 9; score += 0.07) {
            assertThat(map.slope(score))
                    .isPositive()
                    .isCloseTo((map.value(score + 1e-6) - map.value(score - 1e-6)) / 2e-6, within(1e-6));
        }
    }
}
