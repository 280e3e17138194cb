package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelContext;
import sonde.api.ModelOutage;
import sonde.inference.lanes.Blocks;

/** Small models that mislead a surrogate. The right answers come from quadrature or a closed form. */
class SurrogateTrustTest {
    @TempDir
    Path scratch;

    /** Two cells, and one scalar that is 0 unless the problem has it. */
    public static final class TwoCells implements ForwardModel {
        private final String form;
        private final int rows;
        private final Random random = new Random(1);

        public TwoCells(ModelContext context) {
            form = (String) context.config().get("form");
            rows = context.rows();
        }

        @Override
        public int outputs() {
            return rows;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) throws ModelOutage {
            int lanes = fields.lanes();
            for (int c = 0; c < lanes; c++) {
                double a = fields.values()[c];
                double b = fields.values()[lanes + c];
                double share = fields.scalar("share", c, 0);
                if (share < 0 || share > 1) {
                    throw new ModelOutage("share = " + share + " is outside its prior");
                }
                Blocks.set(
                        predictions,
                        lanes,
                        c,
                        switch (form) {
                            case "kink" -> new double[] {Math.abs(a - b), a + b};
                            case "clip" -> new double[] {Math.min(a, 1), b};
                            case "cliff" -> new double[] {Math.abs(a) < 0.1 ? 1 : 1e18 * Math.exp(a * b), 1};
                            case "random" ->
                                new double[] {a + 0.02 * random.nextGaussian(), b + 0.02 * random.nextGaussian()};
                            default -> new double[] {a, b, share};
                        });
            }
        }
    }

    private Sonde.Result run(String form, String data, double noise, int seed, String... overrides) throws IOException {
        Files.writeString(scratch.resolve("data.csv"), "value\n" + data.replace(' ', '\n') + "\n");
        Path problem = Files.writeString(
                scratch.resolve("problem.toml"), """
                model = { kind = "java", class = "%s", cost = 0.001, config = { form = "%s" } }
                data.file = "data.csv"
                field = { x = { from = 0, to = 1, cells = 2 }, transform = "none", modes = 2 }
                prior = { mean = 0, sd = 1, length = 0.5 }
                noise.sd = %s
                surrogate.kind = "adaptive"
                """.formatted(TwoCells.class.getName(), form, noise));
        return Sonde.call(
                "run", problem, "--out", scratch.resolve("run"), "--quiet", "--seed", seed, Sonde.sets(overrides));
    }

    private JsonNode summary() throws IOException {
        return Sonde.summary(scratch.resolve("run"));
    }

    /** Allows the tolerance of trust beside the Monte Carlo error. */
    private void assertCell(int cell, double mean, double sd) throws IOException {
        Csv field = Csv.read(scratch.resolve("run/field.csv"));
        double error = 4.5 / Math.sqrt(summary().path("min_ess").asDouble());
        assertThat(field.column("mean")[cell]).isCloseTo(mean, within((0.1 + error) * sd));
        assertThat(field.column("sd")[cell]).isCloseTo(sd, within((0.05 + error) * sd));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aKinkAtTheModeGivesTheRightPosterior(int seed) throws IOException {
        run("kink", "0 0.5", 0.05, seed).expect(0);

        assertCell(0, 0.2498, 0.0353);
        assertCell(1, 0.2498, 0.0353);
        assertThat(Sonde.warningCodes(summary())).doesNotContain("not_repeatable");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aPlateauBeyondTheDrawsIsSampledOnTheTrueModel(int seed) throws IOException {
        run("clip", "0.975 0.5", 0.01, seed, "stop.max_steps=3000");

        assertThat(summary().at("/surrogate/exact").asBoolean()).isTrue();
        if (summary().path("converged").asBoolean()) {
            assertCell(0, 1.227, 0.376);
            assertCell(1, 0.5, 0.01);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPlateauThatTheBudgetCannotReachIsNotTrusted(boolean exact) throws IOException {
        assertThat(run("clip", "0.975 0.5", 0.01, 1, "surrogate.budget=5000", "surrogate.exact=" + exact)
                        .expect(3)
                        .err())
                .contains("far outside these draws");
        assertThat(summary().at("/surrogate/trusted").asBoolean()).isFalse();
    }

    /** The tangent at the mode is flat, and nearly all the fields that it leads to have astronomical predictions. */
    @Test
    void absurdSolvesLeaveAnUntrustedRunThatCanBeResumed() throws IOException {
        run("cliff", "1 1", 0.01, 1, "surrogate.budget=1200", "sampler.chains=8")
                .expect(3);

        assertThat(Sonde.warningCodes(summary()))
                .contains("untrusted_surrogate")
                .doesNotContain("poor_fit");
        assertThat(summary().path("draws").asInt()).isPositive();
        Sonde.call("resume", scratch.resolve("run")).expect(3);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aModelThatIsNotRepeatableIsNamed(int seed) throws IOException {
        run("random", "0.5 -0.3", 0.05, seed, "sampler.chains=8").expect(0);

        assertThat(Sonde.warningCodes(summary())).contains("not_repeatable");
        assertCell(0, 0.498, 0.05);
        assertCell(1, -0.298, 0.05);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void aScalarStaysWithinItsPrior(int seed) throws IOException {
        String kind = List.of("adaptive", "chaos", "none").get(seed % 3);
        run(
                        "scalar",
                        "0.5 -0.3 0.99",
                        0.05,
                        seed,
                        "parameters.share=uniform(0, 1)",
                        "surrogate.kind=" + kind,
                        "sampler.chains=8")
                .expect(0);

        JsonNode share = summary().at("/parameters/share");
        double error = 4.5 * 0.032 / Math.sqrt(share.path("ess_bulk").asDouble());
        assertThat(share.path("mean").asDouble()).isCloseTo(0.956, within(error));
        assertThat(share.path("sd").asDouble()).isCloseTo(0.032, within(error));
        assertCell(0, 0.498, 0.05);
    }
}
