package sonde.formats.problem;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.formats.SourceFile;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.noise.SharedErrors;

class ResistivityFilesTest {
    private static final ModelSchema MODEL = new ModelSchema(
            "resistivity",
            "resistivity",
            List.of("a_x", "a_z", "b_x", "b_z", "m_x", "m_z", "n_x", "n_z"),
            "resistance",
            List.of(),
            List.of());

    private static final String ELECTRODES = "# remark\n4 # electrodes\n# x z\n0 10\n2 10\n4 10.5\n6 11\n";

    private static DataSet read(String name, String text) {
        return DataSet.read(
                new SourceFile(name, text.getBytes(UTF_8)),
                MODEL,
                new Settings(new SourceFile("problem.toml", new byte[0]), List.of(), List.of()),
                new Grid(List.of(new Axis("x", -100, 100, 1), new Axis("z", -100, 100, 1))));
    }

    /** Of A, B, M and N; NaN is infinity. */
    private static void assertAt(DataSet data, int row, String axis, double... places) {
        for (int k = 0; k < 4; k++) {
            assertThat(data.column(ResistivityData.ELECTRODES.get(k) + axis)[row])
                    .isCloseTo(places[k], within(1e-5));
        }
    }

    private static Stream<String> warnings(DataSet data) {
        return data.warnings().stream().map(Warning::message);
    }

    @Test
    void theUnifiedFormatGivesResistancesWithTheirErrors() {
        DataSet data = read(
                "line.ohm", ELECTRODES + "2\n#c1 c2 p1 p2 u/mV i/mA err/%\n1 4 2 3 50 20 4\n0 1 2 3 -30 20 2\n0\n");
        assertThat(data.model().observedColumn()).isEqualTo("resistance");
        assertAt(data, 0, "x", 0, 6, 2, 4);
        assertAt(data, 0, "z", -10, -11, -10, -10.5);
        assertAt(data, 1, "x", 0, Double.NaN, 2, 4);
        assertThat(data.column("resistance")).containsExactly(new double[] {2.5, 1.5}, within(1e-12));
        assertThat(data.column("sd")).containsExactly(new double[] {0.1, 0.03}, within(1e-12));
        assertThat(data.column("geometric_factor")).containsExactly(1, 1);
        assertThat(data.table().line(1)).isEqualTo(11);
    }

    @Test
    void anApparentResistivityKeepsTheFilesFactor() {
        DataSet stated = read("line.dat", ELECTRODES + "1\n# a b m n r k rhoa err\n1 4 2 3 0 12.4 100 0\n");
        assertThat(stated.model().observedColumn()).isEqualTo("rhoa");
        assertThat(stated.column("geometric_factor")).containsExactly(12.4);
        assertThat(stated.hasSd()).isFalse();
        DataSet unnamed = read("line.dat", ELECTRODES + "1\n1 4 2 3 100\n");
        assertThat(unnamed.observed(0)).isEqualTo(100);
        assertThat(unnamed.column("geometric_factor")[0]).isNaN();
        assertThatThrownBy(() -> read("line.dat", ELECTRODES + "1\n1 5 2 3 100\n"))
                .hasMessageContainingAll("line.dat:9", "from 1 to 4");
    }

    @ParameterizedTest
    @CsvSource({
        "1, 0, 10 2, 10, 16, 12, 14",
        "1, 1, 10 2, 7, 13, 9, 11",
        "2, 1, 10 2, 9, NaN, 11, NaN",
        "3, 0, 10 2 3, 12, 10, 18, 20",
        "3, 1, 10 2 3, 7, 5, 13, 15",
        "4, 0, 10 2, 12, 10, 14, 16",
        "5, 0, 10 2, 10, 14, 12, 16",
        "6, 0, 10 2 3, 10, NaN, 16, 18",
        "6, 1, 10 2 -3, 13, NaN, 7, 5",
        "7, 1, 10 2 3, 3, 17, 9, 11"
    })
    void res2dinvsIndexedArraysArePlaced(
            int array, int middle, String reading, double a, double b, double m, double n) {
        String text = "A line\n2.0\n" + array + "\n1\n" + middle + "\n0\n" + reading + " 41.5\n0\n0\n";
        for (String form :
                List.of(text, text.replace(' ', ','), text.replace('.', ',').replace(' ', ';'))) {
            DataSet data = read("line.dat", form);
            assertAt(data, 0, "x", a, b, m, n);
            assertThat(data.column("rhoa")).containsExactly(41.5);
            assertThat(data.warnings()).isEmpty();
        }
        for (String grouped : List.of("1,041.5", "1 041.5")) {
            assertThatThrownBy(() -> read("line.dat", text.replace("41.5", grouped)))
                    .hasMessageContaining("line.dat");
        }
    }

