package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.simple.SimpleMatrix;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelContext;
import sonde.engine.api.RunResult;
import sonde.inference.distribution.StandardNormal;

/** Two fields, three data sets, two models and a forecast, all linear and Gaussian, against the closed form. */
public class JointProblemTest {
    /** By the three cells of k and the two of s: the heads, the flows, the forecast, and then the cores, which see s alone. */
    private static final double[][] ROWS = {
        {1, 0.5, 0, 1, 0}, {0, 1, -1, 0, 2}, {2, 0, 1, -1, 0}, {0, 0, 3, 1, 1}, {1, 1, 1, 2, -1}, {0, 0, 0, 1, 1}
    };

    private static final int FORECAST = 4;
    private static final int[] FITTED = {0, 1, 2, 3, 5};
    private static final double[] DATA = {2.5, 1, 3, 7, 0.5};
    private static final double[] NOISE = {0.3, 0.3, 0.6, 0.8, 0.15};
    private static final double THRESHOLD = 4.5;

    @TempDir
    Path folder;

    private Path problem;
    private SimpleMatrix mean;
    private SimpleMatrix covariance;
    private SimpleMatrix prior;

    /** Finds its fields by name, and its rows by the column that the data and the forecast share. */
    public static final class Aquifer implements ForwardModel, Differentiable {
        private final int[] cells;
        private final double[] rows;

        public Aquifer(ModelContext context) {
            this.cells = Stream.of("k", "s")
                    .flatMapToInt(
                            name -> IntStream.range(0, context.cells(name)).map(cell -> context.firstCell(name) + cell))
                    .toArray();
            this.rows = context.column("row");
        }

        @Override
        public int outputs() {
            return rows.length;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            int lanes = fields.lanes();
            Arrays.setAll(
                    predictions,
                    at -> IntStream.range(0, cells.length)
                            .mapToDouble(i ->
                                    ROWS[(int) rows[at / lanes]][i] * fields.values()[cells[i] * lanes + at % lanes])
                            .sum());
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            int lanes = fields.lanes();
            for (int at = 0; at < weights.length; at++) {
                for (int i = 0; i < cells.length; i++) {
                    gradient.values()[cells[i] * lanes + at % lanes] += ROWS[(int) rows[at / lanes]][i] * weights[at];
                }
            }
        }
    }

    @BeforeEach
    void writeProblem() throws IOException {
        Files.writeString(folder.resolve("heads.csv"), "row,value,group\n0,2.5,near\n1,1,near\n2,3,far\n");
        Files.writeString(folder.resolve("flows.csv"), "value,row\n7,3\n");
        Files.writeString(folder.resolve("cores.csv"), "value\n0.5\n");
        Files.writeString(folder.resolve("matrix.csv"), "1,1\n");
        problem = Files.writeString(folder.resolve("problem.toml"), """
            [fields.k]
            x = { from = 0, to = 3, cells = 3 }
            transform = "none"
            prior = { kernel = "independent", sd = 0.8, mean = 1 }
            [fields.s]
            z = { from = 0, to = 2, cells = 2 }
            modes = 2
            transform = "none"
            prior = { kernel = "exponential", sd = 1, length = 2, mean = "normal(0, 0.5)" }
            [datasets.heads]
            model = { kind = "java", class = "sonde.tests.JointProblemTest$Aquifer", fields = ["s", "k"], cost = 0 }
            data.file = "heads.csv"
            noise = { sd = 0.3, far.sd = 0.6 }
            [datasets.cores]
            model = { kind = "linear", matrix = "matrix.csv", fields = ["s"] }
            data.file = "cores.csv"
            noise.sd = 0.15
            [datasets.flows]
            model = "heads"
            data.file = "flows.csv"
            noise.sd = 0.8
            [forecasts]
            drawdown = { row = 4, threshold = 4.5, units = "m" }
            """);
        prior = SimpleMatrix.diag(0.64, 0.64, 0.64, 1.25, 1.25);
        prior.set(3, 4, Math.exp(-0.5) + 0.25);
        prior.set(4, 3, prior.get(3, 4));
        SimpleMatrix seen = new SimpleMatrix(
                Arrays.stream(FITTED).mapToObj(row -> ROWS[row]).toArray(double[][]::new));
        SimpleMatrix gain = prior.mult(seen.transpose())
                .mult(seen.mult(prior)
                        .mult(seen.transpose())
                        .plus(SimpleMatrix.diag(NOISE).elementPower(2))
                        .invert());
        SimpleMatrix centre = new SimpleMatrix(new double[] {1, 1, 1, 0, 0});
        mean = centre.plus(gain.mult(new SimpleMatrix(DATA).minus(seen.mult(centre))));
        covariance = prior.minus(gain.mult(seen).mult(prior));
    }

