package sonde.tests.files;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.tests.Sonde;

/** Meshes and tables of wells that could be misread without a word. */
class AquiferInputsTest {
    @TempDir
    Path scratch;

    private Case copy(String name) {
        return Case.copy(name, scratch);
    }

    @Test
    void trianglesGiveTheTrueHeadsUnlessTwoPointFluxesAreAskedFor() {
        Case triangles = copy("darcy-triangles");
        assertThat(triangles.predicted())
                .containsExactly(new double[] {11 / 3.0, 7 / 3.0, 4 / 3.0, 1 / 3.0, 11 / 3.0}, within(1e-10));
        assertThat(triangles.predicted("model.scheme=two-point")[0]).isCloseTo(2.942, within(1e-3));
        assertThat(triangles.refusal("model.scheme=upwind")).contains("one of two-point, multipoint");
    }

    /** Recharge R adds R x (L - x) / 2T to the head, and the cells' own error, R dx² / 8T. */
    @Test
    void rechargeRaisesAMound() {
        Case strip = copy("total-row-as-well").with("wells.csv", "x,y,rate/50,50,0");
        double[] mound = strip.predicted("model.recharge=0.002");
        assertThat(mound[0]).isCloseTo(23.5 + 1e-5 * (50 * 350 + 2500), within(1e-10));
        assertThat(mound[1]).isCloseTo(22.5 + 1e-5 * (150 * 250 + 2500), within(1e-10));
        strip.edit("field.csv", text -> {
            strip.edit("rain.csv", none -> text.replace("value", "rate").replace(",100\n", ",0.002\n"));
            return text;
        });
        assertThat(strip.predicted("model.recharge=rain.csv")).containsExactly(mound, within(1e-10));
        assertThat(strip.with("rain.csv", "x,y,rate/50,50,0.002").warnings("model.recharge=rain.csv"))
                .anyMatch(warning -> warning.contains("1 of the 8 cells"));
        assertThat(strip.with("rain.csv", "x,y,rate/50,50,1/60,60,2").refusal("model.recharge=rain.csv"))
                .contains("rain.csv:3", "same cell as line 2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Total", "TOTAL:", "Total pumping", "Grand total", "Sum", "Average", "Std. dev."})
    void totalsAndStatisticsAreSkippedAndReported(String label) {
        Case site = copy("total-row-as-well").edit("wells.csv", text -> text.replace("Total", label));
        assertThat(site.predicted()).hasSize(6);
        assertThat(site.predicted()[4]).isCloseTo(22.3226, within(1e-4));
        assertThat(site.simulate().err()).contains("wells.csv: line 4 is skipped", "heads.csv: line 8 is skipped");
    }

