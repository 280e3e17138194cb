package sonde.tests.benchmarks;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Work;

/** The paper's chains of fixed step, from starts at −2, 0 and 2. They are driven here step by step, with no store. */
final class ChannelWalks {
    private static final int CHAINS = 4;
    private static final int STEPS = 1000;
    private static final double[] STARTS = {-2, 0, 2};

    private final String[] overrides;
    private int accepted;

    private ChannelWalks(String... overrides) {
        this.overrides = overrides;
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
            RunPlan plan = Cases.prepare(
                            ChannelStudy.EXAMPLE,
                            Stream.concat(
                                            Arrays.stream(overrides),
                                            Stream.of(
                                                    "sampler.method=" + name,
                                                    "sampler.chains=" + CHAINS,
                                                    "sampler.seed=" + (k + 1),
                                                    "sampler.warmup=0",
                                                    "sampler.adapt=false",
                                                    "sampler.step_size=" + stepSize,
                                                    "sampler.start=" + STARTS[k]))
                                    .toArray(String[]::new))
                    .plan();
            densities[k] = walk(plan);
        }
        return densities;
    }

    private double[][] walk(RunPlan plan) throws ModelOutage {
        BareChains chains = new BareChains(plan.setting(), CHAINS);
        ChainBlock block = chains.block((Work.Walk) chains.warmUp(plan.method()));
        double[][] densities = new double[CHAINS][STEPS];
        chains.walk(block, STEPS, () -> {
            int step = (int) block.chains().step();
            for (int c = 0; c < CHAINS; c++) {
                accepted += step > STEPS / 2 && block.info().accepted()[c] ? 1 : 0;
                densities[c][step - 1] =
                        block.chains().state(c)[plan.setting().layout().dimension()];
            }
        });
        return densities;
    }
}