    /** Within four standard errors of so many independent draws. */
    private static void assertMoments(double foundMean, double foundSd, double mean, double sd, double draws) {
        assertThat(foundMean).isCloseTo(mean, within(4 * sd / Math.sqrt(draws)));
        assertThat(foundSd).isCloseTo(sd, within(4 * sd / Math.sqrt(2 * draws)));
    }

    private void assertPosterior(Path run) throws IOException {
        for (int cell = 0; cell < 5; cell++) {
            Csv field = Csv.read(run.resolve(cell < 3 ? "field-k.csv" : "field-s.csv"));
            assertMoments(
                    field.column("mean")[cell % 3],
                    field.column("sd")[cell % 3],
                    mean.get(cell),
                    Math.sqrt(covariance.get(cell, cell)),
                    1000);
        }
        Csv forecast = Csv.read(run.resolve("forecasts.csv"));
        SimpleMatrix row = new SimpleMatrix(ROWS[FORECAST]);
        double sd = Math.sqrt(row.dot(covariance.mult(row)));
        double draws = Math.min(forecast.column("draws")[0], 1000);
        assertMoments(forecast.column("mean")[0], forecast.column("sd")[0], row.dot(mean), sd, draws);
        assertMoments(
                forecast.column("prior_mean")[0],
                forecast.column("prior_sd")[0],
                3,
                Math.sqrt(row.dot(prior.mult(row))),
                forecast.column("prior_draws")[0]);
        assertThat(forecast.column("p_above")[0])
                .isCloseTo(StandardNormal.cdf((row.dot(mean) - THRESHOLD) / sd), within(2 / Math.sqrt(draws)));
        for (int k = 3; k < 5; k++) {
            SimpleMatrix seen = new SimpleMatrix(ROWS[FITTED[k]]);
            assertThat(Csv.read(run.resolve(k == 3 ? "predictions-flows.csv" : "predictions-cores.csv"))
                            .column("predicted")[0])
                    .isCloseTo(seen.dot(mean), within(4 * Math.sqrt(seen.dot(covariance.mult(seen)) / draws)));
        }
    }

    @ParameterizedTest
    @CsvSource({"hmc, 0", "laplace, 1"})
    void theFieldsAndTheForecastAreThoseOfTheClosedForm(String method, int cost) throws IOException {
        assertPosterior(Sonde.run(
                problem, folder.resolve("run"), "sampler.method=" + method, "datasets.heads.model.cost=" + cost));
    }

