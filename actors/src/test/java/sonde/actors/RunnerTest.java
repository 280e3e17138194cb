package sonde.actors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.NamedArrays;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.distribution.Distribution;
import sonde.inference.distribution.Distributions;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.field.Transform;
import sonde.inference.lanes.KernelPath;
import sonde.inference.mcmc.AdaptiveMcmc;
import sonde.inference.mcmc.Move;
import sonde.inference.method.transport.DenseSampler;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Parameter;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Basis;
import sonde.inference.prior.CovarianceKernel;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.KernelPrior;
import sonde.inference.prior.Truncation;
import sonde.inference.sampling.SamplerOptions;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.StopRule;
import sonde.protocol.Checkpoint;
import sonde.protocol.Inputs;
import sonde.protocol.Setup;
import sonde.protocol.Tally;
import sonde.storage.RunFolder;
import sonde.storage.RunStore;
import sonde.storage.Staging;

/** One cell with a standard normal prior, observed once as 1 with unit noise: the posterior is N(1/2, 1/2). */
class RunnerTest {
    private static final int STEPS = 1500;

    @TempDir
    Path scratch;

    private final Meters meters = new Meters();

    private interface Response {
        double to(double value) throws ModelOutage;
    }

    private static RunPlan plan(Response response) {
        Distribution one = new Distributions.Fixed(1);
        KernelPrior prior = new KernelPrior(CovarianceKernel.EXPONENTIAL, one, one, new Distributions.Fixed(0));
        Basis basis = Basis.of(
                new Grid(List.of(new Axis("x", 0, 1, 1))).cells(), prior, Truncation.modes(1), KernelPath.best());
        Field field = new Field("field", GaussianField.of(basis, prior), Transform.NONE);
        ForwardModel model = new ForwardModel() {
            @Override
            public int outputs() {
                return 1;
            }

            @Override
            public void solve(FieldBlock fields, double[] predictions) throws ModelOutage {
                for (int c = 0; c < fields.lanes(); c++) {
                    predictions[c] = response.to(fields.values()[c]);
                }
            }
        };
        Dataset data = new Dataset(
                "data",
                List.of(field),
                List.of(),
                () -> model,
                new Observations(new double[] {1}, new int[1]),
                IndependentNoise.gaussian(1, new Parameter("noise", one)));
        Setting setting = Setting.of(new Target(List.of(field), List.of(data), false), 7, 1, SamplerOptions.AUTOMATIC);
        return new RunPlan(
                setting,
                new AdaptiveMcmc(setting, new DenseSampler(setting, Move.TRANSPORT)),
                new StopRule(100, 1.01, STEPS, STEPS),
                OptionalLong.empty(),
                Optional.empty());
    }

    private Runner.Outcome run(
            String name, RunPlan plan, int threads, Consumer<Progress> listener, BooleanSupplier interrupted) {
        RunFolder folder = new RunFolder(scratch.resolve(name));
        Inputs inputs = new Inputs(new Inputs.File("", new byte[0]), Map.of(), List.of(), List.of());
        try (Runner runner = new Runner(threads);
                RunStore store = folder.holdsRun()
                        ? RunStore.open(folder)
                        : Staging.create(
                                folder,
                                inputs,
                                new Setup("", NamedArrays.empty(1), List.of(), Map.of()),
                                Checkpoint.before(plan.method().start(), Tally.ofSeconds(0, 0, 0)))) {
            return runner.run(new Runner.Request(plan, store, meters, listener, interrupted, PoolAccess.NONE));
        }
    }

    private Runner.Outcome run(String name, RunPlan plan, int threads) {
        return run(name, plan, threads, progress -> {}, () -> false);
    }

    private void assertUndisturbed(Runner.Outcome outcome) {
        assertThat(outcome.draws().length()).isEqualTo(STEPS);
        assertThat(outcome.draws().series(0))
                .isDeepEqualTo(run("calm", plan(value -> value), 1).draws().series(0));
    }

