package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The default settings against reference posteriors and noise-free predictions. */
class ReferenceTest {
    @TempDir
    Path scratch;

    static Path folder(String name) {
        return name.equals("arrenaes")
                ? Checkout.publicData("arrenaes")
                : Checkout.problem(name).getParent();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"diffusion-sin", "diffusion-step", "diffusion-precise", "seismic", "seismic-smooth", "arrenaes"})
    void theDefaultsConvergeOnTheReference(String name) throws IOException {
        Path run = Sonde.run(folder(name).resolve("problem.toml"), scratch.resolve("run"));
        assertThat(Sonde.summary(run).path("converged").asBoolean()).isTrue();
        assertThat(Sonde.summary(run).path("kernels").asText()).isEqualTo("vector");
        assertThat(Sonde.warningCodes(Sonde.summary(run))).doesNotContain("several_modes", "data_scale");
        Reference.assertAgrees(run, folder(name));
    }

    @Test
    void theComparisonCanFail() throws IOException {
        Path run = Sonde.run(
                Checkout.example("diffusion-sin"), scratch.resolve("run"), "prior.variance=inverse-gamma(3, 2)");
        assertThatThrownBy(() -> Reference.assertAgrees(run, folder("diffusion-sin")))
                .hasMessageContaining("variance at");
    }

    @ParameterizedTest
    @CsvSource({
        "diffusion-sin,0.1",
        "diffusion-step,0.1",
        "diffusion-precise,0.02",
        "seismic,0.002",
        "seismic-smooth,0.002",
        "seismic-rough,0.002"
    })
    void simulateIsWithinATwentiethOfTheNoise(String name, double noise) throws IOException {
        Path folder = folder(name);
        double[] ours = Csv.of(
                        Sonde.call("simulate", folder.resolve("problem.toml"), "--field", folder.resolve("truth.csv"))
                                .expect(0)
                                .out())
                .column("predicted");
        double[] theirs = Csv.read(folder.resolve("noise-free.csv")).column("predicted");
        assertThat(ours).hasSameSizeAs(theirs);
        assertThat(Math.sqrt(IntStream.range(0, ours.length)
                        .mapToDouble(i -> Math.pow(ours[i] - theirs[i], 2))
                        .average()
                        .orElseThrow()))
                .isLessThan(noise / 20);
    }
}
