package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.problem.Surrogates;
import sonde.inference.linalg.Dense;
import sonde.inference.plan.Plan;

/** {@code stop.solves}, and the approximate methods that it leads to. */
class BudgetTest {
    private static final Path DIFFUSION = Checkout.example("diffusion-sin");

    @TempDir
    Path scratch;

    private Path run() {
        return scratch.resolve("run");
    }

    @ParameterizedTest
    @CsvSource({"laplace, auto", "laplace, 200", "ensemble, 200"})
    void aLinearModelGivesItsClosedForm(String method, String solves) throws IOException {
        LinearProblem problem = new LinearProblem(scratch);
        JsonNode summary = Sonde.summary(
                Sonde.run(problem.file, run(), "sampler.method=" + method, "stop.solves=" + solves, "stop.draws=4000"));

        assertThat(summary.path("approximate").asBoolean()).isTrue();
        assertThat(summary.at("/approximation/non_gaussianity").asDouble(1)).isLessThan(0.01);
        assertThat(summary.at("/evaluations/model").asInt()).isLessThanOrEqualTo(200);
        LinearProblem.Exact exact = problem.exact(0.8, 2, 2);
        Csv field = Csv.read(run().resolve("field.csv"));
        for (int cell = 0; cell < LinearProblem.CELLS; cell++) {
            double sd = Math.sqrt(exact.covariance().get(cell, cell));
            assertThat(field.column("mean")[cell]).isCloseTo(exact.mean()[cell], within(4.5 * sd / Math.sqrt(4000)));
            assertThat(field.column("sd")[cell]).isCloseTo(sd, within(4.5 * sd / Math.sqrt(8000)));
        }
        double[] predicted = Csv.read(run().resolve("predictions.csv")).column("predicted");
        for (int row = 0; row < LinearProblem.ROWS; row++) {
            DMatrixRMaj slopes = CommonOps_DDRM.extractRow(problem.matrix, row, null);
            double sd = Math.sqrt(Dense.dot(CommonOps_DDRM.mult(slopes, exact.covariance(), null).data, slopes.data));
            assertThat(predicted[row])
                    .isCloseTo(Dense.dot(slopes.data, exact.mean()), within(4.5 * sd / Math.sqrt(2048)));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"laplace", "ensemble"})
    void itResumesToTheSameBytesAndSolves(String method) throws IOException {
        String[] settings = {"sampler.method=" + method, "stop.solves=250", "stop.draws=200", "field.x.cells=19"};
        assertThat(MethodsTest.finishHaltingly(MethodsTest.begin(DIFFUSION, run(), settings)))
                .isGreaterThan(2);

        Path calm = Sonde.run(DIFFUSION, scratch.resolve("calm"), settings);
        assertThat(Sonde.draws(run())).isEqualTo(Sonde.draws(calm));
        assertThat(Sonde.summary(run()).path("evaluations"))
                .isEqualTo(Sonde.summary(calm).path("evaluations"));

        Sonde.call("resume", run(), "--set", "stop.solves=900").expect(0);
        assertThat(Sonde.summary(run()).at("/evaluations/model").asInt()).isBetween(600, 900);
    }

    @ParameterizedTest
    @CsvSource({"150, ensemble, none", "500, laplace, none", "3000, transport, adaptive", "100000, transport, none"})
    void autoTakesTheBestThatTheBudgetPaysFor(int solves, String method, String surrogate) {
        Plan plan = Inversion.prepare(new ProblemFiles(
                        Checkout.example("seismic"), Optional.empty(), List.of("stop.solves=" + solves)))
                .choices();

        assertThat(plan.method()).isEqualTo(method);
        assertThat(plan.surrogate().label()).isEqualTo(surrogate);
    }

    /** These picks have the very noise that is inferred, so any warning about the fit would be false. */
    @Test
    void aPoorApproximationSaysSoAndDoesNotBlameTheData() throws IOException {
        Path line = scratch.resolve("line");
        Sonde.call("init", "traveltime", line, "--data", Checkout.ROOT.resolve("examples/refraction/picks.sgt"))
                .expect(0);
        Sonde.Result result = Sonde.call(
                        "run",
                        line,
                        "--out",
                        run(),
                        Sonde.sets("sampler.method=laplace", "field.z.cells=16", "stop.ess=400"))
                .expect(0);

        assertThat(result.out()).startsWith("Finished: 400 independent draws").contains("a first look only");
        assertThat(Sonde.warningCodes(Sonde.summary(run()))).containsExactly("not_gaussian");
        assertThat(Sonde.summary(run()).path("fits").isNull()).isTrue();
    }

    @Test
    void aBudgetThatIsTooSmallIsRefused() {
        assertThat(Sonde.call("check", DIFFUSION, "--set", "stop.solves=50")
                        .expect(2)
                        .err())
                .contains("stop.solves must be at least 140");
    }

    @Test
    void anExactRunStopsAtItsBudgetAndGoesOnToTheSameDraws() throws IOException {
        List<String> settings = Sonde.sets(
                "sampler.method=pcn", "sampler.chains=4", "sampler.warmup=100", "stop.steps=600", "field.modes=3");
        assertThat(Sonde.call("run", DIFFUSION, "--out", run(), settings, "--set", "stop.solves=2000")
                        .expect(3)
                        .err())
                .contains("higher stop.solves");
        assertThat(Sonde.summary(run()).path("stop_reason").asText()).isEqualTo("budget");
        assertThat(Sonde.summary(run()).at("/evaluations/model").asInt() + Surrogates.RESULT_SOLVES)
                .isBetween(2000, 2004);

        Sonde.call("resume", run(), "--set", "stop.solves=auto").expect(0);
        Sonde.call("run", DIFFUSION, "--out", scratch.resolve("calm"), settings).expect(0);
        assertThat(Sonde.draws(run())).isEqualTo(Sonde.draws(scratch.resolve("calm")));
    }

    /** The data are the cells themselves, printed to three decimals, and one solve in ten fails. */
    public static final class Unreliable implements ForwardModel {
        @Override
        public int outputs() {
            return 4;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            double[] values = fields.values();
            Arrays.setAll(
                    predictions,
                    at -> Double.hashCode(values[at % fields.lanes()]) % 10 == 0
                            ? Double.NaN
                            : Math.rint(1000 * values[at]) / 1000);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"laplace", "ensemble"})
    void roundedOutputsAndFailedSolvesAreSurvived(String method) throws IOException {
        Files.writeString(scratch.resolve("data.csv"), "value\n1\n-1\n0.5\n2\n");
        Path problem = Files.writeString(scratch.resolve("problem.toml"), """
                model = { kind = "java", class = "%s", cost = 0.001 }
                data.file = "data.csv"
                field = { x = { from = 0, to = 4, cells = 4 }, transform = "none", modes = 4 }
                prior = { kernel = "exponential", mean = 0, sd = 1, length = 0.05 }
                noise.sd = 0.5
                """.formatted(Unreliable.class.getName()));
        Csv field = Csv.read(Sonde.run(problem, run(), "sampler.method=" + method, "stop.solves=300")
                .resolve("field.csv"));

        double sd = Math.sqrt(0.2);
        assertThat(field.column("mean"))
                .containsExactly(new double[] {0.8, -0.8, 0.4, 1.6}, within(4.5 * sd / Math.sqrt(1000)));
        assertThat(field.column("sd"))
                .containsExactly(new double[] {sd, sd, sd, sd}, within(4.5 * sd / Math.sqrt(2000)));
    }
}
