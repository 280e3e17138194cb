package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPath;
import javax.xml.xpath.XPathFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.w3c.dom.Document;
import sonde.engine.problem.ProblemFiles;
import sonde.formats.problem.Arrivals;
import sonde.formats.problem.DataSet;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** One event and four stations, as each program writes them. */
class EarthquakeFilesTest {
    private static final String PHASES = """
            # 2021 12 31 23 59 58.50  46.0100    7.0200    5.00 1.20  0.10  0.20  0.03       4711
            AAA       1.250   1.000   P
            BBB       2.500  -0.500   P
            CCC       2.000   0.250   P
            DDD       3.000   1.000   S
            EEE       3.000   1.000   P
            AAA       2.250   0.000   S
            """;

    private static final String STATIONS = "AAA 46.0 7.0 500\nBBB 46.1 7.0\nCCC 46.0 7.1 -999\nDDD 45.9 6.9 1200\n";

    private static final String OBSERVATIONS = """
            PUBLIC_ID 4711
            AAA    ?    Z    i Pg     U 20211231 2359 59.7500 GAU  1.00e+00 -1.00e+00 -1.00e+00 -1.00e+00
            BBB    ?    Z    ? P      ? 20211231 2359 61.0000 GAU  2.00e+00 -1.00e+00 -1.00e+00 -1.00e+00
            CCC    ?    Z    e Pn     ? 20220101 0000  0.5000 GAU  4.00e+00 -1.00e+00 -1.00e+00 -1.00e+00
            CCC    ?    Z    e Pg     ? 20220101 0000  0.9000 GAU  4.00e+00 -1.00e+00 -1.00e+00 -1.00e+00
            DDD    ?    N    ? S      ? 20220101 0000  1.5000 GAU  1.00e+00 -1.00e+00 -1.00e+00 -1.00e+00
            DDD    ?    N    ? IAML   ? 20220101 0000  2.5000 GAU  0.00e+00 -1.00e+00  3.00e+00  1.00e-01
            AAA    ?    N    ? S      ? 20220101 0000  0.7500 GAU  1.00e+00 -1.00e+00 -1.00e+00 -1.00e+00 0.00e+00

            AAA    ?    Z    i P      U 20220101 0300 10.0000 GAU  1.00e-01 -1.00e+00 -1.00e+00 -1.00e+00
            """;

    private static final String CONTROL = """
            # stations
            GTMODE GRID2D ANGLES_YES
            GTSRCE AAA LATLON 46.0 7.0 0.0 0.5
            GTSRCE BBB LATLONDM 46 6.0 N 7 0.0 E 0.0 0.0
            GTSRCE CCC LATLONDS 46 0 0.0 N 7 6 0.0 E 0.2 0.2
            GTSRCE DDD LATLON 45.9 6.9 0.0 1.2
            """;

    private static final String TABLE = """
            Event;Station;Phase;Lat;Lon;Elevation (m);Time;Weight
            4711;AAA;P;46,0;7,0;500;2021-12-31T23:59:59,75Z;1
            4711;BBB;p;46,1;7,0;0;2022-01-01T01:00:01+01:00;0,5
            4711;CCC;P;46,0;7,1;0;2022-01-01 00:00:00.5;0,25
            4711;DDD;S;45,9;6,9;1200;2022-01-01T00:00:01.500;1
            4711;AAA;S;46,0;7,0;500;2022-01-01T00:00:00.75;0
            """;

    @TempDir
    Path scratch;

    private Path problem(String picks, String stations) throws IOException {
        Files.writeString(scratch.resolve("picks.txt"), picks);
        Files.writeString(scratch.resolve("stations.txt"), stations);
        return Files.writeString(scratch.resolve("problem.toml"), """
                model = { kind = "earthquakes", longitude = 7, latitude = 46%s }
                data.file = "picks.txt"
                field = { z = { from = -2, to = 20, cells = 4 }, modes = 2 }
                prior.median = "log-uniform(4, 7)"
                """.formatted(
                        stations.isEmpty() ? "" : ", stations = \"stations.txt\""));
    }

    static Stream<Arguments> formats() {
        return Stream.of(Arguments.of(PHASES, STATIONS), Arguments.of(OBSERVATIONS, CONTROL), Arguments.of(TABLE, ""));
    }

