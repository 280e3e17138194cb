package sonde.tests.benchmarks;

import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.actors.RunPlan;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.method.pickle.Variant;
import sonde.inference.plan.Methods;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.Method;

/**
 * Simulation-based calibration, after Talts, Betancourt, Simpson, Vehtari and Gelman, "Validating Bayesian inference algorithms with
 * simulation-based calibration". If truths come from the prior and a sampler is right, a truth is as likely to have one rank among
 * the sampler's draws as any other.
 */
public final class Calibration {
    /** A right sampler passes this, in each of a few hundred tests, 99 times in 100. */
    public static final double MAX_SCORE = 4.2;

    /** Each gives one draw, so that draws are independent. The truth is then between the extremes 90% of the time. */
    public static final int CHAINS = 19;

    private Calibration() {}

    /** The methods whose draws tend to the posterior of the data's own likelihood. */
    public static List<String> methods() {
        return Methods.names().stream()
                .filter(name -> !name.equals(Methods.AUTO)
                        && Methods.traits(name).exact()
                        && Variant.named(name).isEmpty())
                .toList();
    }

    /** The settings of every exact sampler, each a list of overrides. */
    public static List<List<String>> samplers() {
        return Stream.concat(
                        methods().stream().map(name -> List.of("sampler.method=" + name)),
                        Stream.of(
                                List.of("sampler.method=transport", "sampler.temperatures=3"),
                                // On level 1 the chains of many truths would need far more steps to converge.
                                List.of("surrogate.kind=chaos", "surrogate.level=2", "surrogate.exact=true")))
                .toList();
    }

    /**
     * How often each quantity's truth had each rank.
     *
     * @param levels by parameter and repeat, the mean of the prior's cumulative probability at the draws. Averaged over the data, a
     *     posterior is the prior, so these have a mean of a half. Where the data say little, that shows a fault far sooner than ranks do.
     */
    public record Ranks(SortedMap<String, int[]> counts, int repeats, Map<String, double[]> levels) {
        /** The largest standard score of a tilt or a bow in any quantity's counts, or of a shift in its levels, with its name. */
        public Map.Entry<String, Double> worst() {
            return Stream.concat(
                            counts.entrySet().stream()
                                    .map(entry -> Map.entry(
                                            entry.getKey(),
                                            Math.max(score(entry.getValue(), 1), score(entry.getValue(), 2)))),
                            levels.entrySet().stream()
                                    .map(entry -> Map.entry(
                                            entry.getKey(),
                                            Math.abs(Sample.mean(entry.getValue()) - 0.5)
                                                    * Math.sqrt(repeats)
                                                    / Sample.sd(entry.getValue()))))
                    .max(Map.Entry.comparingByValue())
                    .orElseThrow();
        }

        private double score(int[] byRank, int power) {
            double[] shape = IntStream.rangeClosed(0, CHAINS)
                    .mapToDouble(rank -> Math.pow(rank - CHAINS / 2.0, power))
                    .toArray();
            double mean = Sample.mean(shape);
            double variance = Sample.mean(Arrays.stream(shape)
                    .map(value -> (value - mean) * (value - mean))
                    .toArray());
            return Math.abs(IntStream.rangeClosed(0, CHAINS)
                            .mapToDouble(rank -> byRank[rank] * (shape[rank] - mean))
                            .sum())
                    / Math.sqrt(variance * repeats);
        }
    }

    /**
     * Inverts so many synthetic truths.
     *
     * @param steps of warm-up, and as many again before the draws are taken
     * @param change lets a test put a fault into the method
     */
    public static Ranks of(List<String> sampler, int repeats, int steps, BiFunction<Method, Target, Method> change)
            throws ModelOutage {
        ForwardModel model = Synthetic.Design.SUMS.solver();
        SplittableRandom random = new SplittableRandom(sampler.hashCode());
        SortedMap<String, int[]> counts = new TreeMap<>();
        Map<String, double[]> levels = new TreeMap<>();
        List<String> overrides = Stream.concat(
                        sampler.stream(),
                        Stream.of("sampler.chains=" + CHAINS, "sampler.warmup=" + steps, "stop.steps=" + steps))
                .toList();
        for (int repeat = 0; repeat < repeats; repeat++) {
            Synthetic truth = Synthetic.draw(Synthetic.Design.SUMS, model, random);
            RunPlan plan = truth.prepare(repeat, overrides).plan();
            Target target = plan.setting().target();
            Layout layout = target.layout();
            UnaryOperator<double[]> field =
                    target.fields().get(0).properties(layout, plan.setting().path());
            Draws draws = new BareChains(plan.setting(), CHAINS).sample(change.apply(plan.method(), target), steps);
            Map<String, Double> actual = quantities(truth, model, truth.parameters(), truth.field());
            Map<String, Integer> ranks = new HashMap<>();
            for (int chain = 0; chain < CHAINS; chain++) {
                double[] draw = draws.draw(chain, draws.length() - 1);
                Map<String, Double> parameters = Arrays.stream(layout.parameterRows())
                        .boxed()
                        .collect(Collectors.toMap(layout::name, row -> draw[row]));
                quantities(truth, model, parameters, field.apply(draw))
                        .forEach((name, value) -> ranks.merge(
                                name, value < Objects.requireNonNull(actual.get(name)) ? 1 : 0, Integer::sum));
            }
            for (int row : layout.parameterRows()) {
                levels.computeIfAbsent(layout.name(row), fresh -> new double[repeats])[repeat] = Sample.mean(
                        Arrays.stream(draws.spread(0, draws.count()))
                                .mapToDouble(draw -> layout.prior(row).cdf(draw[row]))
                                .toArray());
            }
            ranks.forEach((name, rank) -> counts.computeIfAbsent(name, fresh -> new int[CHAINS + 1])[rank]++);
        }
        return new Ranks(counts, repeats, levels);
    }

    /** The misfit is among them because the prior itself would pass on the others. */
    private static Map<String, Double> quantities(
            Synthetic truth, ForwardModel model, Map<String, Double> parameters, double[] field) throws ModelOutage {
        Map<String, Double> all = new HashMap<>(parameters);
        all.put("field", field[0]);
        all.put("misfit", truth.misfit(model, field));
        return all;
    }

    public static void main(String[] arguments) throws IOException, ModelOutage {
        int repeats = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 500;
        boolean passed = true;
        System.out.println("| Sampler | Worst quantity | Its standard score |\n|---|---|---|");
        for (List<String> sampler : samplers()) {
            Map.Entry<String, Double> worst = of(
                            sampler,
                            repeats,
                            sampler.contains("surrogate.exact=true") ? 75 : 250,
                            (method, posterior) -> method)
                    .worst();
            System.out.println("| `" + String.join("`, `", sampler) + "` | " + worst.getKey() + " | "
                    + Figures.rounded(worst.getValue(), 2) + " |");
            passed &= worst.getValue() < MAX_SCORE;
        }
        passed &= Coverage.report(200, List.of());
        System.exit(passed ? 0 : 1);
    }
}
