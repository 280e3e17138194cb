package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.problem.Submission;
import sonde.tests.outside.Mirror;

/** Problems that are past a limit or too large for the heap, and one that only looks it. */
class LimitsTest {
    private static final String FACIES = IntStream.rangeClosed(1, 17)
            .mapToObj(code -> code + "=" + code)
            .collect(Collectors.joining(",", "field.facies={", "}"));

    @TempDir
    Path scratch;

    private String refusal(Object... options) throws Exception {
        return refusalOf("run", Checkout.example("diffusion-sin"), "--out", scratch.resolve("run"), List.of(options));
    }

    private String refusalOf(Object... arguments) throws Exception {
        Path log = Files.createTempFile(scratch, "log", null);
        assertThat(Sonde.process(log, List.of("-Xmx96m", "-XX:TieredStopAtLevel=1"), arguments)
                        .start()
                        .waitFor())
                .as(Files.readString(log))
                .isEqualTo(2);
        assertThat(scratch.resolve("run")).doesNotExist();
        return Files.readString(log);
    }

    @Test
    void aProblemThatCannotFitIsRefusedWithWhatToLower() throws Exception {
        assertThat(refusal("--set", "field.x.cells=100000", "--set", "sampler.chains=1024"))
                .contains("lower sampler.chains", "SONDE_JAVA_OPTS=-Xmx2g");
    }

    @ParameterizedTest
    @CsvSource({"150000, use fewer rows of data", "2500000, keep only the rows"})
    void soAreTooManyRows(int rows, String remedy) throws Exception {
        assertThat(refusal(
                        "--data",
                        Files.writeString(scratch.resolve("long.csv"), "x,t,value\n" + "1,1,1\n".repeat(rows))))
                .contains(remedy, "SONDE_JAVA_OPTS");
    }

    @ParameterizedTest
    @ValueSource(strings = {"aquifer", "channels"})
    void soIsAGridThatTheModelCouldNotPrepare(String example) throws Exception {
        assertThat(refusalOf(
                        "check", Checkout.example(example), Sonde.sets("field.x.cells=1000", "field.y.cells=1000")))
                .contains("use fewer cells", "SONDE_JAVA_OPTS");
    }

    @Test
    void soIsATableThatAnOptionNames() throws Exception {
        assertThat(refusalOf("simulate", Checkout.example("diffusion-sin"), "--field", zeros("field.csv", 30 << 20)))
                .contains("field.csv", "keep only the rows");
    }

    private Path zeros(String name, long bytes) throws IOException {
        try (RandomAccessFile file = new RandomAccessFile(scratch.resolve(name).toFile(), "rw")) {
            file.setLength(bytes);
        }
        return scratch.resolve(name);
    }

    /** A file that is just past a limit, by the name that the table below gives it. */
    private Path make(String name) throws IOException {
        Path path = scratch.resolve(name);
        return switch (name) {
            case "huge.csv" -> zeros(name, (256 << 20) + 1);
            case "9.csv" -> Files.writeString(path, "1,2,3\n".repeat(9));
            case "4001.csv" -> Files.writeString(path, "1,2,3\n".repeat(4001));
            case "17.csv" ->
                Files.writeString(
                        path,
                        IntStream.rangeClosed(1, 17)
                                .mapToObj(code -> code + ",1\n")
                                .collect(Collectors.joining()));
            case "wide.csv" -> Files.writeString(path, ("0,".repeat(5418) + "1\n").repeat(387));
            default -> throw new IllegalArgumentException(name);
        };
    }

