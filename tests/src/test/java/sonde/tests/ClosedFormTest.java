package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The default sampler against posteriors that can be worked out without sampling. */
class ClosedFormTest {
    private static final double ERRORS = 4.5;
    private static final double Z95 = 1.6448536;

    @TempDir
    Path scratch;

    private Path run(Path problem, String... overrides) {
        return Sonde.run(problem, scratch.resolve("run"), overrides);
    }

    /** The standard error of a mean, in posterior standard deviations, from at most so many of the draws. */
    private static double error(Path run, int draws) throws IOException {
        return ERRORS / Math.sqrt(Math.min(Sonde.summary(run).path("min_ess").asDouble(), draws));
    }

    @Test
    void fixedHyperparametersGiveTheExactGaussian() throws IOException {
        LinearProblem problem = new LinearProblem(scratch);
        Path run = run(problem.file, "stop.ess=16000");
        LinearProblem.Exact exact = problem.exact(0.8, 2, 2);
        Csv field = Csv.read(run.resolve("field.csv"));
        double error = error(run, 16_000);
        for (int cell = 0; cell < LinearProblem.CELLS; cell++) {
            double sd = Math.sqrt(exact.covariance().get(cell, cell));
            assertThat(field.column("mean")[cell]).isCloseTo(exact.mean()[cell], within(error * sd));
            assertThat(field.column("sd")[cell]).isCloseTo(sd, within(error * sd));
            // A 5% quantile's standard error is 2.1 times that of the mean.
            assertThat(field.column("q05")[cell]).isCloseTo(exact.mean()[cell] - Z95 * sd, within(2.1 * error * sd));
            assertThat(field.column("map")[cell]).isCloseTo(exact.mean()[cell], within(sd));
        }
        Csv predictions = Csv.read(run.resolve("predictions.csv"));
        for (int row = 0; row < LinearProblem.ROWS; row++) {
            DMatrixRMaj weights = CommonOps_DDRM.extractRow(problem.matrix, row, null);
            double mean = CommonOps_DDRM.dot(weights, new DMatrixRMaj(exact.mean()));
            double sd = Math.sqrt(CommonOps_DDRM.dot(weights, CommonOps_DDRM.mult(weights, exact.covariance(), null)));
            double withNoise = Math.hypot(sd, problem.sds[row] * (row % 2 + 1));
            assertThat(predictions.column("residual")[row])
                    .isCloseTo(problem.values[row] - mean, within(error(run, 2048) * sd));
            assertThat(predictions.column("predicted_q95")[row])
                    .isCloseTo(mean + Z95 * sd, within(2.1 * error(run, 2048) * sd));
            assertThat(predictions.column("predictive_q05")[row])
                    .isCloseTo(mean - Z95 * withNoise, within(2.1 * error(run, 2048) * withNoise));
        }
    }

    @Test
    void priorOnlyReturnsThePriors() throws IOException {
        Path run = run(
                Checkout.example("diffusion-sin"),
                "sampler.prior_only=true",
                "prior.median=uniform(1, 3)",
                "stop.ess=8000");
        JsonNode summary = Sonde.summary(run);
        assertThat(summary.path("parameters").has("noise")).isFalse();
        assertThat(summary.at("/evaluations/model").asLong()).isZero();
        Map<String, DoubleUnaryOperator> cdfs = Map.of(
                "variance", a -> Math.exp(-1 / a) * (1 + 1 / a + 0.5 / (a * a)),
                "length", l -> Math.log(l / 0.1) / Math.log(7),
                "mean", m -> (Math.exp(m) - 1) / 2);
        cdfs.forEach((name, cdf) -> Map.of("q05", 0.05, "q50", 0.5, "q95", 0.95).forEach((key, p) -> {
            JsonNode found = summary.path("parameters").path(name);
            double ess = found.path(p == 0.5 ? "ess_bulk" : "ess_tail").asDouble();
            assertThat(cdf.applyAsDouble(found.path(key).asDouble()))
                    .as(name + " " + key)
                    .isCloseTo(p, within(ERRORS * Math.sqrt(p * (1 - p) / ess)));
        }));
    }

    /** Picks at zero offset measure the time shift alone, so its posterior is the usual normal one. */
    @Test
    void aModelsScalarIsInferred() throws IOException {
        Path picks = Files.writeString(
                scratch.resolve("picks.csv"),
                "source_x,source_z,receiver_x,receiver_z,time\n0,0,0,0,0.003\n5,9,5,9,0.005\n");
        Path run = run(
                Checkout.example("seismic"),
                "data.file=" + picks,
                "field.modes=3",
                "noise.sd=0.002",
                "parameters.time_shift=normal(0.001, 0.002)");
        JsonNode shift = Sonde.summary(run).at("/parameters/time_shift");
        double sd = 0.002 / Math.sqrt(3);
        assertThat(shift.path("mean").asDouble()).isCloseTo(0.003, within(error(run, Integer.MAX_VALUE) * sd));
        assertThat(shift.path("sd").asDouble()).isCloseTo(sd, within(error(run, Integer.MAX_VALUE) * sd));
    }
}
