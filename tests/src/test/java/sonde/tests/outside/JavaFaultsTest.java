package sonde.tests.outside;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelContext;
import sonde.api.Residuals;
import sonde.tests.Sonde;

/** What a user's class throws is told as the model's failure, however the class is called. */
class JavaFaultsTest {
    private static final AtomicInteger SOLVES_LEFT = new AtomicInteger();

    /** Mirrors the field while it has solves left, and fails on any residual. */
    public static final class Faulty implements ForwardModel, Residuals {
        private final ModelContext context;

        public Faulty(ModelContext context) {
            this.context = context;
        }

        private void fail() {
            if ("Error".equals(context.config().get("fault"))) {
                throw new UnsatisfiedLinkError("broken with " + context.scalars());
            }
            throw new IllegalStateException("broken with " + context.scalars());
        }

        @Override
        public int outputs() {
            return 3;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            if (SOLVES_LEFT.decrementAndGet() < 0) {
                fail();
            }
            states(fields, predictions);
        }

        @Override
        public int cellOf(int output) {
            return output;
        }

        @Override
        public int[][] stencils() {
            return new int[][] {{0}, {1}, {2}};
        }

        @Override
        public void states(FieldBlock fields, double[] states) {
            Arrays.setAll(states, at -> fields.values()[at]);
        }

        @Override
        public void residuals(FieldBlock field, double[] state, double[] residuals) {
            fail();
        }

        @Override
        public void jacobians(FieldBlock field, double[] state, double[] byField, double[] byState) {
            fail();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "Error, 0, model.cost=0",
        "Error, 50, model.cost=0",
        "Exception, 0, model.cost=0",
        "Error, 50, model.cost=1",
        "Error, 9999, sampler.method=pickle",
        "Exception, 9999, sampler.method=pickle"
    })
    void aFaultIsTheModelsAndHasItsPlace(String fault, int solves, String way, @TempDir Path folder)
            throws IOException {
        Path problem = new Mirror(folder)
                .problem("kind = 'java'\nclass = '" + Faulty.class.getName() + "'\nretries = 0\nconfig.fault = '"
                        + fault + "'\n[parameters]\nshift = 1\ngain = 2");
        if (way.contains("pickle")) {
            Files.writeString(
                    problem,
                    Files.readString(problem)
                            .replaceFirst("(?s)\\[sampler].*", "[sampler]\nresidual_variance = 1\nprior_runs = 20\n"));
        }
        SOLVES_LEFT.set(solves);

        assertThat(Sonde.call("run", problem, "--out", folder.resolve("run"), "--set", way)
                        .expect(1)
                        .err())
                .contains("error: the model failed", fault + ": broken with [shift, gain]", "JavaFaultsTest.java:")
                .doesNotContain("Sonde itself", "\tat ");
    }
}