    /** A word with = is an override, and a name after @ is a file to make. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        diffusion-sin | data.file=@huge.csv                      | larger than 256 MB
        diffusion-sin | field.x.cells=1000001                    | field.x.cells must be a whole number from 1 to 1,000,000
        aquifer       | field.x.cells=101 field.y.cells=9901     | 1,000,001 cells, and the limit is 1,000,000; use fewer
        diffusion-sin | field.x.cells=40001 prior.length=fit     | at most 40,000 cells, and the field has 40,001; use fewer
        diffusion-sin | field.modes=4097                         | field.modes must be a whole number from 1 to 4,096
        diffusion-sin | field.tail_modes=4097                    | field.tail_modes must be a whole number from 0 to 4,096
        channels      | prior.count=9                            | prior.count must be a whole number from 10 to 4,000
        channels      | prior.count=4001                         | prior.count must be a whole number from 10 to 4,000
        channels      | field.x.cells=256 prior.count=2049       | room for only 2,048 snapshots
        learnt        | prior.snapshots=@9.csv                   | 10 to 4,000 snapshots, and this file holds 9
        learnt        | prior.snapshots=@4001.csv                | 10 to 4,000 snapshots, and this file holds 4,001
        channels      | prior.training_image=@wide.csv           | 2,097,153 cells, and the limit is 2,097,152
        channels      | prior.training_image=@17.csv FACIES      | more than 16 different values
        plain         | sampler.method=rpickle                   | at most 8,000 cells, and the field has 8,001; use fewer
        diffusion-sin | sampler.chains=1025                      | sampler.chains must be a whole number from 1 to 1,024
        diffusion-sin | sampler.temperatures=65                  | sampler.temperatures must be a whole number from 1 to 64
        diffusion-sin | sampler.warmup=100000001                 | sampler.warmup must be a whole number from 0 to 100,000,000
        diffusion-sin | sampler.thin=1000001                     | sampler.thin must be a whole number from 1 to 1,000,000
        diffusion-sin | stop.ess=1000001                         | stop.ess must be from 1 to 1,000,000
        diffusion-sin | stop.steps=1000000000001                 | stop.steps must be a whole number from 1 to 1,000,000,000,000
        diffusion-sin | stop.max_steps=1000000000001             | stop.max_steps must be a whole number from 1 to 1,000,000,000,000
        diffusion-sin | stop.draws=1000000000001                 | stop.draws must be a whole number from 1 to 1,000,000,000,000
        diffusion-sin | surrogate.level=8                        | surrogate.level must be a whole number from 1 to 7
        diffusion-sin | surrogate.level=7 field.modes=12         | points, too many to hold; lower surrogate.level
        diffusion-sin | --threads 1025                           | --threads 1025: give a number from 1 to 1024
        deck          | model.files=deck                         | deck holds more than 10,000 files
        command       | model.copies=4097                        | model.copies must be a whole number from 1 to 4,096
        """)
    void onePastALimitIsRefused(String problem, String words, String message) throws IOException {
        List<String> options = new ArrayList<>();
        for (String word : words.replace("FACIES", FACIES).split(" ", -1)) {
            int file = word.indexOf('@');
            String given = file < 0 ? word : word.substring(0, file) + make(word.substring(file + 1));
            options.addAll(word.contains("=") ? Sonde.sets(given) : List.of(given));
        }
        Path run = scratch.resolve("run");
        assertThat(Sonde.call("run", problem(problem), "--out", run, options)
                        .expect(2)
                        .err())
                .contains(message);
        assertThat(run).doesNotExist();
    }

    private Path problem(String name) throws IOException {
        Files.writeString(scratch.resolve("data.csv"), "x,y,t,value,head\n0.5,0.5,1,1,1\n");
        Files.writeString(scratch.resolve("edge.csv"), "x,y,kind,value\n0,0.5,head,1\n");
        String model = switch (name) {
            case "learnt" -> "model = { kind = 'diffusion', left = 1 }\nfield.x = { from = 0, to = 1, cells = 3 }\n";
            case "plain" ->
                "model = { kind = 'darcy', boundary = 'edge.csv' }\n"
                        + "field = { x = { from = 0, to = 127, cells = 127 }, y = { from = 0, to = 63, cells = 63 } }\n";
            case "deck" -> {
                Path deck = Files.createDirectory(scratch.resolve("deck"));
                for (int k = 0; k <= 10_000; k++) {
                    Files.createFile(deck.resolve("card" + k));
                }
                yield "model = { kind = 'command', command = ['true'] }\nfield.x = { from = 0, to = 1, cells = 3 }\n";
            }
            default -> "";
        };
        return model.isEmpty()
                ? Checkout.example(name)
                : Files.writeString(scratch.resolve("problem.toml"), model + "data.file = 'data.csv'\n");
    }

    @Test
    void aLargeGridIsNotChargedForAllPairsOfCells() throws IOException {
        Path problem = new Mirror(scratch).script("");
        ProblemFiles files = new ProblemFiles(
                problem,
                Optional.empty(),
                List.of(
                        "field.x.cells=400",
                        "field.y={ from = 0, to = 1, cells = 250 }",
                        "field.modes=300",
                        "sampler.method=auto"));
        assertThat(Submission.read(files, needs -> {}).needs().memoryBytes()).isBetween(50_000_000L, 2_000_000_000L);
    }
}