    @Test
    void aPassingOutageIsRetriedAndLeavesTheDrawsAlone() {
        AtomicInteger calls = new AtomicInteger();
        Runner.Outcome outcome = run(
                "flaky",
                plan(value -> {
                    int call = calls.incrementAndGet();
                    if (call == 3 || call == 900) {
                        throw new ModelOutage("503");
                    }
                    if (call == 9000) {
                        throw new AssertionError("a bug in the model");
                    }
                    return value;
                }),
                3);
        assertThat(outcome.progress().checkpoint().tally().retried()).isEqualTo(3);
        assertThat(outcome.progress().checkpoint().tally().unsolvable()).isZero();
        assertThat(meters.restarts()).isEqualTo(3);
        assertUndisturbed(outcome);
    }

    @Test
    void aLastingOutageStopsTheRunWhichThenResumes() {
        AtomicInteger calls = new AtomicInteger();
        RunPlan broken = plan(value -> {
            if (calls.incrementAndGet() > 6000) {
                throw new ModelOutage("the licence has lapsed");
            }
            return value;
        });
        assertThatThrownBy(() -> run("broken", broken, 2))
                .isInstanceOf(SamplingFailure.class)
                .hasMessageContaining("the licence has lapsed");
        assertUndisturbed(run("broken", plan(value -> value), 2));
    }

    @Test
    void runningOutOfMemoryInAStageReachesTheCaller() {
        OutOfMemoryError error = new OutOfMemoryError("in a stage");
        assertThatThrownBy(() -> run(
                        "short of memory",
                        plan(value -> {
                            throw error;
                        }),
                        2))
                .isSameAs(error);
    }

    @Test
    void anUnsolvableFieldIsACountedRejection() {
        Runner.Outcome outcome = run("cut", plan(value -> value < 0.5 ? Double.NaN : value), 2);
        Marginal marginal = outcome.progress().convergence().marginals().get(0);
        assertThat(outcome.progress().checkpoint().tally().unsolvable()).isPositive();
        assertThat(outcome.progress().checkpoint().tally().retried()).isZero();
        // Half of the posterior is left.
        assertThat(Math.abs(marginal.mean()))
                .isCloseTo(0.5 + 1 / Math.sqrt(Math.PI), within(4 * marginal.sd() / Math.sqrt(marginal.essBulk())));
    }

    @Test
    void stoppingEveryFewPiecesOfWorkChangesNothing() {
        Runner.Outcome outcome;
        int invocations = 0;
        do {
            AtomicInteger asked = new AtomicInteger();
            int pieces = invocations++ < 30 ? 2 : 5;
            outcome = run(
                    "halting",
                    plan(value -> value),
                    1 + invocations % 3,
                    progress -> {},
                    () -> asked.incrementAndGet() > pieces);
        } while (outcome.progress().checkpoint().stopReason().isEmpty());
        assertThat(invocations).isGreaterThan(5);
        assertUndisturbed(outcome);
    }

    @Test
    void aSlowStoreHoldsTheChainsBack() {
        AtomicInteger deepest = new AtomicInteger();
        assertUndisturbed(run(
                "slow",
                plan(value -> value),
                2,
                progress -> {
                    LockSupport.parkNanos(20_000_000);
                    deepest.accumulateAndGet(meters.depth(Meters.Part.STORAGE), Math::max);
                },
                () -> false));
        assertThat(deepest.get()).isBetween(1, 4);
    }

    @Test
    void aFailureToSaveFailsTheRun() {
        assertThatThrownBy(() -> run(
                        "full",
                        plan(value -> value),
                        2,
                        progress -> {
                            if (progress.checkpoint().epoch() > 0) {
                                throw new UncheckedIOException(new IOException("No space left on device"));
                            }
                        },
                        () -> false))
                .hasMessageContaining("No space left");
    }
}
