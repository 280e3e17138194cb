package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.engine.results.Results;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;

/** How often the 5–95% bands in the result files of whole default runs hold a truth that was drawn from the prior. */
final class Coverage {
    private Coverage() {}

    /** Prints a table, and says whether every share is within three standard errors of 90%. */
    static boolean report(int repeats) throws IOException, ModelOutage {
        Synthetic.Design design = Synthetic.Design.ROD;
        ForwardModel model = design.solver();
        SplittableRandom random = new SplittableRandom(1);
        SortedMap<String, double[]> shares = new TreeMap<>();
        int converged = 0;
        try (Cases cases = new Cases()) {
            for (int repeat = 0; repeat < repeats; repeat++) {
                Synthetic truth = Synthetic.draw(design, model, random);
                Results results = cases.run(truth.prepare(repeat, List.of()));
                converged += results.snapshot().converged() ? 1 : 0;
                JsonNode parameters = results.summary().path("parameters");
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
        System.out.println("\n" + converged + " of " + repeats
                + " runs converged.\n\n| Quantity | In its 90% band | Standard error |\n|---|---|---|");
        boolean passed = true;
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
