package sonde.formats.snapshots;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.fail;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;

class SnapshotFileTest {
    private static final Grid GRID = new Grid(List.of(new Axis("x", 0, 2, 2), new Axis("z", 0, 2, 2)));

    private static double[][] read(String lines) {
        return read(lines, warning -> fail(warning.message()));
    }

    private static double[][] read(String lines, Consumer<Warning> warnings) {
        return SnapshotFile.read(
                new SourceFile("f", (lines.replace('/', '\n') + "\n").getBytes(StandardCharsets.UTF_8)),
                GRID,
                value -> value,
                warnings);
    }

    @ParameterizedTest
    @ValueSource(strings = {"1", "1 2 2 1"})
    void aSectionThatStatesNoLayersIsReadFromTheTopWithAWord(String count) {
        List<Warning> warnings = new ArrayList<>();
        assertThat(read("SNESIM realizations/" + count + "/facies/1/2/3/4/5/6/7/8", warnings::add))
                .isDeepEqualTo(new double[][] {{1, 2, 3, 4}, {5, 6, 7, 8}});
        assertThat(warnings).singleElement().asString().contains("put at the top");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "grid (2x1x2)/2/real0/real1/3 7/4 8/1 5/2 6",
                "SNESIM realizations/1 2 1 2/facies/3/4/1/2/7/8/5/6",
                "cell,a,b/4,4,8/1,1,5/3,3,7/2,2,6",
                "1,5/2,6/3,7/4,8",
                "1,2,3,4/5,6,7,8",
                ",a,b/0,1,5/1,2,6/2,3,7/3,4,8",
                "z,x,a,b/0.5,0.5,1,5/1.5,0.5,3,7/0.5,1.5,2,6/1.5,1.5,4,8"
            })
    void readsEachLayout(String lines) {
        assertThat(read(lines)).isDeepEqualTo(new double[][] {{1, 2, 3, 4}, {5, 6, 7, 8}});
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        grid (4x1x1)/1/a/1/2/3/4                         | f:1: these snapshots are 4x1, and the field is 2x2
        1,5/2,6/3,7                                      | 3 rows of 2 values, and the field has 4 cells
        1,2,3,4/1,2,3,4/1,2,3,4/1,2,3,4                  | either could be the snapshots
        a,b/1,5/2,NaN/3,7/4,8                            | f:3: column 2 has no value
        x,z,a/0.5,0.5,1/0.5,0.5,2/0.5,1.5,3/1.5,1.5,4    | f:3: this row is in the same cell as line 2
        x,z,a/0.5,0.5,1/9,0.5,2/0.5,1.5,3/1.5,1.5,4      | f:3: this row's coordinates are outside
        """)
    void refusesWhatIsUnclear(String lines, String message) {
        assertThatThrownBy(() -> read(lines)).isInstanceOf(InputException.class).hasMessageContaining(message);
    }
}
