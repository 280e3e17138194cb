package sonde.formats.export;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import sonde.formats.results.Column;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;

class VtkFileTest {
    private static String written(List<Column> columns, Axis... axes) throws IOException {
        StringWriter out = new StringWriter();
        VtkFile.write(out, "Two\nlines", new Grid(List.of(axes)), cell -> true, columns);
        return out.toString();
    }

    @Test
    void aProfileHangsDownAndLeavesOutWhatIsUndefined() throws IOException {
        List<Column> columns =
                List.of(new Column("q50", new double[] {1.5, 1e-12}), new Column("sd", cell -> Double.NaN));
        assertThat(written(columns, new Axis("z", 0, 10, 2))).isEqualTo("""
                # vtk DataFile Version 4.2
                Sonde Two lines
                ASCII
                DATASET UNSTRUCTURED_GRID
                POINTS 3 double
                0.0 0.0 0.0
                0.0 0.0 -5.0
                0.0 0.0 -10.0
                CELLS 2 6
                2 0 1
                2 1 2
                CELL_TYPES 2
                3
                3
                CELL_DATA 2
                FIELD results 1
                q50 1 2 double
                1.5
                1.0E-12
                """);
    }

    @Test
    void aHexahedronGoesRoundItsLowerFaceAndThenItsUpper() throws IOException {
        List<String> lines = written(List.of(), new Axis("x", 0, 2, 2), new Axis("y", 0, 3, 1), new Axis("z", 4, 6, 2))
                .lines()
                .toList();
        String last = lines.get(lines.indexOf("CELL_TYPES 4") - 1);
        assertThat(Arrays.stream(last.split(" ")).skip(1).map(point -> lines.get(5 + Integer.parseInt(point))))
                .containsExactly(
                        "1.0 0.0 -6.0",
                        "2.0 0.0 -6.0",
                        "2.0 3.0 -6.0",
                        "1.0 3.0 -6.0",
                        "1.0 0.0 -5.0",
                        "2.0 0.0 -5.0",
                        "2.0 3.0 -5.0",
                        "1.0 3.0 -5.0");
    }
}
