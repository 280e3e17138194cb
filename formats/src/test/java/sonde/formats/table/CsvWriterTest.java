package sonde.formats.table;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CsvWriterTest {
    private final StringWriter out = new StringWriter();
    private final CsvWriter csv = new CsvWriter(out);

    // Java 17's Double.toString writes 2E23 as 1.9999999999999998E23.
    @ParameterizedTest
    @CsvSource({"0", "-0", "-3", "0.1", "123456789", "1E15", "2E23", "1E-5", "-1.25E-7", "0.30000000000000004"})
    void writesTheShortestForm(String number) throws IOException {
        csv.number(Double.parseDouble(number));
        assertThat(out).hasToString(number);
    }

    @Test
    void quotesOnlyWhereNeeded() throws IOException {
        csv.header(List.of("#1", "plain text", "a,b", "5\" pipe", "two\nlines"));
        assertThat(out).hasToString("\"#1\",plain text,\"a,b\",\"5\"\" pipe\",\"two\nlines\"\n");
    }

    @Test
    void defusesFormulas() throws IOException {
        csv.header(List.of("=A1", "+1", "-1", "@a", "\ta", "\ra", "a=b"));
        assertThat(out).hasToString("'=A1,'+1,'-1,'@a,'\ta,\"'\ra\",a=b\n");
    }

    @Test
    void leavesNaNEmptyButNeverALineBlank() throws IOException {
        csv.number(Double.NaN).number(1).number(Double.NaN).endRow();
        csv.number(Double.NaN).endRow();
        assertThat(out).hasToString(",1,\n\"\"\n");
    }
}
