package sonde.formats.table;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import sonde.formats.InputException;
import sonde.formats.SourceFile;

class RandomTablesTest {
    private static final List<String> NAMES = List.of("x", "source_z", "time", "value", "sd");

    private final Random random = new Random(1);

    @Test
    void everyDialectReadsBack() {
        for (int trial = 0; trial < 2000; trial++) {
            List<String> names = NAMES.subList(0, 2 + random.nextInt(4));
            String separator = pick(",", ", ", ";", "\t", "|", " ", "   ");
            String quote = pick("", "", "\"");
            char mark = separator.startsWith(",") && quote.isEmpty() ? '.' : pick('.', ',');
            String end = pick("", separator) + pick("\n", "\r\n", "\r");
            var row = Collectors.joining(quote + separator + quote, quote, quote + end);
            boolean header = random.nextInt(4) > 0;
            StringBuilder text =
                    new StringBuilder(pick("", "Survey of the north field in spring\n", "# a; b, \"c\n", "\n\n"));
            text.append(header ? names.stream().collect(row) : "");
            text.append(
                    header && random.nextBoolean()
                            ? names.stream().map(name -> "m/s").collect(row)
                            : "");
            double[][] values = new double[1 + random.nextInt(6)][];
            for (int i = 0; i < values.length; i++) {
                values[i] = Stream.generate(this::number)
                        .limit(names.size())
                        .mapToDouble(v -> v)
                        .toArray();
                List<String> cells = new ArrayList<>();
                for (double value : values[i]) {
                    cells.add(Double.toString(value).replaceAll("\\.0$", "").replace('.', mark));
                }
                text.append(cells.stream().collect(row)).append(pick("", "", "\n", "# checked\n"));
            }
            text.append(pick("", "Exported by the logger\n", "\032"));
            SourceFile file = new SourceFile("f", text.toString().getBytes(pick(UTF_8, UTF_16, UTF_16LE)));

            Table table = Table.read(file, NAMES);
            assertThat(table.names()).as("%s", text).isEqualTo(header ? names : List.of());
            assertThat(numbers(table)).as("%s", text).isDeepEqualTo(values);
        }
    }

    @Test
    void writtenTablesReadBackExactly() throws IOException {
        double[] values = random.longs(5000)
                .mapToDouble(Double::longBitsToDouble)
                .filter(Double::isFinite)
                .toArray();
        List<String> labels = List.of("#3", "a, b", "5\" pipe", "two\nlines", "x;y", "Total");
        StringWriter out = new StringWriter();
        CsvWriter csv = new CsvWriter(out).header(List.of("group", "value"));
        for (int i = 0; i < values.length; i++) {
            csv.text(labels.get(i % labels.size())).number(values[i]).endRow();
        }
        Table table = Table.read(new SourceFile("f", out.toString().getBytes(UTF_8)), NAMES);
        assertThat(table.rows()).isEqualTo(values.length);
        for (int i = 0; i < values.length; i++) {
            assertThat(table.text(i, 0)).isEqualTo(labels.get(i % labels.size()));
            assertThat(table.number(i, 1)).isEqualTo(values[i]);
        }
    }

    @Test
    void noiseGivesATableOrAnInputException() {
        String[] pieces = "1~0~2.5~,~,~;~\t~ ~|~\n~\n~\"~#~x~time~-~e~D~.~(~)~NA~sep=~\u00A0~\u2212".split("~");
        for (int trial = 0; trial < 10_000; trial++) {
            byte[] bytes = new byte[random.nextInt(30)];
            random.nextBytes(bytes);
            String text =
                    Stream.generate(() -> pick(pieces)).limit(bytes.length).collect(Collectors.joining());
            SourceFile file = new SourceFile("f", trial % 4 == 0 ? bytes : text.getBytes(UTF_8));
            allowRefusal(() -> numbers(Table.read(file, NAMES)));
            allowRefusal(() -> Table.readMatrix(file, warning -> {}));
        }
    }

    private static void allowRefusal(Runnable read) {
        try {
            read.run();
        } catch (InputException e) {
            assertThat(e.getMessage()).startsWith("f:");
        }
    }

    private static double[][] numbers(Table table) {
        double[][] numbers = new double[table.rows()][table.width()];
        for (int row = 0; row < table.rows(); row++) {
            for (int column = 0; column < table.width(); column++) {
                numbers[row][column] = table.number(row, column);
            }
        }
        return numbers;
    }

    private double number() {
        return random.nextInt(3) == 0 ? random.nextInt(2000) : random.nextGaussian() * pick(1e-9, 1.0, 1e3, 1e12);
    }

    @SafeVarargs
    private <T> T pick(T... choices) {
        return choices[random.nextInt(choices.length)];
    }
}