    @Test
    void eachPartHasItsResultsAndExports() throws IOException {
        Path run = Sonde.run(
                problem,
                folder.resolve("run"),
                "datasets.flows.noise.sd=auto",
                "sampler.chains=4",
                "sampler.warmup=50",
                "stop.steps=50");
        Sonde.call("resume", run, "--quiet", Sonde.sets("stop.steps=60", "fields.s.units=1/m"))
                .expect(0);
        JsonNode summary = Sonde.summary(run);
        assertThat(summary.path("parameters").fieldNames()).toIterable().containsExactly("mean_s", "noise_flows");
        assertThat(summary.path("rms_misfit").isNull()).isTrue();
        assertThat(summary.path("misfits").findValuesAsText("group")).containsExactly("near", "far", "", "");
        assertThat(summary.at("/misfits/1/rms").asDouble())
                .isEqualTo(
                        Math.abs(Csv.read(run.resolve("predictions-heads.csv")).column("residual")[2]));
        assertThat(Files.readString(run.resolve("report.html")))
                .contains("The field: k", "The field: s", "s (1/m)", "Fit to the data: flows", "drawdown (m)");
        assertThat(Sonde.call("export", run, "--format", "fields").expect(2).err())
                .contains("--field: give one of k, s");
        assertThat(Csv.of(Sonde.call("export", run, "--format", "fields", "--field", "s")
                                .expect(0)
                                .out())
                        .column("z"))
                .containsExactly(0.5, 1.5);
        Sonde.call("export", run, "--format", "arviz", "--to", folder.resolve("run.zarr"))
                .expect(0);
        assertThat(Stream.of(
                        "posterior_field_s/field",
                        "posterior_predictive/value_flows",
                        "observed_data/value_cores",
                        "predictions/drawdown"))
                .allMatch(name -> Files.isDirectory(folder.resolve("run.zarr").resolve(name)));
        assertThat(Csv.of(Sonde.call("predict", run, "--dataset", "flows", "--data", folder.resolve("flows.csv"))
                                .expect(0)
                                .out())
                        .column("predicted"))
                .containsExactly(Csv.read(run.resolve("predictions-flows.csv")).column("predicted"), within(1e-12));
        assertThat(RunResult.read(run).ofField("k").field("mean"))
                .containsExactly(Csv.read(run.resolve("field-k.csv")).column("mean"));
        assertThat(Sonde.call("check", problem).expect(0).out())
                .contains("flows: 1 observations", "k: 3 cells", "mean_s: normal");
    }

    @Test
    void aProgramGetsEachFieldInAFileOfItsOwn() throws IOException {
        Path k = Files.writeString(folder.resolve("k.csv"), "x,value\n0.5,1\n1.5,2\n2.5,3\n");
        Path s = Files.writeString(folder.resolve("s.csv"), "z,value\n0.5,40\n1.5,50\n");
        String script =
                "(cat field-k.txt; tail -n 1 field-s.txt; grep -c ,forecasts data.csv) > predictions.txt; grep -q z cells-s.csv";
        String model = "datasets.heads.model={ kind = 'command', command = ['sh', '-c', '" + script + "'] }";
        assertThat(Csv.of(Sonde.call(
                                        "simulate",
                                        problem,
                                        "--dataset",
                                        "flows",
                                        "--field",
                                        k,
                                        "--field",
                                        s,
                                        Sonde.sets(model))
                                .expect(0)
                                .out())
                        .column("predicted"))
                .containsExactly(50);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        prior.sd=1                             | as in fields.k.prior.sd
        fields.s.prior.lenght=2                | unknown key fields.s.prior.lenght
        fields.k.prior.length=2                | leave fields.k.prior.length out
        datasets.flows.noise.sd=-1             | datasets.flows.noise.sd
        datasets.flows.file=a.csv              | a data set has model, data and noise
        datasets.flows.model=flows             | the name of a data set
        datasets.cores.model.fields=['k', 's'] | takes one field
        datasets.heads.model.fields=['s']      | no model takes fields.k
        datasets.heads.model.fields=['t']      | from k, s
        forecasts.drawdown.dataset=wells       | must name one of
        forecasts.peak=3                       | a table of single values
        parameters.mean_s=1                    | two parameters would both be called mean_s
        sampler.method=pickle                  | one field and one data set
        """)
    void whatIsWrongIsNamedAsTheFileHasIt(String override, String message) {
        assertThat(Sonde.call("check", problem, Sonde.sets(override)).expect(2).err())
                .contains(message);
    }
}
