package sonde.tests.outside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.engine.api.InverseProblem;
import sonde.engine.api.RunResult;
import sonde.engine.api.SondeRun;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Reference;
import sonde.tests.Sonde;

class CommandModelTest {
    /** Counts its calls in $n, and logs each field. */
    private static final String COUNTED = """
    { read a; read b; read c; } < field.txt
    n=0; [ -f "$1/count" ] && read n < "$1/count"; n=$((n + 1)); echo $n > "$1/count"
    echo "$a $b $c" >> "$1/fields"
    """;

    private static final String ANSWER = "echo \"$a $b $c\" > predictions.txt\n";

    @TempDir
    Path scratch;

    private Mirror mirror() {
        return new Mirror(scratch);
    }

    private Path run() {
        return scratch.resolve("run");
    }

    @Test
    void theDiffusionExampleFindsTheReferenceWithin3000Solves() throws IOException {
        Sonde.run(Checkout.example("command"), run(), "model.command=['python3', 'serve.py']", "model.mode=pipes");
        assertThat(Sonde.summary(run()).at("/surrogate/kind").asText()).isEqualTo("adaptive");
        assertThat(Sonde.summary(run()).at("/evaluations/model").asInt()).isLessThanOrEqualTo(3000);
        Reference.assertAgrees(run(), Checkout.example("diffusion-sin").getParent());
    }

    @Test
    void theExamplesScriptPredictsWhatTheCaseDoes() throws IOException {
        Path original = Checkout.example("diffusion-sin");
        Path predicted = Files.writeString(
                scratch.resolve("predicted.csv"),
                Sonde.call("simulate", Checkout.example("command"), "--field", original.resolveSibling("truth.csv"))
                        .expect(0)
                        .out());
        assertThat(Csv.read(predicted).column("predicted"))
                .containsExactly(
                        Csv.read(original.resolveSibling("noise-free.csv")).column("predicted"), within(1e-4));
    }

    @Test
    void passingFaultsLeaveTheDrawsAlone() throws Exception {
        Sonde.run(mirror().script(COUNTED + """
    case $n in
      50) echo '1.0 ******* 2.0' > predictions.txt; exit ;;
      60) echo "$a $b" > predictions.txt; exit ;;
      70) exit 0 ;;
      80) echo '9 9 9' > predictions.txt; kill -s KILL $$ ;;
      90) sleep 600 & echo $! > "$1/child"; wait ;;
    esac
    """ + ANSWER, "copies = 1", "timeout = '1s'"), run());
        assertThat(Sonde.summary(run()).at("/evaluations/retried").asInt()).isGreaterThanOrEqualTo(5);
        assertThat(Sonde.summary(run()).at("/evaluations/rejected").asInt()).isZero();
        assertThat(Sonde.draws(run())).isEqualTo(mirror().expectedDraws());
        Sonde.await(
                "the hung child to end",
                () -> Mirror.isGone(mirror().lines("child").get(0)));
    }

