package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** A small linear problem on the disk, and its exact Gaussian posterior at any hyperparameters. */
final class LinearProblem {
    static final int CELLS = 6;
    static final int ROWS = 12;
    /** The last row is predicted but not fitted. */
    static final int FITTED = ROWS - 1;

    static final double LEAST_SD = 0.1;

    final Path file;
    final DMatrixRMaj matrix = new DMatrixRMaj(ROWS, CELLS);
    final double[] values = new double[ROWS];
    final double[] sds = new double[ROWS];

    /** The posterior of the field, and the log evidence. */
    record Exact(double[] mean, DMatrixRMaj covariance, double logEvidence) {}

    /** Odd rows are in the group "b". The mean's prior is N(1, 0.5²). */
    LinearProblem(Path folder) throws IOException {
        Random random = new Random(12);
        Arrays.setAll(matrix.data, at -> random.nextGaussian());
        StringBuilder data = new StringBuilder("value,sd,group,use\n");
        StringBuilder rows = new StringBuilder();
        for (int row = 0; row < ROWS; row++) {
            sds[row] = 0.3 + random.nextDouble();
            values[row] = (row % 2 + 1) * sds[row] * random.nextGaussian() + (row == FITTED ? 50 : 0);
            for (int cell = 0; cell < CELLS; cell++) {
                values[row] += matrix.get(row, cell) * (1 + Math.sin(cell));
                rows.append(matrix.get(row, cell)).append(cell == CELLS - 1 ? "\n" : ",");
            }
            data.append(values[row] + "," + sds[row] + "," + (row % 2 == 0 ? "a" : "b") + "," + (row < FITTED ? 1 : 0)
                    + "\n");
        }
        Files.writeString(folder.resolve("matrix.csv"), rows);
        Files.writeString(folder.resolve("data.csv"), data);
        this.file = Files.writeString(folder.resolve("problem.toml"), """
                model = { kind = "linear", matrix = "matrix.csv" }
                data.file = "data.csv"
                field = { x = { from = 0, to = 6, cells = 6 }, modes = 6, transform = "none" }
                prior = { kernel = "matern32", variance = 0.8, length = 2, mean = "normal(1, 0.5)" }
                noise = { scale = 1, b = { scale = 2 } }
                """);
    }

    Exact exact(double variance, double length, double scaleOfB) {
        DMatrixRMaj prior = new DMatrixRMaj(CELLS, CELLS);
        Arrays.setAll(prior.data, at -> {
            double d = Math.sqrt(3) * Math.abs(at / CELLS - at % CELLS) / length;
            return variance * (1 + d) * Math.exp(-d) + 0.25;
        });
        DMatrixRMaj fitted = CommonOps_DDRM.extract(matrix, 0, FITTED, 0, CELLS);
        DMatrixRMaj cross = CommonOps_DDRM.multTransB(prior, fitted, null);
        DMatrixRMaj inverse = CommonOps_DDRM.mult(fitted, cross, null);
        DMatrixRMaj surprise = CommonOps_DDRM.sumRows(fitted, null);
        for (int row = 0; row < FITTED; row++) {
            inverse.add(row, row, Math.pow(sds[row] * (row % 2 == 0 ? 1 : scaleOfB), 2));
            surprise.set(row, values[row] - surprise.get(row));
        }
        double logDeterminant = Math.log(CommonOps_DDRM.det(inverse));
        CommonOps_DDRM.invert(inverse);
        DMatrixRMaj gain = CommonOps_DDRM.mult(cross, inverse, null);
        CommonOps_DDRM.multAddTransB(-1, gain, cross, prior);
        return new Exact(
                Arrays.stream(CommonOps_DDRM.mult(gain, surprise, null).data)
                        .map(shift -> 1 + shift)
                        .toArray(),
                prior,
                -0.5 * (logDeterminant + CommonOps_DDRM.dot(surprise, CommonOps_DDRM.mult(inverse, surprise, null))));
    }

    /** Overrides that infer the variance, the length and one group's noise, and then some more. */
    String[] inferring(String... more) {
        return inferring(LEAST_SD, more);
    }

    String[] inferring(double leastSd, String... more) {
        return Stream.concat(
                        Stream.of(
                                "prior.sd=uniform(" + leastSd + ", 2)",
                                "prior.length=log-uniform(0.5, 8)",
                                "noise.b.scale=gamma(4, 2)"),
                        Arrays.stream(more))
                .toArray(String[]::new);
    }

    /** Compares a run of {@link #inferring} with quadrature of the evidence. */
    void assertHyperparameters(double leastSd, Path run) throws IOException {
        int nodes = 30;
        double[] sums = new double[4];
        for (int at = 0; at < nodes * nodes * nodes; at++) {
            double sd = leastSd + (2 - leastSd) * (at % nodes + 0.5) / nodes;
            double length = 0.5 * Math.pow(16, (at / nodes % nodes + 0.5) / nodes);
            double scale = 9 * (at / nodes / nodes + 0.5) / nodes;
            double weight = Math.exp(exact(sd * sd, length, scale).logEvidence() + 3 * Math.log(scale) - 2 * scale);
            double[] terms = {1, sd * sd, length, scale};
            Arrays.setAll(sums, i -> sums[i] + weight * terms[i]);
        }
        List<String> names = List.of("variance", "length", "noise_scale_b");
        for (int i = 0; i < names.size(); i++) {
            JsonNode found = Sonde.summary(run).path("parameters").path(names.get(i));
            assertThat(found.path("mean").asDouble())
                    .as(names.get(i))
                    .isCloseTo(
                            sums[i + 1] / sums[0],
                            within(4.5
                                    * found.path("sd").asDouble()
                                    / Math.sqrt(found.path("ess_bulk").asDouble())));
        }
    }
}
