package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.engine.results.Results;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;

/** How often the 5–95% bands in the result files of whole default runs hold a truth that was drawn from the prior,
 * and how often such runs, whose model is right, are warned of. */
final class Coverage {
    private static final double MAX_FALSE_ALARMS = 0.05;

    /** A truth drawn from the prior lies at its end now and then, and this warning is then true. */
    private static final String PRIOR_BOUND = "prior_bound";

    private Coverage() {}

    /** Takes the number of runs, and then any overrides. */
    public static void main(String[] arguments) throws IOException, ModelOutage {
        List<String> all = List.of(arguments);
        boolean passed =
                all.isEmpty() ? report(200, all) : report(Integer.parseInt(all.get(0)), all.subList(1, all.size()));
        System.exit(passed ? 0 : 1);
    }

    /** Prints tables, and says whether every share is within three standard errors of 90%, and false alarms are rare. */
    static boolean report(int repeats, List<String> overrides) throws IOException, ModelOutage {
        Synthetic.Design design = Synthetic.Design.ROD;
        ForwardModel model = design.solver();
        SplittableRandom random = new SplittableRandom(1);
        SortedMap<String, double[]> shares = new TreeMap<>();
        SortedMap<String, Integer> warned = new TreeMap<>();
        int converged = 0;
        int alarms = 0;
        try (Cases cases = new Cases()) {
            for (int repeat = 0; repeat < repeats; repeat++) {
                Synthetic truth = Synthetic.draw(design, model, random);
                Results results = cases.run(truth.prepare(repeat, overrides));
                converged += results.snapshot().converged() ? 1 : 0;
                JsonNode summary = results.summary();
                Set<String> codes = Set.copyOf(summary.path("warnings").findValuesAsText("code"));
                codes.forEach(code -> warned.merge(code, 1, Integer::sum));
                alarms += Set.of(PRIOR_BOUND).containsAll(codes) ? 0 : 1;
                JsonNode parameters = summary.path("parameters");
                for (Map.Entry<String, Double> actual : truth.parameters().entrySet()) {
                    JsonNode band = parameters.path(actual.getKey());
                    shares.computeIfAbsent(actual.getKey(), name -> new double[repeats])[repeat] = band.path("q05")
                                                    .asDouble()
                                            <= actual.getValue()
                                    && actual.getValue() <= band.path("q95").asDouble()
                            ? 1
                            : 0;
                }
                shares.computeIfAbsent("field", name -> new double[repeats])[repeat] =
                        new Inverted(results, truth.field()).covered(design.cells());
            }
        }
        System.out.println("\n" + converged + " of " + repeats + " runs converged, and " + alarms
                + " had a false alarm. Runs by warning: " + warned
                + "\n\n| Quantity | In its 90% band | Standard error |\n|---|---|---|");
        boolean passed = alarms <= MAX_FALSE_ALARMS * repeats;
        for (Map.Entry<String, double[]> share : shares.entrySet()) {
            double mean = Sample.mean(share.getValue());
            double error = (share.getKey().equals("field") ? Sample.sd(share.getValue()) : 0.3) / Math.sqrt(repeats);
            System.out.println(
                    "| " + share.getKey() + " | " + Figures.percent(mean) + " | " + Figures.percent(error) + " |");
            passed &= Math.abs(mean - 0.9) < 3 * error;
        }
        return passed;
    }
}
