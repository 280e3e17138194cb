package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.Residuals;

/** A user's class gets the PICKLE methods by implementing {@link Residuals}. */
class OwnResidualsTest {
    /** The state is twice the field, and the one datum is that of the first cell. */
    public static final class Doubling implements ForwardModel, Residuals {
        @Override
        public int outputs() {
            return 1;
        }

        @Override
        public int cellOf(int output) {
            return 0;
        }

        @Override
        public int[][] stencils() {
            return new int[][] {{0}, {1}};
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            states(fields, predictions);
        }

        @Override
        public void states(FieldBlock fields, double[] states) {
            Arrays.setAll(states, at -> 2 * fields.values()[at]);
        }

        @Override
        public void residuals(FieldBlock field, double[] state, double[] residuals) {
            Arrays.setAll(residuals, cell -> state[cell] - 2 * field.values()[cell]);
        }

        @Override
        public void jacobians(FieldBlock field, double[] state, double[] byField, double[] byState) {
            Arrays.fill(byField, -2);
            Arrays.fill(byState, 1);
        }
    }

    /** The cells are independent, so the first sees 2 × field = 3 with the residual's variance of 1: N(6/5, 1/5). */
    @Test
    void theMeasuredCellHasItsExactPosterior(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("data.csv"), "value\n3\n");
        Path run = Sonde.run(
                Files.writeString(folder.resolve("problem.toml"), """
model = { kind = "java", class = "%s" }
data.file = "data.csv"
field = { x = { from = 0, to = 2, cells = 2 }, modes = 2, transform = "none" }
prior = { mean = 0, sd = 1, length = 0.001 }
sampler = { method = "rpickle", residual_variance = 1, prior_runs = 200, chains = 16 }
stop.draws = 4000
""".formatted(Doubling.class.getName())),
                folder.resolve("run"));
        Csv field = Csv.read(run.resolve("field.csv"));
        assertThat(field.column("mean")[0]).isCloseTo(1.2, within(4 * Math.sqrt(0.2 / 4000)));
        assertThat(field.column("sd")[0]).isCloseTo(Math.sqrt(0.2), within(4 * Math.sqrt(0.2 / 8000)));
    }
}
