package sonde.formats.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Warning;

class FieldFormatsTest {
    private static final String SGT =
            "3 # sensors\n#x y\n0 0.5\n2.125 0\n4 -1\n2 # picks\n#s g t\n1 2 0.01\n3 1 0.02\n";
    private static final String EAS = "A survey, 2009\n3\nx position\ndepth (m)\nvalue\n 1 2 3.5\n 4 5 6\n";

    private static Table read(String name, String text) {
        return Table.read(new SourceFile(name, text.getBytes(UTF_8)), List.of("x", "value"));
    }

    private static double[] row(Table table, int row) {
        return IntStream.range(0, table.width())
                .mapToDouble(column -> table.number(row, column))
                .toArray();
    }

    static Stream<String> sameSurvey() {
        return Stream.of(
                SGT,
                "3 # sensors,,\n#x,y,\n0,0.5,\n2.125,0,\n4,-1,\n2 # picks,,\n#s,g,t\n1,2,0.01\n3,1,0.02\n",
                SGT.replace("\n", ",\n"),
                SGT.replaceAll("(?m)^.+$", "\"$0\""),
                "North line\n" + SGT.replace(' ', ';'),
                SGT.replace("\n", "\r\n").replace(' ', '\t'),
                "# a line\n" + SGT.replace("#x y\n", "\n# x/m z/m\n") + "0\n",
                SGT.replace("2.125", "2,125")
                        .replace("0.5", "0,5")
                        .replace("4 -1", "4,0 -1")
                        .replace("0.0", "0,0"),
                "3\n# x y z\n0 0.5 0\n2.125 0 0\n4 -1 0\n2\n# g s err t\n2.000 1 0 0.01\n1 3 0 0.02 # late\n0\n",
                "3\n# x y z\n0 7 0.5\n2.125 7 0\n4 7 -1\n2\n1 2 0.01\n3 1 0.02");
    }

    @ParameterizedTest
    @MethodSource("sameSurvey")
    void sensorsAreJoinedToPicksAndElevationsBecomeDepths(String text) {
        Table table =
                read(text.contains(",\n") || text.contains("\"") || text.contains(";") ? "line.sgt" : "line.dat", text);
        assertThat(table.names()).containsExactly("source_x", "source_z", "receiver_x", "receiver_z", "time");
        assertThat(row(table, 0)).containsExactly(0, -0.5, 2.125, 0, 0.01);
        assertThat(row(table, 1)).containsExactly(4, 1, 0, -0.5, 0.02);
    }

    @Test
    void errorsAndValidityBecomeSdAndUse() {
        Table table = read("a.sgt", "2\n0\n5\n1\n#s g t err valid\n1 2 0.1 0.001 0\n2\n0 0\n5 0\n");
        assertThat(table.names()).endsWith("time", "sd", "use");
        assertThat(row(table, 0)).containsExactly(0, 0, 5, 0, 0.1, 0.001, 0);
        assertThat(table.line(0)).isEqualTo(6);
        assertThat(table.skippedLines()).singleElement().asString().contains("topography from line 7");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "3 # sensors|4|6|counts 4 sensors, but there are 3",
                "3 # sensors|2|5|the number of its picks",
                "2 # picks|1|9|follows the 1 picks",
                "2 # picks|9|9|counts 9 picks, but there are 2",
                "3 1 0.02|0 1 0.02|9|from 1 to 3",
                "3 1 0.02|3 1.5 0.02|9|from 1 to 3",
                "3 1 0.02|3 1|9|has 2 cells",
                "4 -1|4 x|5|is not a number",
                "#s g t|#s m t|6|no column g"
            })
    void aBrokenSgtFileIsRefusedAtItsLine(String from, String to, int line, String cause) {
        assertThatThrownBy(() -> read("a.sgt", SGT.replace(from, to)))
                .isInstanceOf(InputException.class)
                .hasMessageContainingAll("a.sgt:" + line, cause);
    }

    @Test
    void sensorsWithThreeCoordinatesKeepThemAll() {
        Table table = read("a.sgt", "2\n#x y z\n0 0 0\n1 2 3\n1\n1 2 4\n");
        assertThat(table.names()).containsSubsequence("source_y", "receiver_x", "receiver_y", "receiver_z");
        assertThat(row(table, 0)).containsExactly(0, 0, 0, 1, 2, -3, 4);
    }

    static Stream<String> sameTable() {
        return Stream.of(
                EAS,
                EAS.replace("\n", ",\n"),
                EAS.replaceAll("(?m)^.+$", "\"$0\""),
                EAS.replace("A survey, 2009", ""),
                EAS.replace("\n3\n", "\n3 2 1 1\n"),
                "A survey,,\n3,,\nx position,,\ndepth (m),,\nvalue,,\n1,2,3.5\n4,5,6\n");
    }

    @ParameterizedTest
    @MethodSource("sameTable")
    void aGeoEasHeadNamesTheColumns(String text) {
        Table table = read("a.txt", text);
        assertThat(table.names()).containsExactly("x position", "depth (m)", "value");
        assertThat(row(table, 0)).containsExactly(1, 2, 3.5);
        assertThat(table.line(1)).isEqualTo(7);
        assertThat(table.skippedLines()).isEmpty();
    }

    @Test
    void aBlankLineAmongTheNamesIsPassedOver() {
        Table table = read("a.eas", EAS.replace("depth", "\ndepth"));
        assertThat(table.names()).containsExactly("x position", "depth (m)", "value");
        assertThat(table.line(1)).isEqualTo(8);
    }

    @Test
    void aMatrixMayHaveAColumnOfRemarks() {
        List<Warning> warnings = new ArrayList<>();
        assertThat(Table.readMatrix(
                        new SourceFile("m", "a,b,Remarks\n1,2,checked\n3,4,\n".getBytes(UTF_8)), warnings::add))
                .isDeepEqualTo(new double[][] {{1, 2}, {3, 4}});
        assertThat(warnings).singleElement().asString().contains("Remarks");
    }

    @Test
    void aRowOfAnotherWidthIsRefused() {
        assertThatThrownBy(() -> read("a.eas", EAS + "7 8\n")).hasMessageContainingAll("a.eas:8", "has 2 cells");
        assertThatThrownBy(() -> read("a.eas", EAS.replace("3.5", "3.5 1").replace(" 6", " 6 1")))
                .hasMessageContainingAll("a.eas:6", "has 4 cells");
    }

    @Test
    void aColumnOfCountsIsNotTakenForAHead() {
        assertThat(read("a.csv", "value\n1\nNA\n3\n").rows()).isEqualTo(3);
        assertThat(read("a.csv", "group,value\n1,2\nwest,3\n").rows()).isEqualTo(2);
    }

    @ParameterizedTest
    @CsvSource({"25 20 1,1", "facies (25x20x1),1", "Image 7,1 25 20 1 0.5 0.5 0.5", "25 20,1"})
    void aGridsSizeIsFoundInTheHead(String title, String count) {
        assertThat(GeoEas.of(title + "\n" + count + "\nfacies\n0\n")
                        .flatMap(GeoEas::gridSize)
                        .orElseThrow())
                .containsExactly(25, 20, 1);
    }

    @Test
    void aGeoEasTitleMayRunToSeveralLines() {
        Table table = Table.read(
                new SourceFile("a.eas", "Survey\n\nby day\n2\nx\nvalue\n1 2.5\n".getBytes(StandardCharsets.UTF_8)),
                List.of());
        assertThat(table.names()).containsExactly("x", "value");
        assertThat(table.number(0, 1)).isEqualTo(2.5);
        assertThat(table.line(0)).isEqualTo(7);
    }
}