    @ParameterizedTest
    @CsvSource({"2, 15", "1, 12"})
    void res2dinvsPositionsRunAlongItsTopography(int kind, int last) {
        DataSet data = read("line.dat", "\n5\n1\n1\n0\n0\n0 5 80\n" + kind + "\n2\n0 100\n" + last + " 109\n1\n0\n0\n");
        assertAt(data, 0, "x", 0, 12, 4, 8);
        assertAt(data, 0, "z", -100, -109, -103, -106);
        assertThat(data.column("geometric_factor")[0]).isCloseTo(10 * Math.PI, within(1e-9));
    }

    @Test
    void res2dinvsGeneralArrayGivesEachElectrode() {
        String head = "Line\n5\n11\n0\nType of measurement (0=app. resistivity,1=resistance)\n1\n2\n";
        String readings = "\n1\nChargeability\nmV/V\n0.1,1.0\nError estimate for data present\nType of error\n0\n"
                + "4 0 0 15 3 5 3 10 3 2.5 7 0.1 0.5\n3 0 0 5 3 10 3 1.5 7 0.2 0.5\n0\n";
        DataSet horizontal = read("line.dat", head + 1 + readings);
        assertAt(horizontal, 0, "x", 0, 15, 5, 10);
        assertAt(horizontal, 1, "z", 0, Double.NaN, -3, -3);
        assertThat(horizontal.column("resistance")).containsExactly(2.5, 1.5);
        assertThat(horizontal.column("sd")).containsExactly(0.1, 0.2);
        assertAt(read("line.dat", head + 2 + readings), 0, "x", 0, 14, 4, 9);
        assertThatThrownBy(() -> read("line.dat", head.replace("\n2\n", "\n1\n") + 1 + readings))
                .hasMessageContainingAll("line.dat:17", "correct the count");
        assertThatThrownBy(() -> read("line.dat", head.replace("\n2\n", "\n3\n") + 1 + readings))
                .hasMessageContainingAll("line.dat:18", "reading 3 of the 3");
    }

    @ParameterizedTest
    @CsvSource({
        "',El-array,Spa.1,Spa.2,Spa.3,Spa.4,Rho ,Vp  ,In  ', ',Dipole Dipole,'",
        "'xA (m),xB (m),xM (m),xN (m),Rho (Ohm.m),VMN (mV),IAB (mA)', ''"
    })
    void syscalsTablesGiveVoltageOverCurrent(String header, String start) {
        DataSet data = read(
                "line.csv", header + "\n" + start + "0,1,2,3,37.7,-200,100\n" + start + "0,9999999,2,3,75,150,100\n");
        assertAt(data, 0, "x", 0, 1, 2, 3);
        assertAt(data, 1, "x", 0, Double.NaN, 2, 3);
        assertThat(data.column("resistance")).containsExactly(-2, 1.5);
    }

    @Test
    void superStingsRecordsMayBeInFeet() {
        DataSet data = read(
                "line.stg",
                "Advanced Geosciences, Inc. SuperSting\nFirmware Records: 2\nUnit: feet\n"
                        + " 1,USER ,20200101,09:08:26, 1.5E+00, 0,300, 8.6E+01,X0 ,10,0,1,0,0,1,20,0,1,30,0,2,Cmd=1\n");
        assertAt(data, 0, "x", 3.048, 0, 6.096, 9.144);
        assertAt(data, 0, "z", -0.3048, -0.3048, -0.3048, -0.6096);
        assertThat(data.observed(0)).isEqualTo(1.5);
        assertThat(warnings(data))
                .anyMatch(text -> text.contains("feet"))
                .anyMatch(text -> text.contains("counts 2 records"));
    }

