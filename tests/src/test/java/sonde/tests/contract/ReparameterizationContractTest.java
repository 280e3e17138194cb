package sonde.tests.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.SamplingFailure;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.laplace.LinearFit;
import sonde.inference.laplace.Linearization;
import sonde.inference.laplace.LowRankLikelihood;
import sonde.inference.laplace.LowRankMap;
import sonde.inference.laplace.TransportMap;
import sonde.inference.linalg.Dense;
import sonde.inference.mcmc.AffineMap;
import sonde.inference.mcmc.MomentMap;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.PriorRoot;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Evaluation;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.Work;

/** Every map, under every prior and noise model: it inverts, it has its Jacobian, and its gradient is the density's. */
class ReparameterizationContractTest {
    private static final KernelPath PATH = KernelPath.best();

    private enum Kind {
        DENSE,
        SKEWED,
        LOW_RANK,
        SCALED
    }

    private static final class Case {
        final Layout layout;
        final Likelihood likelihood;
        final Reparameterization.Worker map;
        final double[] position;

        /** The map is fitted with the first noise level times a factor. */
        Case(Kind kind, Target target, double noiseFactor) throws ModelOutage {
            layout = target.layout();
            likelihood = new Likelihood(target, PATH, 1);
            Setting setting = Setting.of(target, 1, 1, SamplerOptions.AUTOMATIC);
            double[] draw = Targets.draw(layout);
            draw[layout.firstNoiseRow()] *= noiseFactor;
            List<Linearization> found = new ArrayList<>();
            Work.Solve solve = Linearization.at(setting, new double[][] {draw}, some -> {
                found.addAll(some);
                return NamedArrays.empty(1);
            });
            assertThat(solve.then().apply(likelihood.solve(solve.inputs(), solve.withJacobians())))
                    .isNotNull();
            map = map(kind, setting, found.get(0), draw).worker(1);
            position = new Random(4).doubles(layout.dimension(), -1, 1).toArray();
        }

        private Reparameterization map(Kind kind, Setting setting, Linearization linear, double[] draw) {
            Random random = new Random(3);
            DoubleFunction<double[]> about = middle -> random.doubles(layout.dimension(), middle - 0.3, middle + 0.3)
                    .toArray();
            if (kind == Kind.LOW_RANK || kind == Kind.SCALED) {
                LowRankMap plain = new LowRankMap(
                        setting,
                        LowRankLikelihood.of(
                                setting,
                                linear,
                                draw,
                                PriorRoot.source(layout, PATH).apply(draw)),
                        1);
                return kind == Kind.LOW_RANK ? plain : new AffineMap(plain, 0, about.apply(0), about.apply(0.7));
            }
            LinearFit fit = LinearFit.of(setting.target(), linear, draw, PATH);
            Reparameterization plain = lanes -> new TransportMap(setting.target(), fit, PATH, lanes);
            MomentMap moments = MomentMap.diagonal(about.apply(0), about.apply(0.7));
            return kind == Kind.DENSE
                    ? plain
                    : new MomentMap(moments.mean(), moments.factor(), about.apply(0)).before(plain, 0, PATH);
        }

        Trial evaluate(double[] at) {
            Trial trial = new Trial(layout, 1);
            trial.wantsGradient = true;
            map.forward(at, trial.draw, trial.logPrior);
            try {
                Evaluation.LIKELIHOOD.fill(trial, likelihood);
            } catch (ModelOutage e) {
                throw new SamplingFailure(e);
            }
            return trial;
        }

        double[] gradient() {
            double[] gradient = new double[position.length];
            map.pullBack(evaluate(position).byDraw, gradient, true);
            return gradient;
        }

        /** What the position's log prior differs from the draw's by, beside the map's Jacobian. */
        double offset(double[] at) {
            SimpleMatrix jacobian = new SimpleMatrix(IntStream.range(0, at.length)
                    .mapToObj(row -> Differences.gradient(moved -> evaluate(moved).draw[row], at, at.length))
                    .toArray(double[][]::new));
            Trial trial = evaluate(at);
            return trial.logPrior[0] - trial.draw[at.length] - Math.log(Math.abs(jacobian.determinant()));
        }
    }

    static Stream<Arguments> cases() {
        Map<String, Target> targets = new LinkedHashMap<>();
        for (Targets.Prior prior : Targets.Prior.values()) {
            targets.put(prior.name(), Targets.one(prior, Transform.LOG, Targets.Noise.GAUSSIAN));
        }
        for (Targets.Noise noise : List.of(Targets.Noise.STUDENT, Targets.Noise.ALL, Targets.Noise.ALL_STUDENT)) {
            targets.put(noise.name(), Targets.one(Targets.Prior.PLAIN, Transform.logit(-1, 3), noise));
        }
        targets.put(
                "two fields",
                Targets.two(
                        Targets.Prior.PLAIN.field("", Transform.LOG),
                        Targets.Prior.MEASURED.field("_b", Transform.NONE),
                        Targets.Noise.SHARED,
                        Targets::about));
        return targets.entrySet().stream()
                .flatMap(entry -> Arrays.stream(Kind.values())
                        .map(kind -> Arguments.of(kind, Named.of(entry.getKey(), entry.getValue()))));
    }

    @ParameterizedTest
    @MethodSource("cases")
    void itInvertsAndHasItsJacobianAndGradient(Kind kind, Target target) throws ModelOutage {
        Case one = new Case(kind, target, 1);
        assertThat(one.map.inverse(one.evaluate(one.position).draw)).containsExactly(one.position, within(1e-6));
        assertThat(one.offset(
                        Arrays.stream(one.position).map(value -> 0.3 - value).toArray()))
                .isCloseTo(one.offset(one.position), within(1e-4));
        double[] gradient = one.gradient();
        double size = Math.sqrt(Dense.square(gradient));
        assertThat(gradient)
                .containsExactly(
                        Differences.gradient(moved -> one.evaluate(moved).logDensity(0), one.position, gradient.length),
                        within(1e-4 * size));
    }

    /** Under little noise the data inform every direction that they see at all, so the low-rank map drops none. */
    @ParameterizedTest
    @CsvSource({
        "DENSE, PLAIN",
        "DENSE, TWO_LENGTHS_AND_SLOPE",
        "LOW_RANK, PLAIN",
        "LOW_RANK, TWO_LENGTHS_AND_SLOPE",
        "LOW_RANK, MEASURED"
    })
    void aLinearModelLeavesAStandardNormalAtOtherHyperparameters(Kind kind, Targets.Prior prior) throws ModelOutage {
        Case one = new Case(kind, Targets.one(prior, Transform.NONE, Targets.Noise.GAUSSIAN), 1e-3);
        int inputs = one.layout.inputs();
        assertThat(Arrays.copyOf(one.gradient(), inputs))
                .containsExactly(Dense.times(-1, Arrays.copyOf(one.position, inputs)), within(1e-4));
    }
}
