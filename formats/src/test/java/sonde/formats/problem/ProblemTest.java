package sonde.formats.problem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.table.Table;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.distribution.Distributions;
import sonde.inference.noise.IndependentNoise;
import sonde.inference.posterior.Parameter;
import sonde.inference.prior.KernelPrior;

class ProblemTest {
    private static final String TOML = """
            [model]
            kind = "rays"
            [data]
            file = "d.csv"
            [field]
            z = { from = 0, to = 30, cells = 10 }
            [prior]
            median = "log-uniform(1000, 3300)"
            """;
    private static final String DATA = "z,time\n1,0.5\n2,1.5\n3,2.5\n";
    private static final List<ModelSchema> MODELS =
            List.of(new ModelSchema("rays", "velocity", List.of("z"), "time", List.of(), List.of("shift")));

    private static SourceFile file(String name, String text) {
        return new SourceFile(name, text.getBytes(StandardCharsets.UTF_8));
    }

    private static Problem read(String toml, String data, String... overrides) {
        return Problem.read(Experiment.read(
                new Settings(file("p.toml", toml), List.of(overrides), List.of()), key -> file("d.csv", data), MODELS));
    }

    private static KernelPrior prior(Problem problem) {
        return ((KernelField) problem.fieldPrior()).prior();
    }

    @Test
    void whatIsLeftOutGetsBroadPriors() {
        Problem problem = read(TOML, DATA);
        assertThat(problem.experiment().settings().chosen())
                .containsEntry("prior.length", "log-uniform(1, 30)")
                .containsEntry("prior.sd", "log-uniform(0.02, 2)")
                .containsEntry("noise.sd", "log-uniform(0.0001, 2)");
        assertThat(prior(problem).mean().quantile(0)).isCloseTo(Math.log(1000), within(1e-12));
        assertThat(prior(problem).variance().quantile(1)).isCloseTo(4, within(1e-12));
    }

