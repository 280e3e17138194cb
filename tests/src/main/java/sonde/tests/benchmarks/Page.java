package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Collectors;
import sonde.inference.Figures;
import sonde.ops.chart.Figure;

/** The generated parts of docs/reproduction.md: tables between named comments, and the figures that it shows. */
final class Page {
    private static final Path TEXT = Path.of("docs/reproduction.md");
    private static final Path FIGURES = Path.of("docs/images/reproduction");

    private final String name;
    private final StringBuilder table = new StringBuilder();

    /** Starts the table that lies between {@code <!-- name -->} and {@code <!-- end -->}. */
    Page(String name, String... headings) {
        this.name = name;
        row((Object[]) headings);
        table.append("|---".repeat(headings.length)).append("|\n");
    }

    /** A number gets three significant digits. */
    void row(Object... cells) {
        table.append(Arrays.stream(cells)
                .map(cell -> cell instanceof Double number ? Figures.rounded(number, 3) : cell.toString())
                .collect(Collectors.joining(" | ", "| ", " |\n")));
    }

    void save() throws IOException {
        String text = Files.readString(TEXT);
        String start = "<!-- " + name + " -->\n";
        int from = text.indexOf(start);
        if (from < 0) {
            throw new IOException(TEXT + " has no place for the table " + name);
        }
        Files.writeString(
                TEXT, text.substring(0, from) + start + table + text.substring(text.indexOf("<!-- end -->", from)));
        System.out.println(table);
    }

    static void save(String name, Figure figure) throws IOException {
        Files.writeString(Files.createDirectories(FIGURES).resolve(name + ".svg"), figure.svg(name) + "\n");
    }
}
