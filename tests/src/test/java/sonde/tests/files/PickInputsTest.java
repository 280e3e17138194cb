package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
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
}