    /** The first answers are all quick, which would mislead a time-out that was learnt from them. */
    @Test
    void aSimulatorThatIsSlowOnSomeFieldsIsWaitedFor() throws IOException {
        Sonde.run(mirror().script("""
    while read a b c; do
      n=$((n + 1))
      [ $n -lt 20 ] || case $a in *[0-4])
        for k in 1 2 3; do mkdir "$1/slept$k" 2>/dev/null && sleep 1 && break; done ;;
      esac
      echo "$a $b $c"
    done
    """, "mode = 'pipes'", "copies = 2"), run());

        assertThat(scratch.resolve("slept3")).exists();
        assertThat(Sonde.summary(run()).at("/evaluations/retried").asInt()).isZero();
        assertThat(Sonde.draws(run())).isEqualTo(mirror().expectedDraws());
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "echo $a $b > predictions.txt | has 2 numbers, and the data have 3",
                ": | wrote no predictions.txt, which should hold 3"
            })
    void lastingShortOrMissingOutputStopsTheRun(String fault, String cause) throws IOException {
        Path problem = mirror().script(
                        COUNTED + "[ $n -lt 50 ] || { echo 'out of sorts' >&2; " + fault + "; exit; }\n" + ANSWER,
                        "copies = 1",
                        "retries = 1");

        assertThat(Sonde.call("run", problem, "--out", run()).expect(1).err())
                .contains("failed 2 times", cause, "out of sorts", "resume " + run());
    }

    @Test
    void aMissingTemporaryFolderIsNamedAndTheRunResumes() throws Exception {
        Path problem = mirror().script("while read line; do echo $line; done", "mode = 'pipes'", "retries = 0");
        ProcessBuilder builder = Sonde.process(
                scratch.resolve("log"), List.of("-XX:TieredStopAtLevel=1"), "run", problem, "--out", run());
        builder.environment().put("TMPDIR", scratch.resolve("missing").toString());

        assertThat(builder.start().waitFor()).isEqualTo(1);
        assertThat(scratch.resolve("log")).content().contains("in " + scratch.resolve("missing"), "set TMPDIR");

        Sonde.call("resume", run()).expect(0);
        assertThat(Sonde.draws(run())).isEqualTo(mirror().expectedDraws());
    }

    @Test
    void aProgramOnPipesIsStartedAgainAfterEachMishap() throws IOException {
        Sonde.run(mirror().script("""
    echo started >> "$1/starts"
    while read a b c; do
      n=0; [ -f "$1/count" ] && read n < "$1/count"; n=$((n + 1)); echo $n > "$1/count"
      case $n in
        50) printf '9 9 9\\n9 9 9\\n' ;;
        60) echo "$a $b" ;;
        70) kill -s KILL $$ ;;
        *) echo '# a remark'; echo "$a $b $c" ;;
      esac
    done
    """, "mode = 'pipes'", "copies = 1"), run());
        assertThat(mirror().lines("starts")).hasSize(4);
        assertThat(Sonde.draws(run())).isEqualTo(mirror().expectedDraws());
    }

    /** With the default time-out of an hour, this ends only if the exit itself is noticed. */
    @Test
    void aCrashIsNamedThoughAChildHoldsThePipes() throws Exception {
        Path problem = mirror().script(
                        "exec 3<&0; sleep 600 <&3 & echo $! >> \"$1/children\"; read line; sleep 0.2; echo 'no licence' >&2; exit 1",
                        "mode = 'pipes'",
                        "copies = 1",
                        "retries = 0");
        assertThat(Sonde.call("run", problem, "--out", run()).expect(1).err())
                .contains("it ended with exit status 1", "no licence");
        Sonde.await(
                "the children to end", () -> mirror().lines("children").stream().allMatch(Mirror::isGone));
    }

    @Test
    void aLastingFaultStopsTheRunWhichResumesWithoutPayingTwice() throws IOException {
        Path problem = mirror().script(
                        COUNTED + "[ $n -lt 70 ] || { echo 'no licence' >&2; b='*******'; }\n" + ANSWER,
                        "copies = 1",
                        "retries = 1");
        assertThat(Sonde.call("run", problem, "--out", run()).expect(1).err())
                .contains(
                        "failed 2 times",
                        "'*******'",
                        "1 of the 3 predictions",
                        "no licence",
                        "resume",
                        run().resolve("failures").toString());
        try (Stream<Path> kept = Files.list(run().resolve("failures"))) {
            Path failure = kept.findAny().orElseThrow();
            assertThat(failure.resolve("error.txt")).content().contains("no licence");
            assertThat(mirror().lines("fields").stream().skip(69))
                    .contains(String.join(" ", Files.readAllLines(failure.resolve("field.txt"))));
        }
        List<String> paid = mirror().lines("fields").subList(0, 69);
        String hashes = Files.readString(run().resolve("inputs/model.sha256"));

        mirror().script(COUNTED + "b=7\n" + ANSWER);
        assertThat(Sonde.call("resume", run(), "--model-files", scratch)
                        .expect(1)
                        .err())
                .contains("the model has changed", "prediction 2");
        assertThat(run().resolve("inputs/model.sha256")).hasContent(hashes);

        mirror().script(COUNTED + ANSWER);
        Files.delete(scratch.resolve("fields"));
        Sonde.call("resume", run(), "--model-files", scratch).expect(0);
        assertThat(mirror().lines("fields"))
                .doesNotHaveDuplicates()
                .filteredOn(paid::contains)
                .as("only the replay")
                .hasSize(1);
        assertThat(run().resolve("inputs/model.sha256"))
                .content()
                .isNotEqualTo(hashes)
                .endsWith("  sim.sh\n");
        assertThat(Sonde.draws(run())).isEqualTo(mirror().expectedDraws());

        Files.delete(scratch.resolve("fields"));
        Sonde.call("report", run()).expect(0);
        assertThat(mirror().lines("fields")).isEmpty();
    }

    @Test
    void nanAnExitCodeAndOnFailureAreTheSameCountedRejection() throws IOException {
        String script = "while read a b c; do case $a in [2-9].*|1.[6-9]*) %s ;; esac; echo $a $b $c; done";
        String pipes = "mode = 'pipes'";
        Sonde.run(mirror().script(script.formatted("a=NaN"), pipes), run());
        assertThat(Sonde.summary(run()).at("/evaluations/rejected").asInt()).isPositive();
        assertThat(Sonde.summary(run()).at("/evaluations/retried").asInt()).isZero();
        assertThat(Sonde.warningCodes(Sonde.summary(run()))).contains("unsolvable_fields");
        assertThat(Csv.read(run().resolve("field.csv")).column("q99")[0]).isLessThan(1.6);
        assertThat(Sonde.draws(Sonde.run(
                        mirror().script(
                                        script.formatted("case $a in *[0-4]) echo NaN ;; esac; exit 7"),
                                        pipes,
                                        "reject_exit_codes = [7]"),
                        scratch.resolve("coded"))))
                .isEqualTo(Sonde.draws(run()));
        assertThat(Sonde.draws(Sonde.run(
                        mirror().script(
                                        script.formatted("exit 1"),
                                        pipes,
                                        "on_failure = 'reject'",
                                        "retries = 0",
                                        "copies = 1"),
                        scratch.resolve("broken"))))
                .isEqualTo(Sonde.draws(run()));
    }

    @Test
    void anOutageIsNeverTakenForARejection() throws IOException {
        Path problem = mirror().script(
                        "while read line; do n=$((n + 1)); [ -f \"$1/down\" ] && exit 1; [ $n = 50 ] && [ ! -f \"$1/mended\" ] && : > \"$1/down\"; echo $line; done",
                        "mode = 'pipes'",
                        "copies = 1",
                        "retries = 0",
                        "on_failure = 'reject'");
        assertThat(Sonde.call("run", problem, "--out", run()).expect(1).err())
                .contains("on a field that it solved before");
        Files.move(scratch.resolve("down"), scratch.resolve("mended"));
        Sonde.call("resume", run()).expect(0);
        assertThat(Sonde.draws(run())).isEqualTo(mirror().expectedDraws());
    }

    @Test
    void aModelThatHasNeverWorkedRejectsNothing() throws IOException {
        Path problem = mirror().script("exit 1", "retries = 0", "on_failure = 'reject'");
        assertThat(Sonde.call("run", problem, "--out", run()).expect(1).err()).contains("has yet to solve any field");
    }

    @Test
    void onlyCheckWithSolveStartsTheProgramAndItSeesItsFilesAndArguments() throws IOException {
        Files.createDirectories(scratch.resolve("mesh/fine"));
        Files.writeString(scratch.resolve("mesh/fine/data.csv"), "nodes\n");
        Files.writeString(
                scratch.resolve("sim.sh"),
                "{ echo \"$2\"; cat mesh/fine/data.csv parameters.txt cells.csv data.csv; } >> \"$1/seen\"; cat in/k.dat");
        Path problem = mirror().problem("kind = 'command'\ncommand = ['sh', 'sim.sh', '" + scratch
                + "', '$(a b); *']\nfiles = ['mesh/']\ninput = 'in/k.dat'\noutput = '-'\n[parameters]\nshift = 2.5");
        Sonde.call("check", problem).expect(0);
        assertThat(mirror().lines("seen")).isEmpty();
        Sonde.call("check", problem, "--solve").expect(0);
        assertThat(mirror().lines("seen"))
                .containsExactly(
                        "$(a b); *", "nodes", "shift 2.5", "x", "0.5", "1.5", "2.5", "value", "1.2", "0.8", "1.5");
    }

    @Test
    void dataOutOfThePriorsReachAreWarnedOfOnceTheRunBegins() throws IOException {
        Path problem = mirror().script("while read line; do echo 0.001 0.001 0.001; done", "mode = 'pipes'");
        assertThat(Sonde.call("run", problem, "--out", run()).expect(0).err()).containsOnlyOnce("about 1,000 times");
        assertThat(Sonde.warningCodes(Sonde.summary(run()))).contains("data_scale");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "model.command=sh sim.sh | no shell reads it",
                "model.files=['../secret'] | without '..'",
                "model.files=['absent.txt'] | absent.txt, which is not among",
                "model.timeout=soon | with its unit",
                "model.reject_exit_codes=[0] | from 1 to 255",
                "model.on_failure=ignore | one of stop, reject",
                "model.url=x | unknown key",
                "parameters.length=1 | cannot be called length"
            })
    void badKeysAreNamed(String override, String cause) throws IOException {
        assertThat(Sonde.call("check", mirror().script(""), "--set", override)
                        .expect(2)
                        .err())
                .contains(override, cause);
    }

    @Test
    void killingSondeLeavesNoProcessOrFolderBehind() throws Exception {
        Path problem = mirror().script(
                        "pwd > \"$1/where\"; sleep 600 & printf '%s\\n' $$ $! > \"$1/pids\"; wait", "copies = 1");
        Process sonde = Sonde.process(
                        scratch.resolve("log"), List.of("-XX:TieredStopAtLevel=1"), "run", problem, "--out", run())
                .start();
        try {
            Sonde.await("the solve", () -> mirror().lines("pids").size() == 2);
        } finally {
            sonde.destroyForcibly().waitFor();
        }
        Sonde.await(
                "the clearing up",
                () -> mirror().lines("pids").stream().allMatch(Mirror::isGone)
                        && !Files.exists(Path.of(mirror().lines("where").get(0))));
    }

    @Test
    void aRunIsInterruptedInTheMiddleOfALongSolve() throws Exception {
        // Once several copies share the count it can slip back, so the long solve marks that it has been.
        Path problem =
                mirror().script(COUNTED + "[ $n != 50 ] || ! mkdir \"$1/slept\" || sleep 600\n" + ANSWER, "copies = 1");
        try (SondeRun started = InverseProblem.read(problem).createRun(run())) {
            CompletableFuture<RunResult> result =
                    CompletableFuture.supplyAsync(() -> started.sample(1, progress -> {}));
            Sonde.await("the long solve", () -> Files.exists(scratch.resolve("slept")));
            started.interrupt();
            assertThat(result.get().summaryJson()).contains("\"interrupted\"");
        }
        try (SondeRun resumed = SondeRun.resume(run(), Map.of("model.copies", 3))) {
            assertThat(resumed.sample(2, progress -> {}).draws("xi.1")).hasDimensions(2, 40);
        }
        assertThat(Sonde.draws(run())).isEqualTo(mirror().expectedDraws());
    }

    @Test
    void aCommandThatNamesDataCsvGetsTheDataInUse() throws IOException {
        Files.writeString(scratch.resolve("sim.sh"), "cat \"$2\" > \"$1/seen\"; cp field.txt predictions.txt");
        Path problem = mirror().problem("kind = 'command'\ncommand = ['sh', 'sim.sh', '" + scratch + "', 'data.csv']");
        Path other = Files.writeString(scratch.resolve("other.csv"), "value\n4\n5\n6\n");

        Sonde.call("check", problem, "--solve", "--data", other).expect(0);
        assertThat(mirror().lines("seen")).containsExactly("value", "4", "5", "6");

        Sonde.call("check", problem, "--solve", "--data", other, "--set", "model.files=['data.csv']")
                .expect(0);
        assertThat(mirror().lines("seen")).containsExactly("value", "1.2", "0.8", "1.5");
    }

    @Test
    void whatDecidesRejectionsCannotChangeOnceThereAreSome() throws IOException {
        String script = "while read a b c; do case $a in [2-9].*) exit 1 ;; esac; echo $a $b $c; done";
        String[] keys = {"mode = 'pipes'", "on_failure = 'reject'", "retries = 0", "timeout = '60s'"};
        Sonde.run(mirror().script(script, keys), run());

        assertThat(Sonde.call("resume", run(), "--set", "model.timeout=2h")
                        .expect(2)
                        .err())
                .contains("another model.timeout", "which fields are rejected");
        Sonde.call("resume", run(), "--set", "model.timeout=60s", "--model-files", scratch)
                .expect(0);
        mirror().script(script.replace("exit 1", ":"), keys);
        assertThat(Sonde.call("resume", run(), "--model-files", scratch)
                        .expect(2)
                        .err())
                .contains("other files", "which fields are rejected");

        Path spared = Sonde.run(scratch.resolve("problem.toml"), scratch.resolve("spared"));
        Sonde.call("resume", spared, "--set", "model.timeout=2h").expect(0);
    }
}
