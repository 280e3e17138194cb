package sonde.formats.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Warning;

class TableTest {
    private static final List<String> NAMES = List.of("x", "t", "value");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "x,t,value\n1,0.5,-2.25\n2,1.5,30\n",
                "x;t;value\r\n1;0,5;-2,25\r\n2;1,5;30",
                "x\tt\tvalue\r1\t0,5\t-2,25\r2\t1,5\t30\r",
                "x | t | value\n1 | .5 | -2.25\n2 | 1.5 | +30.\n",
                "  x (m)   t [s]  value\n  1  5.0D-1 \t-2.25\n  2  1.5d0  3E1\n",
                "x t value\n1 0,5 -2,25\n2 1,5 30\nEnd of data\n",
                "sep=;\nx;t;value\n1;0,5;-2,25\n2;1,5;30\n",
                "\"x\",\"t\",\"value\"\n\"1\", \"0,5\" ,\"-2,25\"\n\"2\",\"1,5\",\"30\"\n",
                "\"Survey of x, t and value\nSensors,12,\n,,\nX,T,Value\nm,s,1/s\n1,0.5,-2.25\n\n2,1.5,30\nTotal,2,27.75",
                "# x in metres\n# x t value\n1 0.5 -2.25\n# a \"remark\n2 1.5 30\n",
                "# x t value\n1,0.5,-2.25\n2,1.5,30\n",
                "# value,t,x\nx,t,value\n1,0.5,-2.25\n2,1.5,30\n",
                "x,t,value,\n1,0.5,-2.25,\n2,1.5,30,\n\032",
                "x,t,value\n1,0.5,-2.25,\n2,1.5,30,\n",
                ",x,t,value\n0,1,0.5,-2.25\n1,2,1.5,30\n",
                "\"x\" \"t\" \"value\"\n\"4\" 1 0.5 -2.25\n\"7\" 2 1.5 30\n",
                "x,t,value\n\u00A01,0.5\u202F,\u22122.25\n2,1.5,30\n",
                "Day 1\nx,t,value\nm,s,K\n1,0.5,-2.25\n\uFEFFDay 2\nx,t,value\nm,s,K\n2,1.5,30\n",
                "x,\"t\n(s)\",value,remark\n1,0.5,-2.25,\"a, \"\"b\"\"\"\n2,1.5,30,5\" pipe\n",
                "x\tt\tvalue\tshot name\n1\t0.5\t-2.25\tshot 1\n2\t1.5\t30\tshot 2\n",
                "x t value\n- - -\n1 0.5 -2.25\n2 1.5 30\n2 rows\n",
                "x;t;value\n1;0.5;-2,25\n2;1,5;30\n"
            })
    void readsEveryFormAlike(String text) {
        assertThat(values(read(text))).isDeepEqualTo(new double[][] {{1, 0.5, -2.25}, {2, 1.5, 30}});
    }

    static Stream<Arguments> refusals() {
        return Stream.of(
                arguments("\n# nothing\n", "f.csv: the file holds no table"),
                arguments("x,t,value\n1,0,5,2\n", "f.csv:2: \"1,0,5,2\" has 4 cells where the header has 3; if its"),
                arguments("x,t,value\n1,2,3\n4,5", "f.csv:3: \"4,5\" has 2 cells"),
                arguments("x,t,value\n1,2,3\n4;5;6", "f.csv:3: \"4;5;6\" has 1 cell "),
                arguments("x,t,value\n1,2,3\nDay two\n4,5,6", "f.csv:3: \"Day two\" has 1 cell "),
                arguments("x,t,value\n1O,2,3\n4,5,6", "f.csv:2: \"1O\" in column \"x\" is not a number"),
                arguments("x,t,value\n1,2,3\nfour,5,6", "f.csv:3: \"four\" in column \"x\" is not a number"),
                arguments("x,t,value\n1,2,3\n#REF!,5,6", "f.csv:3: \"#REF!\" in column \"x\" is not a number"),
                arguments("x t value\n1 2 3\n4 five", "f.csv:3: \"4 five\" has 2 cells"),
                arguments("l,2,3\n4,5,6\n", "f.csv:1: \"l\" in column 1 is not a number"),
                arguments("1,2\n4,5,6\n7,8,9\n", "f.csv:1: \"1,2\" has 2 cells where other rows have 3"),
                arguments("1,2,3\nx,t,value\n4,5,6", "f.csv:1: \"1,2,3\" looks like data"),
                arguments("x,t,value\n1,2,3\nt,x,value\n4,5,6", "f.csv:3: \"t\" in column \"x\""),
                arguments("# x t value\n1 2 3\n# t x value\n4 5 6", "f.csv:3: \"# t x value\" differs"),
                arguments("x,t,value\nm,s,K\n1,2,3\nx,t,value\nm,ms,K\n4,5,6", "f.csv:5: the units \"m,ms,K\""),
                arguments("x;t;value\n1;2;1,234\n", "f.csv:2: \"1,234\" in column \"value\" could be a fraction"),
                arguments("x;t;value\n1;2;1.234\n", "f.csv:2: \"1.234\" in column \"value\" could be a fraction"),
                arguments("x\tt\tvalue\n1.250\t0,5\t3\n", "f.csv:2: \"1.250\" in column \"x\" could be a fraction"),
                arguments("x,t,value\n\"1,250\",0.5,3\n", "f.csv:2: \"1,250\" in column \"x\" could be a fraction"),
                arguments("x;t;value\n1;2;1.234,5\n", "f.csv:2: \"1.234,5\" in column \"value\" seems to have thou"),
                arguments("x,t,value\n1,2,1e999\n", "f.csv:2: \"1e999\" in column \"value\" is too large"),
                arguments("x,t,T (ms),value\n1,2,3,4\n", "f.csv:1: columns 2 (\"t\") and 3 (\"T (ms)\") both match"));
    }

    @ParameterizedTest
    @MethodSource("refusals")
    void namesThePlaceAndTheCause(String text, String message) {
        assertThatThrownBy(() -> values(read(text)))
                .isInstanceOf(InputException.class)
                .hasMessageStartingWith(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1f", "1d", "0x10", "0x1p3", "Infinity", "-inf", "1e", "1_000", "5%", "--1", "1.2.3", "."})
    void refusesWhatIsNotADecimalNumber(String cell) {
        assertThatThrownBy(() -> values(read("x,t,value\n1,2," + cell)))
                .hasMessageStartingWith("f.csv:2: \"" + cell + "\" in column \"value\" is not a number");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "NA", "n/a", "NaN", "null", "-", "#N/A"})
    void readsMissingValuesAsNaN(String cell) {
        Table table = read("x,t,value\n" + cell + ",2," + cell + "\n");
        assertThat(values(table)[0]).containsExactly(Double.NaN, 2, Double.NaN);
    }

    @Test
    void otherNumbersSettleTheDecimalMark() {
        assertThat(read("x;t;value\n1,234;0,5;3").number(0, 0)).isEqualTo(1.234);
        assertThat(read("x;t;value\n1.234;0.5;3").number(0, 0)).isEqualTo(1.234);
        assertThat(read("x,t,value\n1.234,5,3").number(0, 0)).isEqualTo(1.234);
    }

    @Test
    void notesEachSkippedLine() {
        Table table = read("Site A\n# remark\nx,t,value\nm,s,K\n\n1,2,3\n#4,5,6\n7,8,9\nChecked\n");
        assertThat(List.of(table.headerLine(), table.line(0), table.line(1))).containsExactly(3, 6, 8);
        assertThat(table.skippedLines())
                .extracting(Warning::message)
                .containsExactly(
                        "f.csv: line 1 is skipped as a title: \"Site A\"",
                        "f.csv: line 4 is skipped as units, which are not converted: \"m,s,K\"",
                        "f.csv: line 7 is skipped as a comment: \"#4,5,6\"",
                        "f.csv: line 9 is skipped as a footer: \"Checked\"");
    }

    @Test
    void findsNamesHoweverTheyAreSpelled() {
        Table table = read("Picks\n Source X ,source-z [m],Time (ms)\nm,m,ms\n1,2,3\n");
        assertThat(table.names()).containsExactly("Source X", "source-z [m]", "Time (ms)");
        assertThat(table.find("source_x")).hasValue(0);
        assertThat(table.find("source_z")).hasValue(1);
        assertThat(table.find("time")).hasValue(2);
        assertThat(table.find("sd")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"\n1,2.5\n3,4", "Site A\n1;2,5\n3;4", "# from a model\n1 2,5\n3 4", "\n1,2.5,\n3,4,"})
    void readsFilesWithoutAHeader(String text) {
        Table table = read(text);
        assertThat(table.names()).isEmpty();
        assertThat(table.headerLine()).isEqualTo(2);
        assertThat(values(table)).isDeepEqualTo(new double[][] {{1, 2.5}, {3, 4}});
    }

    @Test
    void oneExpectedWordDoesNotMakeAHeader() {
        assertThat(read("a,b,kind\n1,2,value\n3,4,flux").names()).containsExactly("a", "b", "kind");
        assertThat(read("Value\ndepth,value\n1,2").names()).containsExactly("depth", "value");
    }

    @Test
    void readsOneColumnOrNoRows() {
        assertThat(read("Survey 2024\nvalue\n1.5\n2\n").number(1, 0)).isEqualTo(2);
        assertThat(read("x;t;value\n").names()).isEqualTo(NAMES);
        assertThat(read("x;t;value\n").rows()).isZero();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"1 2\n3 4", "c10,c11\n1,2\n3,4", ",0,1\n0,1,2\n1,3,4", "\"V1\" \"V2\"\n\"1\" 1 2\n\"2\" 3 4"})
    void readsMatrices(String text) {
        assertThat(Table.readMatrix(file(text), warning -> {})).isDeepEqualTo(new double[][] {{1, 2}, {3, 4}});
    }

    @Test
    void refusesIncompleteMatrices() {
        assertThatThrownBy(() -> Table.readMatrix(file("1,2\n3,NA"), warning -> {}))
                .hasMessageStartingWith("f.csv:2: \"NA\" in column 2 is a missing value");
        assertThatThrownBy(() -> Table.readMatrix(file("NA,NA\n3,4"), warning -> {}))
                .hasMessageStartingWith("f.csv:1: \"NA\" in column 1 is a missing value");
        assertThatThrownBy(() -> Table.readMatrix(file("a,b\n"), warning -> {}))
                .hasMessageStartingWith("f.csv:1: no numbers");
    }

    private static double[][] values(Table table) {
        double[][] values = new double[table.rows()][table.names().isEmpty() ? table.width() : NAMES.size()];
        for (int row = 0; row < values.length; row++) {
            for (int i = 0; i < values[row].length; i++) {
                int column =
                        table.names().isEmpty() ? i : table.find(NAMES.get(i)).orElseThrow();
                values[row][i] = table.number(row, column);
            }
        }
        return values;
    }

    private static Table read(String text) {
        return Table.read(file(text), NAMES);
    }

    private static SourceFile file(String text) {
        return new SourceFile("f.csv", text.getBytes(UTF_8));
    }
}
