package sonde.tests.benchmarks;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.inference.linalg.Dense;
import sonde.protocol.Inputs;

/**
 * A truth and its data, drawn from the prior of a small problem. The field comes straight from the kernel's formula, and the
 * problem keeps every mode, so nothing of Sonde's own prior goes into it.
 *
 * @param parameters by their names in a summary
 * @param field the property
 */
record Synthetic(Design design, Map<String, Double> parameters, double[] field, double[] data) {
    private static final String PRIOR = """
        data.file = "data.csv"
        noise.sd = "log-uniform(0.05, 0.5)"
        [prior]
        kernel = "matern32"
        variance = "inverse-gamma(3, 0.5)"
        length = "log-uniform(0.1, 0.6)"
        mean = "normal(0, 0.3)"
        """;

    /**
     * The model, and where its data are.
     *
     * @param places the header and then each row of the data, less the value
     */
    record Design(String model, int cells, List<String> places) {
        /** Sums of a field's exponential: not linear in what is sampled, and as cheap as a model can be. */
        static final Design SUMS =
                new Design("kind = \"linear\", matrix = \"matrix.csv\"", 3, List.of("", "", "", "", "", ""));

        static final Design ROD = new Design(
                "kind = \"diffusion\", left = -2, right = 2",
                12,
                Stream.concat(
                                Stream.of("x,t,"),
                                IntStream.range(0, 36)
                                        .mapToObj(row -> (row % 9 + 1) / 10.0 + "," + (row / 9 + 1) / 50.0 + ","))
                        .toList());

        private static final String MATRIX = "1,0,0\n0.5,0.5,0\n0,1,0.3\n0.3,0.3,0.4\n0,-0.4,1\n";

        int rows() {
            return places.size() - 1;
        }

        Inversion prepare(double[] values, List<String> overrides) {
            String problem = "model = { " + model + " }\nfield = { x = { from = 0, to = 1, cells = " + cells
                    + " }, modes = " + cells + " }\n" + PRIOR;
            String table = IntStream.range(0, rows())
                    .mapToObj(row -> places.get(row + 1) + values[row])
                    .collect(Collectors.joining("\n", places.get(0) + "value\n", "\n"));
            return Inversion.prepare(ProblemFiles.uploaded(
                    new Inputs(
                            file("problem.toml", problem),
                            Map.of("data.csv", file("data.csv", table), "matrix.csv", file("matrix.csv", MATRIX)),
                            List.of(),
                            List.of()),
                    overrides));
        }

        ForwardModel solver() {
            return prepare(DoubleStream.generate(() -> 1).limit(rows()).toArray(), List.of())
                    .models()
                    .get();
        }

        private static Inputs.File file(String name, String text) {
            return new Inputs.File(name, text.getBytes(StandardCharsets.UTF_8));
        }
    }

    static Synthetic draw(Design design, ForwardModel model, SplittableRandom random) throws ModelOutage {
        double variance = 0.5 / (random.nextExponential() + random.nextExponential() + random.nextExponential());
        double length = 0.1 * Math.pow(6, random.nextDouble());
        double mean = 0.3 * random.nextGaussian();
        double noise = 0.05 * Math.pow(10, random.nextDouble());
        int cells = design.cells();
        DMatrixRMaj covariance = new DMatrixRMaj(cells, cells);
        Arrays.setAll(covariance.data, at -> {
            double d = Math.sqrt(3) * Math.abs(at / cells - at % cells) / cells / length;
            return variance * (1 + d) * Math.exp(-d);
        });
        double[] factor = Dense.cholesky(covariance).orElseThrow().data;
        double[] normals =
                DoubleStream.generate(random::nextGaussian).limit(cells).toArray();
        double[] field = IntStream.range(0, cells)
                .mapToDouble(cell -> Math.exp(mean + Dense.dot(factor, cell * cells, normals, cells)))
                .toArray();
        double[] data = Arrays.stream(solve(model, field))
                .map(value -> value + noise * random.nextGaussian())
                .toArray();
        return new Synthetic(
                design, Map.of("variance", variance, "length", length, "mean", mean, "noise", noise), field, data);
    }

    private static double[] solve(ForwardModel model, double[] field) throws ModelOutage {
        double[] predictions = new double[model.outputs()];
        model.solve(new FieldBlock(1, field, Map.of()), predictions);
        return predictions;
    }

    /** The sum of the squared residuals of a field. */
    double misfit(ForwardModel model, double[] other) throws ModelOutage {
        double[] residuals = solve(model, other);
        Dense.addMultiple(residuals, -1, data);
        return Dense.dot(residuals, 0, residuals, residuals.length);
    }

    Inversion prepare(int seed, List<String> overrides) {
        return design.prepare(
                data,
                Stream.concat(Stream.of("sampler.seed=" + seed), overrides.stream())
                        .toList());
    }
}