    @Test
    void aRunKeepsTheDefaultsThatItBeganWith() {
        Settings settings = new Settings(
                file("p.toml", TOML), List.of("sampler.chains=auto"), List.of("prior.length=7", "sampler.chains=3"));
        Problem problem = Problem.read(Experiment.read(settings, key -> file("d.csv", DATA), MODELS));
        assertThat(prior(problem).length()).isEqualTo(new Distributions.Fixed(7));
        assertThat(problem.sampling().chains()).isEqualTo(3);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            lenght = 3                          | p.toml:9: unknown key prior.lenght; did you mean prior.length?
            modes = 3                           | p.toml:9: unknown key prior.modes; did you mean field.modes?
            length = "normal(5, 1)"             | p.toml:9: prior.length must be positive, but normal(5, 1) has mass below zero
            length = 0                          | p.toml:9: prior.length must be positive
            length = "uniform(9, 2)"            | p.toml:9: prior.length = "uniform(9, 2)": the lower bound must come first
            length = "uniform(0,5, 2,5)"        | p.toml:9: prior.length = "uniform(0,5, 2,5)": write it as uniform(low, high)
            length = "jeffreys"                 | p.toml:9: prior.length cannot be jeffreys
            length = uniform(1, 2)              | p.toml:9: this is not valid TOML
            length = nan                        | p.toml:9: prior.length = "NaN": give a number
            length = [1, 2]                     | p.toml:9: prior.length must be a single number or a quoted string
            variance = "inverse-gamma(1, 1)"    | p.toml:9: under inverse-gamma(1, 1) the variance has no mean
            mean = 7                            | p.toml:8: give prior.mean or prior.median, not both
            kernel = "matern"                   | p.toml:9: prior.kernel must be one of
            [noise.deep]                        | p.toml:9: no row of d.csv is in the group 'deep'
            """)
    void aBadLineIsNamedWithItsCause(String line, String message) {
        assertThatThrownBy(() -> read(TOML + line + "\n", DATA))
                .isInstanceOf(InputException.class)
                .hasMessageStartingWith(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            field.modes=11        | no more modes than the 10 cells
            field.z.cells=1e9     | a whole number from 1 to
            field.z=4             | must be a table, with the keys from, to, cells
            field.z.to=-5         | z is depth
            field.capture=99      | a share of the variance
            noise.scale=2         | the data have none
            prior.mean=2000       | use prior.median
            sampler.thin=200000   | no draw would be kept
            stop.rhat=1           | above 1
            stop.time=10          | with its unit
            sampler.chains=2.5    | a whole number
            data.columns.time=tt  | has no column tt; its columns are z, time
            data.columns.time=1   | would be both z and time
            parameters.shfit=1    | did you mean parameters.shift?
            stop.ess              | section.key=value
            """)
    void aBadOverrideIsNamedWithItsCause(String override, String cause) {
        assertThatThrownBy(() -> read(TOML, DATA, override))
                .hasMessageStartingWith("--set " + override + ": ")
                .hasMessageContaining(cause);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            z,tt/1,2              | d.csv:1: the rays model needs a column time
            z,time                | d.csv:1: the table has no rows
            z,time/1,2/,3         | d.csv:3: z is missing
            z,time/1,2/2,-9999    | d.csv:3: "-9999" in column "time" usually marks a missing value
            z,time,sd/1,2,0       | d.csv:2: sd must be a positive number
            z,time,use/1,2,2      | d.csv:2: use is '2'
            z,time,use/1,2,0      | d.csv: no row has a time to fit
            """)
    void badDataAreNamedWithTheirLine(String lines, String message) {
        assertThatThrownBy(() -> read(TOML, lines.replace('/', '\n'))).hasMessageStartingWith(message);
    }

    @Test
    void anOverrideDisplacesTheOtherWayOfSayingIt() {
        Problem problem = read(
                TOML + "variance = 4\n[stop]\nsteps = 50\n",
                DATA,
                "prior.sd=3",
                "prior.mean=7",
                "stop.ess=20",
                "stop.time=1h30m");
        assertThat(prior(problem).variance().median()).isEqualTo(9);
        assertThat(prior(problem).mean().median()).isEqualTo(7);
        assertThat(problem.sampling().stop().fixedLength()).isFalse();
        assertThat(problem.sampling().timeLimit()).contains(Duration.ofMinutes(90));
    }

    @Test
    void groupsColumnsAndUnfittedRows() {
        Problem problem = read(
                TOML + "[noise]\nscale = 1\n[noise.\"a.b\"]\nscale = \"half-normal(2)\"\n",
                "depth,tt,sd,group,use\n1,2,0.1,a.b,1\n2,3,0.2,other,1\n3,,0.3,a.b,1\n4,5,0.4,,0\n",
                "data.columns={ z = 1, time = \"tt\" }");
        IndependentNoise data = (IndependentNoise)
                problem.noise().model(List.of(problem.experiment().data()));
        assertThat(data.levels()).extracting(Parameter::name).containsExactly("noise_scale", "noise_scale_a.b");
        assertThat(data.groupOfRow()).containsExactly(1, 0, 1, 0);
        assertThat(data.fitted()).containsExactly(0, 1);
        assertThat(data.factors()).containsExactly(0.1, 0.2, 0.3, 0.4);
        assertThat(problem.experiment().data().warnings())
                .singleElement()
                .extracting(Warning::message)
                .asString()
                .contains("1 (line 4)");
    }

    @Test
    void aPriorReadsBackFromItsOwnText() {
        Random random = new Random(10);
        for (int trial = 0; trial < 200; trial++) {
            String low = Figures.full(Math.pow(10, 20 * random.nextDouble() - 10));
            String high = Figures.full(Double.parseDouble(low) * (1.01 + random.nextDouble()));
            for (String family : List.of("uniform", "log-uniform", "normal", "log-normal", "gamma", "inverse-gamma")) {
                String text = family + "(" + low + ", " + high + ")";
                assertThat(DistributionText.parse(
                                " " + text.toUpperCase(Locale.ROOT).replace(", ", " ,")))
                        .hasToString(text);
            }
            assertThat(DistributionText.parse("half-normal(" + low + ")")).hasToString("half-normal(" + low + ")");
        }
    }

    @Test
    void anAxisThatAnOverrideLeavesOutKeepsTheCommonLength() {
        String toml = TOML.replace("[prior]", "x = { from = 0, to = 30, cells = 3 }\n[prior]")
                        .replace("\"log-uniform(1000, 3300)\"", "2")
                + "sd = 1\nlength = 5\n";
        assertThat(prior(read(toml, DATA, "prior.length.x=3")).lengths())
                .containsExactly(new Distributions.Fixed(3), new Distributions.Fixed(5));
        Problem kriged = read(toml, DATA, "prior.length.x=3", "sampler.method=pickle", "sampler.residual_variance=1");
        assertThat(((KrigedField) kriged.fieldPrior()).asked().lengths()).containsExactly(3, 5);
    }

    @Test
    void aTimeReadsBack() {
        Random random = new Random(12);
        for (int trial = 0; trial < 200; trial++) {
            Duration time = Duration.ofMillis(500L * (1 + random.nextInt(1 << (1 + random.nextInt(20)))));
            String gap = random.nextBoolean() ? "" : " ";
            String text = Stream.of(
                            time.toDays() + gap + "d",
                            time.toHoursPart() + "H",
                            time.toMinutesPart() + (random.nextBoolean() ? "m" : "min"),
                            (time.toMillis() % 60_000 / 1000.0) + gap + "s")
                    .filter(part -> !part.matches("[0.]+\\D+"))
                    .collect(Collectors.joining(gap));
            Settings settings = new Settings(file("p.toml", ""), List.of("stop.time=" + text), List.of());
            assertThat(Sampling.duration(settings, "stop.time")).as(text).isEqualTo(time);
        }
    }

    private static String noise(Random random) {
        String[] pieces =
                "0~1~2~30~-~.~,~e~D~9999999999~1e308~ ~\"~'~[~]~{~}~=~(~)~x~u_~Y~h~s~auto~fit~true~nan~inf~normal~\\~#~\n"
                        .split("~", -1);
        return random.ints(1 + random.nextInt(1 + random.nextInt(6)), 0, pieces.length)
                .mapToObj(at -> pieces[at])
                .collect(Collectors.joining());
    }

    /** Counts the refusals. Any other exception fails the test, with the text that caused it. */
    private static long refusals(Stream<String> texts, Consumer<String> reader) {
        return texts.filter(text -> {
                    Throwable thrown = catchThrowable(() -> reader.accept(text));
                    if (thrown != null) {
                        assertThat(thrown).as("%s", text).isInstanceOf(InputException.class);
                    }
                    return thrown != null;
                })
                .count();
    }

    @Test
    void noiseInAnOverrideIsReadOrRefused() {
        Random random = new Random(13);
        List<String> keys = Keys.known(new Settings(file("p.toml", TOML), List.of(), List.of()), MODELS);
        Stream<String> overrides = Stream.generate(() -> keys.get(random.nextInt(keys.size()))
                + (random.nextInt(8) == 0 ? noise(random) : "") + "=" + noise(random));
        assertThat(refusals(overrides.limit(1500), override -> read(TOML, DATA, override)))
                .isBetween(750L, 1499L);
    }

    @Test
    void soIsNoiseInTheFacies() {
        Random random = new Random(14);
        Stream<String> overrides = Stream.generate(() -> "field.facies={ 7 = 5, "
                + (random.nextBoolean() ? noise(random) + " = 3" : "8 = " + noise(random)) + " }");
        assertThat(refusals(overrides.limit(500), override -> {
                    Problem problem = read(TOML, DATA, override);
                    Facies facies = Facies.read(problem.experiment(), problem.transform());
                    assertThat(facies.codes()).hasSize(2).isSorted();
                    assertThat(facies.ofCode(7)).isCloseTo(Math.log(5), within(1e-12));
                }))
                .isBetween(250L, 499L);
    }

    @Test
    void soIsNoiseInAComponent() {
        Random random = new Random(15);
        assertThat(refusals(
                        Stream.generate(() -> noise(random).replace("\n", "")).limit(1000), text -> {
                            Table table = Table.read(
                                    file("d.csv", "x;component\n1;" + text + "\n"), List.of("x", "component"));
                            String label = Component.label(Component.read(table, 0, 1));
                            assertThat(text.toLowerCase(Locale.ROOT))
                                    .containsAnyOf(label, "" + ("xyz".indexOf(label) + 1));
                        }))
                .isBetween(500L, 999L);
    }

    @Test
    void aMangledFileIsReadOrRefusedButNeverCrashes() {
        Random random = new Random(11);
        String alphabet = "[]{}=\",.#\n 0-e9\\'z";
        int refused = 0;
        for (int trial = 0; trial < 1500; trial++) {
            StringBuilder text = new StringBuilder(TOML);
            for (int edit = random.nextInt(3); edit >= 0; edit--) {
                int at = random.nextInt(text.length());
                text.replace(at, at + random.nextInt(3), "" + alphabet.charAt(random.nextInt(alphabet.length())));
            }
            try {
                read(text.toString(), DATA);
            } catch (InputException e) {
                assertThat(e).hasMessageStartingWith("p.toml");
                refused++;
            }
        }
        assertThat(refused).isBetween(750, 1499);
    }
}