    @ParameterizedTest
    @MethodSource("formats")
    void everyFormatGivesTheSamePicks(String picks, String stations) throws IOException {
        DataSet data = new ProblemFiles(problem(picks, stations), Optional.empty(), List.of())
                .open()
                .outline()
                .datasets()
                .get(0)
                .data();
        Arrivals arrivals = data.arrivals().orElseThrow();
        assertThat(arrivals.events())
                .containsExactly(
                        new Arrivals.Event("4711", Optional.of(Instant.parse("2021-12-31T23:59:59Z")), 4, false));
        assertThat(arrivals.waves()).containsExactly("P", "P", "P", "S", "S");
        assertThat(data.column("time")).containsExactly(0.75, 2, 1.5, 2.5, 1.75);
        assertThat(data.column("sd")).startsWith(1, 2, 4, 1);
        assertThat(data.column("receiver_z")).containsExactly(-0.5, 0, 0, -1.2, -0.5);
        // A degree of WGS 84 at 46.05° N is 111.152 km along the meridian, and at 46° N it is 77.463 km along the
        // parallel.
        assertThat(data.column("receiver_y")[1]).isCloseTo(11.1152, within(1e-4));
        assertThat(data.column("receiver_x")[2]).isCloseTo(7.7463, within(1e-4));
        assertThat(arrivals.asGiven(arrivals.stations().get(3).place()))
                .containsExactly(new double[] {6.9, 45.9}, within(1e-9));
        assertThat(data.warnings()).hasSize(stations.isEmpty() ? 0 : picks.equals(PHASES) ? 1 : 3);
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                Arguments.of(PHASES.replace("2.500", "2.5x0"), STATIONS, "picks.txt:3: \"2.5x0\""),
                Arguments.of(PHASES.replace("12 31", "13 31"), STATIONS, "picks.txt:1: there is no such date"),
                Arguments.of(PHASES + PHASES, STATIONS, "picks.txt:8: an earlier event has the id 4711"),
                Arguments.of(PHASES, "", "model.stations"),
                Arguments.of(
                        PHASES, STATIONS.replace("46.1 7.0", "146.1 7.0"), "stations.txt:2: there is no longitude"),
                Arguments.of(PHASES, STATIONS.replace("1200", "2200"), "stations.txt:4: the depth z = -2.2 is outside"),
                Arguments.of(
                        PHASES, STATIONS + "BBB 46.2 7.0\n", "stations.txt:5: the station BBB is at another place"),
                Arguments.of(PHASES, "XXX 46 7\n", "no pick can be used"),
                Arguments.of(
                        OBSERVATIONS.replace("2.00e+00", "0.00e+00"),
                        CONTROL,
                        "picks.txt:3: the pick's error must be positive"),
                Arguments.of(TABLE.replace("2022-01-01 00:00:00.5", "1,5"), "", "picks.txt:4: '1,5' is not a time"));
    }

    @ParameterizedTest
    @MethodSource("faults")
    void aFaultIsNamedByItsLine(String picks, String stations, String message) throws IOException {
        assertThat(Sonde.call("check", problem(picks, stations)).expect(2).err())
                .contains(message);
    }

    @Test
    void resultsAreInTheCoordinatesThatWereGivenAndInQuakeMl() throws Exception {
        Files.writeString(
                scratch.resolve("shots.csv"),
                "event,longitude,latitude,z,origin_time\n4711,7.02,46.01,5,2021-12-31T23:59:58.5\n");
        Path run = Sonde.run(
                problem(PHASES + PHASES.replace("4711", "A&B"), STATIONS),
                scratch.resolve("run"),
                "model.shots=shots.csv",
                "sampler.warmup=20",
                "stop.steps=10");
        Csv events = Csv.read(run.resolve("events.csv"));
        assertThat(events.rows().get(0)[4]).isEqualTo("2021-12-31T23:59:58.500000Z");
        assertThat(events.column("x")[0]).isCloseTo(7.02, within(1e-9));
        Document quakeMl = DocumentBuilderFactory.newInstance()
                .newDocumentBuilder()
                .parse(run.resolve("events.xml").toFile());
        XPath path = XPathFactory.newInstance().newXPath();
        assertThat(path.evaluate("//event[1]/origin/depth/value", quakeMl)).isEqualTo("5000");
        assertThat(path.evaluate("//event[2]/description/text", quakeMl)).isEqualTo("A&B");
        assertThat(Double.parseDouble(path.evaluate("//event[2]/origin/latitude/value", quakeMl)))
                .isCloseTo(events.column("y")[1], within(1e-9));
    }

    @Test
    void theCalaverasFilesAreReadAsTheyAre() {
        Path folder = Checkout.publicData("calaveras");
        DataSet data = new ProblemFiles(
                        Checkout.ROOT.resolve("benchmarks/surveys/calaveras.toml"),
                        Optional.of(folder.resolve("Calaveras.pha")),
                        List.of("model.stations=" + folder.resolve("station.dat")))
                .open()
                .outline()
                .datasets()
                .get(0)
                .data();
        assertThat(data.source().rows()).isEqualTo(13_769);
        assertThat(data.arrivals().orElseThrow().events()).hasSize(308);
    }
}
