package sonde.tests.contract;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import sonde.api.ModelOutage;
import sonde.inference.diagnostics.Draws;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.AdaptiveMcmc;
import sonde.inference.mcmc.Move;
import sonde.inference.method.transport.LowRankSampler;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;
import sonde.tests.benchmarks.BareChains;
import sonde.tests.benchmarks.Calibration;

/** Simulation-based calibration with the sizes of shared and correlated errors inferred. The errors are drawn from their definition. */
class StructuredNoiseCalibrationTest {
    private static final int ROWS = 16;
    private static final int REPEATS = 40;
    private static final int STEPS = 30;
    private static final Distribution ONE = new Distributions.Fixed(1);
    private static final List<String> NAMES =
            List.of("noise", "noise_source", "noise_receiver", "noise_sd", "noise_length");

    private final Random random = new Random(1);

    private static Distribution prior(double usual) {
        return usual == Targets.RELATIVE ? new Distributions.Fixed(0) : Targets.about(usual);
    }

    /** In the order of the names. */
    private double[] errors(double[] sizes, boolean heavyTailed) {
        double[] terms =
                DoubleStream.generate(random::nextGaussian).limit(2L * ROWS).toArray();
        double[] errors = new double[ROWS];
        double along = 0;
        Integer[] order = IntStream.range(0, ROWS)
                .boxed()
                .sorted(Comparator.comparingDouble(row -> row / Targets.GATHER * 100 + Targets.position(row)))
                .toArray(Integer[]::new);
        for (int k = 0; k < ROWS; k++) {
            int row = order[k];
            double kept = k % Targets.GATHER == 0
                    ? 0
                    : Math.exp((Targets.position(order[k - 1]) - Targets.position(row)) / sizes[4]);
            along = kept * along + Math.sqrt(1 - kept * kept) * random.nextGaussian();
            double divisor = heavyTailed ? Math.sqrt(-Math.log(random.nextDouble() * random.nextDouble()) / 2) : 1;
            errors[row] = sizes[0] * Targets.factor(row) * random.nextGaussian() / divisor
                    + sizes[1] * terms[row / Targets.GATHER]
                    + sizes[2] * terms[ROWS + row % Targets.GATHER]
                    + sizes[3] * along;
        }
        return errors;
    }

    @ParameterizedTest
    @EnumSource(names = {"ALL", "ALL_STUDENT"})
    void theTruthsRankIsUniform(Targets.Noise noise) throws ModelOutage {
        KernelPrior kernel = new KernelPrior(CovarianceKernel.EXPONENTIAL, ONE, ONE, new Distributions.Fixed(0));
        Basis basis = Basis.of(Targets.grid(1, 1).cells(), kernel, Truncation.modes(1), KernelPath.best());
        List<Field> fields = List.of(new Field("field", GaussianField.of(basis, kernel), Transform.NONE));
        Targets.Linear model = Targets.Linear.random(ROWS, 1);
        SortedMap<String, int[]> counts = new TreeMap<>();
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            double cell = random.nextGaussian();
            double[] sizes = DoubleStream.of(
                            Targets.SD,
                            Targets.SHARED_SD,
                            Targets.SHARED_SD,
                            Targets.CORRELATED_SD,
                            Targets.CORRELATED_LENGTH)
                    .map(usual -> prior(usual).quantile(random.nextDouble()))
                    .toArray();
            Observations data = new Observations(
                    Dense.plus(errors(sizes, !noise.isGaussian()), cell, model.matrix()),
                    IntStream.range(0, ROWS).toArray());
            Target target = new Target(
                    fields,
                    List.of(new Dataset(
                            "data",
                            fields,
                            List.of(),
                            () -> model,
                            data,
                            noise.model("noise", data, StructuredNoiseCalibrationTest::prior))),
                    false);
            Setting setting = Setting.of(
                    target,
                    Calibration.CHAINS,
                    repeat,
                    new SamplerOptions(
                            OptionalInt.of(STEPS),
                            OptionalDouble.empty(),
                            true,
                            OptionalInt.empty(),
                            OptionalDouble.empty(),
                            OptionalLong.empty()));
            Draws draws = new BareChains(setting, Calibration.CHAINS)
                    .sample(new AdaptiveMcmc(setting, new LowRankSampler(setting, Move.HMC, "hmc")), STEPS / 3);
            List<double[]> last = IntStream.range(0, Calibration.CHAINS)
                    .mapToObj(c -> draws.draw(c, draws.length() - 1))
                    .toList();
            UnaryOperator<double[]> field = fields.get(0).properties(target.layout(), KernelPath.best());
            count(
                    counts,
                    "cell",
                    last.stream().filter(draw -> field.apply(draw)[0] < cell).count());
            for (int row : target.layout().parameterRows()) {
                String name = target.layout().name(row);
                count(
                        counts,
                        name,
                        last.stream()
                                .filter(draw -> draw[row] < sizes[NAMES.indexOf(name)])
                                .count());
            }
        }
        assertThat(counts).hasSize(NAMES.size() + 1);
        Map.Entry<String, Double> worst = new Calibration.Ranks(counts, REPEATS, Map.of()).worst();
        assertThat(worst.getValue()).as(worst.getKey()).isLessThan(Calibration.MAX_SCORE);
    }

    private static void count(Map<String, int[]> counts, String name, long rank) {
        counts.computeIfAbsent(name, fresh -> new int[Calibration.CHAINS + 1])[(int) rank]++;
    }
}