    @Test
    void aTableMayLeaveOutPolesButNotHalfOfOne() {
        assertAt(read("a.csv", "a_x,a_z,m_x,m_z,rhoa\n0,0,2,0,10\n"), 0, "x", 0, Double.NaN, 2, Double.NaN);
        assertThatThrownBy(() -> read("a.csv", "a_x,a_z,b_x,b_z,m_x,m_z,rhoa\n0,0,9,,2,0,10\n"))
                .hasMessageContainingAll("a.csv:2", "b_z is missing");
    }

    @Test
    void readingsThatAreNotPositiveAreNamedAndNotFitted() {
        // The electrodes are in the order A, B, M, N, so a resistance should be negative.
        String head = "a_x,a_z,b_x,b_z,m_x,m_z,n_x,n_z,resistance\n";
        String reading = "0,0,1,0,2,0,3,0,";
        DataSet data = read("a.csv", head + reading + "-2\n" + reading + "2\n" + reading + "0\n");
        assertThat(List.of(data.isFitted(0), data.isFitted(1), data.isFitted(2)))
                .containsExactly(true, false, false);
        assertThat(warnings(data)).singleElement().asString().contains("zero or negative", "lines 3, 4");
        assertThatThrownBy(() -> read("a.csv", head + (reading + "2\n").repeat(5)))
                .hasMessageContaining("keeps its sign");
    }

    @Test
    void anElectrodesTermIsAShareOfEveryReadingThatUsesIt() {
        DataSet data = read(
                "a.csv",
                "a_x,a_z,b_x,b_z,m_x,m_z,n_x,n_z,resistance\n0,0,1,0,2,0,3,0,-2\n3,0,,,0,0,,,4\n1,0,,,2,0,,,\n");
        Settings settings = new Settings(new SourceFile("problem.toml", new byte[0]), List.of(), List.of());
        NoiseSection noise = NoiseSection.read(settings, data, Map.of("relative", "auto", "shared.electrode", "auto"));
        SharedErrors errors =
                new NoiseStructure(settings, noise, List.of(data)).shared().get(0);
        assertThat(errors.labels()).containsExactly("0 0", "1 0", "2 0", "3 0");
        assertThat(errors.termsOfRow()).isDeepEqualTo(new int[][] {{0, 1, 2, 3}, {3, 0}, {1, 2}});
        // Each row is sized by the others alone, whose apparent resistivities are 12π and 24π.
        assertThat(errors.loadings()).containsExactly(new double[] {-4, 2, 9}, within(1e-12));
        assertThat(settings.chosen()).containsEntry("noise.sd", "log-uniform(0.0021, 0.63)");
    }

    @Test
    void reciprocalPairsGiveTheErrors() {
        Random random = new Random(1);
        StringBuilder text = new StringBuilder("a_x,a_z,b_x,b_z,m_x,m_z,n_x,n_z,resistance\n");
        int pairs = 4000;
        for (int k = 0; k < pairs; k++) {
            double size = k % 2 == 0 ? 0.1 : 10;
            double sd = 0.004 + 0.02 * size;
            double x = 3 + k / 100.0;
            text.append(String.format(Locale.ROOT, "1,0,0,0,2,0,%s,0,%s%n", x, size + sd * random.nextGaussian()));
            text.append(String.format(Locale.ROOT, "2,0,%s,0,0,0,1,0,%s%n", x, -size + sd * random.nextGaussian()));
        }
        ResistivityData.ReciprocalErrors errors = new ResistivityData(read("a.csv", text.toString()))
                .reciprocalErrors()
                .orElseThrow();
        assertThat(errors.pairs()).isEqualTo(pairs);
        // The median size of 2,000 normal values has a relative error of 2.6%.
        assertThat(errors.relative()).isCloseTo(0.02, withinPercentage(10));
        assertThat(errors.absolute()).isCloseTo(0.004, withinPercentage(15));
    }
}
