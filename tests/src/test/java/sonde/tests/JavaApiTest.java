package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import sonde.engine.api.InverseProblem;
import sonde.engine.api.RunResult;
import sonde.engine.api.SondeException;
import sonde.engine.api.SondeRun;
import sonde.storage.RunFolder;

/** The life of a run in a user's program. */
@Timeout(value = 180, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class JavaApiTest {
    private static final int ENDLESS = 1_000_000_000;

    @TempDir
    Path folder;

    private SondeRun create(int steps) {
        return InverseProblem.read(Checkout.example("blur"))
                .set("field.modes", 3)
                .set("sampler.chains", 2)
                .set("stop.steps", steps)
                .createRun(folder);
    }

    private boolean hasWriter() {
        return new RunFolder(folder).hasWriter();
    }

    @Test
    void aSecondCloseLeavesTheNextWriterAlone() {
        SondeRun first = create(20);
        first.close();
        try (SondeRun second = SondeRun.resume(folder, Map.of())) {
            first.close();

            assertThat(hasWriter()).isTrue();
            assertThatThrownBy(() -> first.sample(1, progress -> {})).isInstanceOf(IllegalStateException.class);
            assertThat(second.sample(1, progress -> {}).draws("xi.1")).hasDimensions(2, 20);
        }
    }

    @Test
    void closeInterruptsSamplingAndWaitsForIt() throws Exception {
        SondeRun run = create(ENDLESS);
        CountDownLatch begun = new CountDownLatch(1);
        CompletableFuture<RunResult> result =
                CompletableFuture.supplyAsync(() -> run.sample(1, progress -> begun.countDown()));
        begun.await();

        run.close();

        assertThat(Sonde.summary(folder).path("status").asText()).isEqualTo("interrupted");
        assertThat(hasWriter()).isFalse();
        assertThat(result.get().converged()).isFalse();
    }

    @Test
    void theListenerMayCloseTheRun() {
        SondeRun run = create(ENDLESS);

        assertThat(run.sample(1, progress -> run.close()).summaryJson()).contains("\"interrupted\"");
        assertThat(hasWriter()).isFalse();
    }

    @Test
    void whatTheListenerThrowsFailsTheRun() {
        RuntimeException fault = new IllegalStateException("no window");
        try (SondeRun run = create(20)) {
            assertThatThrownBy(() -> run.sample(1, progress -> {
                        throw fault;
                    }))
                    .isInstanceOf(SondeException.class)
                    .hasMessageContaining("the listener failed")
                    .hasCause(fault);
        }
    }

    @Test
    void extendingRemovesTheOldReportAndGivesWarningsByCode() {
        create(20).close();
        Sonde.call("resume", folder).expect(0);
        assertThat(folder.resolve("report.html")).exists();

        try (SondeRun run = SondeRun.resume(folder, Map.of("stop.steps", 30))) {
            assertThat(run.sample(1, progress -> {}).warnings())
                    .filteredOn(warning -> warning.code().equals("not_converged"))
                    .singleElement()
                    .matches(warning -> warning.message().contains("sonde resume"));
        }
        assertThat(folder.resolve("report.html")).doesNotExist();
    }
}
