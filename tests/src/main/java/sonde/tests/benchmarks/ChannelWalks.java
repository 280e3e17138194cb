package sonde.tests.benchmarks;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.ModelOutage;
import sonde.engine.Inversion;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Methods;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.WalkOptions;
import sonde.inference.sampling.Work;

/** The paper's chains of fixed step, from starts at −2, 0 and 2. They are driven here step by step, with no store. */
final class ChannelWalks {
    private static final int CHAINS = 4;
    private static final int STEPS = 1000;
    private static final double[] STARTS = {-2, 0, 2};

    private final Posterior posterior;
    private final Likelihood likelihood;

    /** The search for the mode is the same for every start, so it is solved once. */
    private final Map<Integer, double[][]> solved = new HashMap<>();

    private int accepted;

    private ChannelWalks(String... overrides) {
        Inversion inversion = Cases.prepare(ChannelStudy.EXAMPLE, overrides);
        this.posterior = inversion.posterior();
        this.likelihood = new Likelihood(posterior, inversion.plan().models().get(), KernelPath.best(), CHAINS);
    }

    static void write(String snapshots) throws IOException, ModelOutage {
        Page page = new Page(
                "channel-walks",
                "Noise (m)",
                "Prior",
                "Sampler",
                "Acceptance",
                "Steps to settle from −2",
                "From 0",
                "From 2");
        for (String noise : List.of("0.02", "0.2")) {
            ChannelWalks kernel = new ChannelWalks(snapshots, "noise.sd=" + noise);
            double[][][] walk = kernel.run("adaptive-metropolis", 0.1);
            String ofWalk = kernel.acceptance();
            double[][][] small = kernel.run("mala", 0.08);
            double level = level(small);
            row(page, List.of(noise, "order 5", "walk, 0.1", ofWalk), walk, level);
            row(page, List.of(noise, "order 5", "Langevin, 0.08", kernel.acceptance()), small, level);
            double[][][] large = kernel.run("mala", 0.4);
            row(page, List.of(noise, "order 5", "Langevin, 0.4", kernel.acceptance()), large, level);
            ChannelWalks linear = new ChannelWalks(snapshots, "noise.sd=" + noise, "prior.kernel=linear");
            for (double stepSize : new double[] {0.08, 0.4}) {
                linear.run("mala", stepSize);
                page.row(noise, "PCA", "Langevin, " + stepSize, linear.acceptance(), "", "", "");
            }
        }
        page.save();
    }

    /** The tenth percentile of the log density over the chains' second halves. */
    private static double level(double[][][] densities) {
        return Sample.of(Arrays.stream(densities)
                        .flatMap(Arrays::stream)
                        .flatMapToDouble(chain -> Arrays.stream(chain, STEPS / 2, STEPS))
                        .toArray())
                .quantile(0.1);
    }

    /** For each start, the median over the chains of the first step that reaches a level. */
    private static void row(Page page, List<String> names, double[][][] densities, double level) {
        page.row(Stream.concat(names.stream(), Arrays.stream(densities).map(chains -> {
                    double median = Sample.of(Arrays.stream(chains)
                                    .mapToDouble(chain -> 1
                                            + IntStream.range(0, STEPS)
                                                    .filter(step -> chain[step] >= level)
                                                    .findFirst()
                                                    .orElse(10 * STEPS))
                                    .toArray())
                            .quantile(0.5);
                    return median > STEPS ? "over " + Figures.count(STEPS) : Long.toString(Math.round(median));
                }))
                .toArray());
    }

    /** Of the last run's second half. */
    private String acceptance() {
        return Math.round(200.0 * accepted / (STEPS * CHAINS * STARTS.length)) + "%";
    }

    /** The log density by start, chain and step. */
    private double[][][] run(String name, double stepSize) throws ModelOutage {
        accepted = 0;
        double[][][] densities = new double[STARTS.length][][];
        for (int k = 0; k < STARTS.length; k++) {
            WalkOptions options = new WalkOptions(
                    OptionalInt.of(0),
                    OptionalDouble.of(stepSize),
                    false,
                    OptionalInt.empty(),
                    OptionalDouble.of(STARTS[k]));
            densities[k] = walk(
                    sampler(Methods.create(
                            name, new Methods.Setting(posterior, CHAINS, 1, KernelPath.best(), options, true))),
                    k * CHAINS);
        }
        return densities;
    }

    private Sampler sampler(Method method) throws ModelOutage {
        Work work = method.next(method.start());
        while (work instanceof Work.Solve solve) {
            int key = Arrays.deepHashCode(solve.inputs());
            if (!solved.containsKey(key)) {
                solved.put(key, likelihood.solve(solve.inputs()));
            }
            work = method.next(solve.then().apply(solved.get(key)));
        }
        return ((Work.Sample) work).sampler();
    }

    private double[][] walk(Sampler sampler, int firstChain) throws ModelOutage {
        Chains chains = new Chains(firstChain, sampler.starts(), Chains.UNSTARTED);
        Sampler.Proposal proposal = sampler.proposal(CHAINS);
        Sampler.Prior prior = sampler.prior(CHAINS);
        Trial trial = new Trial(posterior, CHAINS);
        double[][] densities = new double[CHAINS][STEPS];
        while (chains.step() < STEPS) {
            proposal.propose(chains, trial);
            prior.evaluate(trial);
            likelihood.evaluate(trial);
            int moved = sampler.accept(chains, trial);
            accepted += chains.step() > STEPS / 2 ? moved : 0;
            for (int c = 0; c < CHAINS && chains.step() > 0; c++) {
                densities[c][(int) chains.step() - 1] = chains.state(c)[posterior.dimension()];
            }
        }
        return densities;
    }
}
