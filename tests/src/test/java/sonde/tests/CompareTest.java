package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code sonde compare} against the closed forms of linear models. */
class CompareTest {
    private static final double LOG_CONSTANT = -0.5 * Math.log(2 * Math.PI);

    @TempDir
    Path scratch;

    private static JsonNode compare(Object... arguments) throws IOException {
        return new ObjectMapper()
                .readTree(Sonde.call("compare", "--json", List.of(arguments))
                        .expect(0)
                        .out());
    }

    private static void assertEvidence(JsonNode entry, double exact) {
        assertThat(entry.path("log_evidence_error").asDouble()).isBetween(0.0, 0.022);
        assertThat(entry.path("log_evidence").asDouble())
                .isCloseTo(
                        exact,
                        within(1e-3 + 4.5 * entry.path("log_evidence_error").asDouble()));
    }

    @Test
    void theEvidenceIsThatOfTheClosedFormAndOfQuadrature() throws IOException {
        LinearProblem problem = new LinearProblem(scratch);
        Path fixed = Sonde.run(problem.file, scratch.resolve("fixed"));
        Path inferred = Sonde.run(problem.file, scratch.resolve("inferred"), problem.inferring());
        int nodes = 30;
        double sum = 0;
        for (int at = 0; at < nodes * nodes * nodes; at++) {
            double sd = 0.1 + 1.9 * (at % nodes + 0.5) / nodes;
            double length = 0.5 * Math.pow(16, (at / nodes % nodes + 0.5) / nodes);
            double scale = 9 * (at / nodes / nodes + 0.5) / nodes;
            double gamma = 16.0 / 6 * Math.pow(scale, 3) * Math.exp(-2 * scale);
            sum += Math.exp(problem.exact(sd * sd, length, scale).logEvidence()) * gamma * 9 / Math.pow(nodes, 3);
        }
        JsonNode entries = compare(fixed, inferred);
        assertThat(entries.findValuesAsText("run")).containsExactly(fixed.toString(), inferred.toString());
        assertEvidence(entries.get(0), problem.exact(0.8, 2, 2).logEvidence() + LinearProblem.FITTED * LOG_CONSTANT);
        assertEvidence(entries.get(1), Math.log(sum) + LinearProblem.FITTED * LOG_CONSTANT);
        assertThat(Sonde.call("compare", fixed, inferred).expect(0).out().lines())
                .hasSize(3);
    }

    /** Forty noisy readings of one number, in eight batches along a line. */
    private Path readings(double[] values) throws IOException {
        Random random = new Random(3);
        Arrays.setAll(values, row -> 1 + 0.5 * Math.sin(row / 5 * 2.0) + 0.5 * random.nextGaussian());
        Files.writeString(scratch.resolve("matrix.csv"), "1\n".repeat(values.length));
        Files.writeString(
                scratch.resolve("data.csv"),
                IntStream.range(0, values.length)
                        .mapToObj(row -> values[row] + "," + row / 5 + "," + row + "\n")
                        .collect(Collectors.joining("", "value,batch,place\n", "")));
        return Files.writeString(scratch.resolve("problem.toml"), """
                model = { kind = "linear", matrix = "matrix.csv" }
                data.file = "data.csv"
                field = { x = { from = 0, to = 1, cells = 1 }, transform = "none" }
                prior = { kernel = "independent", variance = 4, mean = 0 }
                noise.sd = 0.5
                """);
    }

    /** The log density of some of the readings, under noise with shared and correlated parts. */
    private static double logDensity(double[] values, int[] rows, double mean, double variance) {
        DMatrixRMaj covariance = new DMatrixRMaj(rows.length, rows.length);
        Arrays.setAll(covariance.data, at -> {
            int i = rows[at / rows.length];
            int j = rows[at % rows.length];
            return variance
                    + (i == j ? 0.25 : 0)
                    + (i / 5 == j / 5 ? 0.16 : 0)
                    + 0.09 * Math.exp(-Math.abs(i - j) / 3.0);
        });
        DMatrixRMaj data = new DMatrixRMaj(
                Arrays.stream(rows).mapToDouble(row -> values[row] - mean).toArray());
        DMatrixRMaj solved = new DMatrixRMaj(rows.length, 1);
        CommonOps_DDRM.solve(covariance, data, solved);
        return rows.length * LOG_CONSTANT
                - 0.5 * (Math.log(CommonOps_DDRM.det(covariance)) + CommonOps_DDRM.dot(data, solved));
    }

