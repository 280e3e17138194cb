package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** Sensors and picks that could be misread without a word. The ground's velocity is 1,000 throughout. */
class PickInputsTest {
    private static final String HEADER = "source_x,source_y,source_z,receiver_x,receiver_y,receiver_z,time/";

    @TempDir
    Path scratch;

    private Case copy(String name) {
        return Case.copy(name, scratch);
    }

    @ParameterizedTest
    @CsvSource({
        "sgt-err-percent, line.sgt, sd, 0.0003, 0.0009",
        "sgt-units, line.sgt, time, 0.01, 0.03",
        "sgt-units, millimetres.sgt, receiver_x, 10, 30",
        "sgt-count-comment, line.sgt, receiver_x, 10, 30",
        "sgt-later-comment, line.sgt, receiver_x, 10, 30",
        "sgt-later-comment, slope.sgt, receiver_z, 3, 9",
        "sgt-valid-zero, line.sgt, sd, 0.0005, 0.0005",
        "sgt-valid-zero, infinite.sgt, time, 0.01, 0.03",
        "sgt-valid-zero, no-sensor.sgt, time, 0.01, 0.03",
        "sgt-error-aliases, line.sgt, sd, 0.0002, 0.005",
        "sgt-error-aliases, error.sgt, sd, 0.0002, 0.005"
    })
    void anSgtFileMeansWhatItSays(String name, String file, String column, double least, double greatest) {
        Case line = copy(name);
        assertThat(line.range(column, "data.file=" + file)).containsExactly(least, greatest);
        assertThat(line.check("data.file=" + file).path("observations").asInt()).isEqualTo(3);
    }

    @Test
    void aUnitOrColumnThatTheFormatLacksIsNamed() {
        assertThat(copy("sgt-units")
                        .edit("line.sgt", text -> text.replace("t/ms", "t/ns").replace("#x y", "#x topo"))
                        .warnings())
                .anyMatch(told -> told.contains("\"t/ns\" is read as written"))
                .anyMatch(told -> told.contains("\"topo\" is not used"));
    }

    @Test
    void aStraightLineAcrossTheMapIsProjectedWithAWord() {
        Case line = copy("sensors-y-dropped");
        assertThat(line.predicted()).containsExactly(new double[] {0.01, 0.02, 0.03, 0.04}, within(1e-9));
        Sonde.Result result = line.simulate();
        assertThat(result.err()).contains("projected", "from 0 at (0, 0) to 40 at (24, 32)");
        assertThat(Csv.of(result.out()).column("receiver_x")).containsExactly(6, 12, 18, 24);
        assertThat(line.predicted("data.file=line.sgt")).containsExactly(new double[] {0.01, 0.02, 0.03}, within(1e-9));
        assertThat(line.range("receiver_z", "data.file=line.sgt")).containsExactly(1, 1);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        512000,5812000,0,512000,5812010,0,1/512000,5812000,0,512000,5812030,0,1 | 1e-9
        0,0.1,0,10,-0.1,0,1/0,0.1,0,30,0,0,1                                    | 1e-9
        24,0,0,18.2,8.15,0,1/24,0,0,6,24,0,1                                    | 1e-5
        """)
    void anyNearlyStraightLineIsProjected(String picks, double tolerance) {
        assertThat(copy("sensors-y-dropped").with("picks.csv", HEADER + picks).predicted())
                .containsExactly(new double[] {0.01, 0.03}, within(tolerance));
    }

    @Test
    void aSectionRefusesSensorsThatAreNotOnALine() {
        assertThat(copy("sensors-y-dropped")
                        .with("picks.csv", HEADER + "0,0,0,20,20,0,0.03/20,0,0,0,20,0,0.03")
                        .refusal())
                .contains("no section holds them", "z alone");
    }

    @Test
    void aYColumnIsNotClaimedIfItIsPickedAsTheDepth() {
        assertThat(copy("sensors-y-dropped")
                        .with("picks.csv", "source_x,source_y,receiver_x,receiver_y,time/0,0,12,16,0.02")
                        .predicted("data.columns={ source_z = 'source_y', receiver_z = 'receiver_y' }"))
                .containsExactly(new double[] {0.02}, within(1e-9));
    }

    @Test
    void aBuriedSensorThatDrawsTheGroundDownIsNamed() {
        Case survey = copy("surface-sensors-borehole");
        assertThat(survey.simulate().err()).contains("x = 21", "seems buried", "field.surface needs a file");
        assertThat(survey.edit("picks.csv", text -> text + "0,0,21,0,0.021\n")
                        .simulate()
                        .err())
                .isEmpty();
        assertThat(survey.predicted()[9]).isCloseTo(0.04, within(1e-9));
    }

    @Test
    void timesOfZeroAreLeftOutAndNamed() {
        Case line = copy("zero-time-picks");
        assertThat(line.warnings())
                .singleElement()
                .asString()
                .startsWith("zero_time")
                .contains("lines 5, 9");
        assertThat(line.check().path("observations").asInt()).isEqualTo(8);
    }

    @Test
    void negativeTimesAreNotBlamedOnUnits() {
        assertThat(copy("zero-time-picks").warnings("data.file=minus-one.csv"))
                .singleElement()
                .asString()
                .startsWith("negative_time");
    }

    @Test
    void aFieldByDepthUsesTrueOffsets() {
        Case survey = copy("sensors-y-dropped")
                .edit("problem.toml", text -> text.replaceAll("(?m)^x = .*$", ""))
                .with("field.csv", "z,value/2.5,1000/7.5,1000/12.5,1000/17.5,1000")
                .with("picks.csv", HEADER + "0,0,1,3,4,13,0.013/0,0,1,3,-4,13,0.013/5,0,2,5,20,2,0.02");
        assertThat(survey.predicted()).containsExactly(new double[] {0.013, 0.013, 0.02}, within(1e-12));
        assertThat(survey.warnings()).isEmpty();
    }

    /** Its two panels cross at 45° to the axes, and their columns Sy and Ry are found beside Sx and Rx. */
    @Test
    void theCrossingPanelsOfArrenaesGiveTheVelocityOfOne() {
        Path site = Checkout.publicData("arrenaes");
        List<Object> both = List.of(
                "--data",
                site.resolve("AM1234_data.eas"),
                "--set",
                "data.columns={ source_x = 1, source_z = 3, receiver_x = 4, receiver_z = 6, time = 7 }");
        double one = Sonde.call("check", site, "--json", "--set", "field.modes=2")
                .expect(0)
                .json()
                .at("/apparent_velocity/q50")
                .asDouble();
        assertThat(Sonde.call("check", site, "--json", "--set", "field.modes=2", both)
                        .expect(0)
                        .json()
                        .at("/apparent_velocity/q50")
                        .asDouble())
                .isCloseTo(one, within(0.02 * one));
        assertThat(Sonde.call("check", site, both, "--set", "field.x={ from = 0, to = 6, cells = 6 }")
                        .expect(2)
                        .err())
                .contains("no section holds them");
    }
}
