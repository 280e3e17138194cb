package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A CSV text without quoted cells, read independently of the product's own reader. */
public record Csv(List<String> header, List<String[]> rows) {
    public static Csv of(String text) {
        List<String[]> lines = text.lines()
                .filter(line -> !line.startsWith("#"))
                .map(line -> line.split(",", -1))
                .toList();
        return new Csv(List.of(lines.get(0)), lines.subList(1, lines.size()));
    }

    public static Csv read(Path file) throws IOException {
        return of(Files.readString(file));
    }

    /** An empty cell is NaN. */
    public double[] column(String name) {
        assertThat(header).contains(name);
        int at = header.indexOf(name);
        return rows.stream()
                .mapToDouble(row -> row[at].isEmpty() ? Double.NaN : Double.parseDouble(row[at]))
                .toArray();
    }
}