    @Test
    void underStructuredNoiseTheScoresAreThoseOfRefitting() throws IOException {
        double[] values = new double[40];
        Path problem = readings(values);
        Path core = Files.writeString(scratch.resolve("core.csv"), "x,value,sd\n0.5,2,1\n");
        String[] noise = {"noise.shared.batch=0.4", "noise.correlated={ along = 'place', sd = 0.3, length = 3 }"};
        Path structured = Sonde.run(problem, scratch.resolve("structured"), noise);
        Path measured =
                Sonde.run(problem, scratch.resolve("measured"), noise[0], noise[1], "prior.measurements=" + core);
        int[] all = IntStream.range(0, values.length).toArray();
        double whole = logDensity(values, all, 0, 4);
        double refitted = Arrays.stream(all)
                .mapToDouble(out -> whole
                        - logDensity(
                                values,
                                Arrays.stream(all).filter(row -> row != out).toArray(),
                                0,
                                4))
                .sum();
        JsonNode entries = compare(structured, measured);
        assertEvidence(entries.get(0), whole);
        assertEvidence(entries.get(1), logDensity(values, all, 1.6, 0.8));
        // The Monte Carlo variance of the sum is about that of the log likelihood, p_loo at most, over the ESS.
        double ess = Math.min(
                Sonde.summary(structured).path("min_ess").asDouble(),
                entries.get(0).path("draws").asDouble());
        assertThat(entries.get(0).path("elpd_loo").asDouble())
                .isCloseTo(
                        refitted,
                        within(4.5 * Math.sqrt(entries.get(0).path("p_loo").asDouble() / ess)));
        assertThat(Sonde.warningCodes(entries.get(0))).isEmpty();
    }

    @Test
    void heavyTailsHaveTheirWholeDensityAndArvizAgrees() throws Exception {
        double[] values = new double[40];
        Path run = Sonde.run(
                readings(values),
                scratch.resolve("run"),
                "noise.distribution=student-t(4)",
                "sampler.chains=4",
                "stop.steps=500");
        double sum = 0;
        for (double level = -2; level < 4; level += 0.005) {
            double at = level;
            sum += 0.005
                    * Math.exp(LOG_CONSTANT - level * level / 8)
                    / 2
                    * Arrays.stream(values)
                            .map(value -> 0.75 * Math.pow(1 + Math.pow(value - at, 2), -2.5))
                            .reduce(1, (a, b) -> a * b);
        }
        JsonNode entry = compare(run).get(0);
        assertEvidence(entry, Math.log(sum));
        Path zarr = scratch.resolve("run.zarr");
        Sonde.call("export", run, "--format", "arviz", "--to", zarr, "--draws", 2000)
                .expect(0);
        String script =
                "import arviz, sys; loo = arviz.loo(arviz.from_zarr(sys.argv[1]), reff=1); print(loo.elpd_loo, loo.p_loo)";
        Process python = new ProcessBuilder(Checkout.tool("python").toString(), "-c", script, zarr.toString())
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        String[] printed = new String(python.getInputStream().readAllBytes(), StandardCharsets.UTF_8)
                .strip()
                .split(" ", -1);
        assertThat(entry.path("elpd_loo").asDouble()).isCloseTo(Double.parseDouble(printed[0]), within(1e-3));
        assertThat(entry.path("p_loo").asDouble()).isCloseTo(Double.parseDouble(printed[1]), within(1e-3));
    }

    @Test
    void whatCannotBeTrustedIsSaidAndOtherDataAreRefused() throws IOException {
        Path problem = readings(new double[40]);
        Path improper = Sonde.run(problem, scratch.resolve("improper"), "noise.sd=jeffreys");
        Path approximate = Sonde.run(problem, scratch.resolve("approximate"), "sampler.method=laplace");
        JsonNode entries = compare(improper, approximate);
        assertThat(entries.findValues("log_evidence")).allMatch(JsonNode::isNull);
        assertThat(entries.get(0).toString()).contains("jeffreys, is improper");
        assertThat(Sonde.warningCodes(entries.get(1))).contains("no_evidence", "unreliable_loo");
        Path data = scratch.resolve("data.csv");
        Files.writeString(data, Files.readString(data).replaceFirst("\n[^,]*", "\n90"));
        Path wild = Sonde.run(problem, scratch.resolve("wild"));
        assertThat(compare(wild).get(0).path("unreliable_rows").asInt()).isPositive();
        assertThat(Sonde.call("compare", improper, wild).expect(2).err()).contains("different data");
    }
}