    @Test
    void aSubtotalIsSkippedButAWellCalledMaxIsNot() {
        Case site = copy("total-row-as-well")
                .with("wells.csv", "name,x,y,rate/Max,50,50,-30/Subtotal,,,-30/P2,150,50,-20/Subtotal,,,-20");
        assertThat(site.predicted()[4]).isCloseTo(22.3226, within(1e-4));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        x,y,head,,month,mean,sd/50,50,23.5,,Jan,22.4,0.9/150,50,22.5,,Feb,22.3,0.02        | beyond an empty one
        x,y,head,,,/50,50,23.5,,,/150,50,22.5,,wells,6                                     | beside the table
        x,y,head,,month,head/50,50,23.5,,Jan,9/150,50,22.5,,Mean,8/,,,,Mar,7               | line 4 and those below
        month,sd,,x,y,head/Jan,0.9,,50,50,23.5/Mean,0.2,,150,50,22.5                       | beyond an empty one
        """)
    void aTableBesideTheDataIsNotTakenForThem(String table, String warning) {
        Case site = copy("side-table-columns").with("heads.csv", table);
        assertThat(site.range("head")).containsExactly(22.5, 23.5);
        assertThat(site.check().path("columns").has("sd")).isFalse();
        assertThat(site.warnings()).anyMatch(told -> told.contains(warning));
    }

    @Test
    void aColumnBeyondAGapIsUsedIfItIsNeededOrPicked() {
        Case site = copy("side-table-columns");
        assertThat(site.range("sd", "data.columns.sd=sd")).containsExactly(0.02, 2.1);
        assertThat(site.check("data.file=short.csv").path("observations").asInt())
                .isEqualTo(6);
        assertThat(site.with("heads.csv", "x,y,,head,sd/50,50,,23.5,0.1/150,50,,22.5,0.2")
                        .range("sd"))
                .containsExactly(0.1, 0.2);
    }

    @ParameterizedTest
    @CsvSource({"'250,150,0,0',6", "'250,150,dry,-999',6", "'250,150,inf,?',6", "',,,',5", "'9000,150,21,0.1',5"})
    void aRowThatIsNotInUseIsNeverRefused(String row, int rows) {
        Case site = copy("zero-sd-unused-row").edit("heads.csv", text -> text.replace("250,150,0,0", row));
        assertThat(site.check().path("observations").asInt()).isEqualTo(5);
        assertThat(site.check().path("rows").asInt()).isEqualTo(rows);
        assertThat(site.warnings().stream().filter(told -> told.contains("line 7 is skipped")))
                .hasSize(6 - rows);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"-999.99", "-999.98999", "-1.00000002e+30", "6e30", "1.70141e38", "-3.4028235E38", "-9966699"})
    void aWellKnownCodeIsRefusedAtItsLine(String code) {
        assertThat(copy("dry-code-blamed-on-units")
                        .edit("heads.csv", text -> text.replace("-888", code))
                        .refusal())
                .contains("heads.csv:4", "missing value")
                .doesNotContain("the units");
    }

    @Test
    void aMeasurementThatIsNotInUseIsSkipped() {
        assertThat(copy("measurements-column-names")
                        .with("tests.csv", "x,y,value,use/50,150,120,1/350,50,,0")
                        .warnings())
                .anyMatch(told -> told.contains("tests.csv: line 3 is skipped: it is not in use"));
    }

    @Test
    void unitsThatDisagreeAreNamed() {
        assertThat(copy("side-table-columns")
                        .with("heads.csv", "x (m),y (km),head (m),sd (cm)/50,50,23.5,5/150,50,22.5,5")
                        .warnings())
                .anyMatch(told -> told.contains("y is said to be in 'km'"))
                .anyMatch(told -> told.contains("sd is said to be in 'cm'"));
    }

    @Test
    void anyTablesColumnsCanBePicked() {
        Case site = copy("measurements-column-names");
        assertThat(site.refusal()).contains("tests.csv:1", "prior.measurements_columns = { value =");
        assertThat(site.refusal("prior.measurements_columns.valeu=3")).contains("keys x, y, value, sd");
        double[] named = {
            site.check("prior.measurements_columns.value=Transmissivity")
                    .at("/prior_range/q50")
                    .asDouble()
        };
        site.with("tests.csv", "120,50,150/85,350,50");
        assertThat(named)
                .containsExactly(site.check("prior.measurements_columns={ value = 1, x = 2, y = 3 }")
                        .at("/prior_range/q50")
                        .asDouble());
    }

    @Test
    void checkShowsMapCoordinatesInFull() {
        assertThat(Sonde.call("check", copy("check-rounds-utm").folder())
                        .expect(0)
                        .out())
                .containsPattern("y +5812402.6 +5812404.4")
                .containsPattern("x +512311.2 +512317.2")
                .containsPattern("\\n +512311.2 +512317.2");
    }

    @Test
    void binaryIntegersKeepTheirSign() {
        assertThat(copy("vtk-negative-ints").predicted()).containsExactly(new double[] {11.5, 10.5}, within(1e-12));
    }

    @Test
    void triangleStripsAreCells() {
        Case strips = copy("vtk-triangle-strips");
        assertThat(strips.check().path("cells").asInt()).isEqualTo(6);
        assertThat(strips.check("field.mesh=grid.vtk").path("cells").asInt()).isEqualTo(8);
    }

    @ParameterizedTest
    @CsvSource({
        "-888, no_data_code",
        "9999, no_data_code",
        "0, no_data_code",
        "-1, no_data_code",
        "-4321, data_out_of_reach"
    })
    void aWildHeadIsNamedAndNotBlamedOnUnits(String head, String code) {
        assertThat(copy("dry-code-blamed-on-units")
                        .edit("heads.csv", text -> text.replace("-888", head))
                        .warnings())
                .singleElement()
                .asString()
                .startsWith(code)
                .contains("line 4")
                .doesNotContain("the units");
    }

    @Test
    void theModelsTablesTakeTheDatasNamesOrTheirOwn() {
        Case site = copy("total-row-as-well")
                .edit("heads.csv", text -> text.replace("x,y", "East,North"))
                .edit("wells.csv", text -> text.replace("x,y,rate", "East,North,Q"));
        String names = "data.columns={ x = 'East', y = 'North' }";
        assertThat(site.refusal(names)).contains("model.wells_columns = { rate =");
        assertThat(site.predicted(names, "model.wells_columns.rate=Q")[4]).isCloseTo(22.3226, within(1e-4));
    }

    @Test
    void aRunKeepsItsSchemeAndSaysWhich() throws IOException {
        Case triangles = copy("darcy-triangles");
        assertThat(triangles.check().path("defaults").path("model.scheme").asText())
                .isEqualTo("multipoint");
        Path run = Sonde.run(
                triangles.folder(),
                scratch.resolve("run"),
                "field.modes=1",
                "prior.median=100",
                "prior.sd=1e-6",
                "prior.length=100",
                "noise.sd=0.1",
                "sampler.chains=2",
                "sampler.warmup=25",
                "stop.steps=10");
        Sonde.call("resume", run, "--set", "stop.steps=20").expect(0);
        assertThat(Sonde.summary(run).path("rms_misfit").asDouble()).isLessThan(1e-4);
    }
}
