package sonde.tests.report;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A small problem in x and z whose every cell is read twice, and whose every name holds markup. */
final class Section {
    static final String TITLE = "</title><script>document.title='taken'</script> \"it's\" & <b>";
    static final String UNITS = "</text>Ω·m";
    static final String COLUMN = "<i>ohm</i>";
    static final List<String> GROUPS = List.of("<u>&a", "<u>/a");
    static final String DATA_FILE = "<img src=x>.csv";
    static final int CELLS = 6;
    static final int ROWS = 2 * CELLS;
    static final int CHAINS = 4;

    private Section() {}

    /** The property rises with the cell's number, so the greatest is the deepest on the right. */
    static Path write(Path folder) throws IOException {
        Random random = new Random(1);
        StringBuilder matrix = new StringBuilder();
        StringBuilder data = new StringBuilder(COLUMN + ",group,use\n");
        for (int row = 0; row < ROWS; row++) {
            int cell = row % CELLS;
            matrix.append(IntStream.range(0, CELLS)
                    .mapToObj(i -> i == cell ? "1" : "0")
                    .collect(Collectors.joining(",", "", "\n")));
            data.append(cell + 0.1 * random.nextGaussian()).append(',').append(GROUPS.get(row / CELLS));
            data.append(row == 3 ? ",0\n" : ",1\n");
        }
        Files.writeString(folder.resolve("matrix.csv"), matrix);
        Files.writeString(folder.resolve(DATA_FILE), data);
        return Files.writeString(folder.resolve("problem.toml"), """
                title = '''%s'''
                [model]
                kind = "linear"
                matrix = "matrix.csv"
                [data]
                file = "%s"
                columns = { value = "%s" }
                [field]
                x = { from = 0, to = 30, cells = 3 }
                z = { from = 0, to = 20, cells = 2 }
                modes = 6
                transform = "none"
                units = "%s"
                [prior]
                variance = "inverse-gamma(5, 12)"
                length = 10
                mean = "normal(2, 3)"
                [noise."%s"]
                sd = "log-normal(-2, 0.3)"
                [noise."%s"]
                sd = "log-normal(-2, 0.3)"
                [sampler]
                chains = 4
                [stop]
                steps = 301
                """.formatted(
                        TITLE, DATA_FILE, COLUMN, UNITS, GROUPS.get(0), GROUPS.get(1)));
    }
}
