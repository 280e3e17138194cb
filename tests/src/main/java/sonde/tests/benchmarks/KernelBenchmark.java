package sonde.tests.benchmarks;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.engine.results.Results;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.Work;

/**
 * The stages of a step for one chain, in a block of 16 at posterior draws, on the vector path and on the plain one. The
 * path is chosen as it is for users: by whether the JVM has the Vector API.
 */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@OperationsPerInvocation(KernelBenchmark.LANES)
@Warmup(iterations = 2, time = 1)
@Measurement(iterations = 4, time = 500, timeUnit = TimeUnit.MILLISECONDS)
public class KernelBenchmark {
    static final int LANES = 16;

    private static final String VECTOR = "--add-modules=jdk.incubator.vector";
    private static final String PLAIN = "-XX:+UseSerialGC";

    @Param({"diffusion-sin", "seismic"})
    public String problem = "";

    private ChainBlock block;
    private Likelihood likelihood;

    @Setup
    public void warmUp() throws IOException {
        try (Cases cases = new Cases()) {
            Results results = cases.run(problem, "sampler.chains=" + LANES, "sampler.warmup=75", "stop.steps=1");
            RunPlan plan = results.inversion().plan();
            block = new BareChains(plan.setting(), LANES).block((Work.Walk)
                    plan.method().next(results.snapshot().checkpoint().method()));
            likelihood = new Likelihood(plan.setting().target(), plan.setting().path(), LANES);
            block.propose();
            block.reparameterize();
        }
    }

    @Benchmark
    @Fork(
            value = 1,
            jvmArgs = {PLAIN, VECTOR})
    public Trial priorVector() {
        block.reparameterize();
        return block.trial();
    }

    @Benchmark
    @Fork(value = 1, jvmArgs = PLAIN)
    public Trial priorPlain() {
        return priorVector();
    }

    @Benchmark
    @Fork(
            value = 1,
            jvmArgs = {PLAIN, VECTOR})
    public Trial likelihoodVector() throws ModelOutage {
        block.evaluate(likelihood);
        return block.trial();
    }

    @Benchmark
    @Fork(value = 1, jvmArgs = PLAIN)
    public Trial likelihoodPlain() throws ModelOutage {
        return likelihoodVector();
    }
}
