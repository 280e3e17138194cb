package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import sonde.formats.results.Json;

/** Compares a run with a case's reference posterior, which comes from an independent implementation. */
public final class Reference {
    /** Standard errors allowed; a few hundred figures are compared at once. */
    private static final double ERRORS = 4.5;

    private Reference() {}

    public static void assertAgrees(Path run, Path folder) throws IOException {
        JsonNode summary = Sonde.summary(run);
        JsonNode reference =
                Json.read(Files.readString(folder.resolve("reference.json"))).orElseThrow();
        assertThat(summary.path("min_ess").asDouble()).isGreaterThan(400);
        assertThat(summary.path("captured_variance").asDouble())
                .isCloseTo(reference.path("captured_variance").asDouble(), within(1e-5));
        assertThat(summary.path("rms_misfit").asDouble())
                .isCloseTo(reference.path("rms_misfit").asDouble(), withinPercentage(0.5));
        double error = ERRORS
                * Math.sqrt(1 / summary.path("min_ess").asDouble()
                        + 1 / reference.path("min_ess").asDouble());
        reference.path("percentiles_1_to_99").properties().forEach(parameter -> {
            for (int percent : new int[] {5, 50, 95}) {
                // The reference has whole percentiles only, so the allowance is rounded outwards.
                int allowed = (int) Math.ceil(error * Math.sqrt(percent * (100.0 - percent)));
                double found = summary.path("parameters")
                        .path(parameter.getKey())
                        .path(percent == 5 ? "q05" : "q" + percent)
                        .asDouble();
                assertThat(found)
                        .as("%s at %d%%", parameter.getKey(), percent)
                        .isBetween(
                                parameter.getValue().path(percent - allowed - 1).asDouble(Double.NEGATIVE_INFINITY),
                                parameter.getValue().path(percent + allowed - 1).asDouble(Double.POSITIVE_INFINITY));
            }
        });
        Csv ours = Csv.read(run.resolve("field.csv"));
        Csv theirs = Csv.read(folder.resolve("reference.csv"));
        double[] sds = theirs.column("latent_sd");
        double[] means = theirs.column("latent_mean");
        double[] ourSds = ours.column("latent_sd");
        double[] ourMeans = ours.column("latent_mean");
        assertThat(ourSds).hasSameSizeAs(sds);
        for (int cell = 0; cell < sds.length; cell++) {
            assertThat(ourMeans[cell]).as("mean in cell %d", cell).isCloseTo(means[cell], within(error * sds[cell]));
            assertThat(ourSds[cell]).as("sd in cell %d", cell).isCloseTo(sds[cell], within(error * sds[cell]));
        }
    }
}
