package sonde.tests.outside;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.tests.Checkout;
import sonde.tests.Sonde;

/** The command line, without the Python program that holds the function. The rest is tested in python/tests. */
class PythonModelTest {
    private static final String PYTHON = "--set=model={ kind = \"python\" }";

    @TempDir
    Path scratch;

    @Test
    void theProblemCanBeChecked() {
        assertThat(Sonde.warningCodes(Sonde.call("check", Checkout.example("blur"), PYTHON, "--json")
                        .expect(0)
                        .json()))
                .contains("model_class_missing");
    }

    @Test
    void aRunIsRefusedBeforeAnythingIsWritten() {
        Path run = scratch.resolve("run");
        assertThat(Sonde.call("run", Checkout.example("blur"), PYTHON, "--out", run)
                        .expect(2)
                        .err())
                .contains("this model is a Python function");
        assertThat(run).doesNotExist();
    }
}
