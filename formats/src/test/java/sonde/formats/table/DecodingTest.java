package sonde.formats.table;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.formats.SourceFile;

class DecodingTest {
    @ParameterizedTest
    @CsvSource({
        "UTF-8,false",
        "UTF-8,true",
        "UTF-16LE,false",
        "UTF-16LE,true",
        "UTF-16BE,false",
        "UTF-16BE,true",
        "UTF-32LE,true",
        "UTF-32BE,true",
        "windows-1252,false"
    })
    void decodesAndNormalisesLineEnds(String charset, boolean mark) {
        byte[] content = ((mark ? "\uFEFF" : "") + "t (µs) – a\r\n1\r2\n\032").getBytes(Charset.forName(charset));
        assertThat(new SourceFile("f", content).text()).isEqualTo("t (µs) – a\n1\n2\n");
    }

    @Test
    void namesBinaryFiles() {
        assertThatThrownBy(() -> text("PK\3\4abc")).hasMessageStartingWith("f: this is a binary file, a zip archive");
        assertThatThrownBy(() -> text("\37\213\10")).hasMessageStartingWith("f: this is a binary file, a gzip");
        assertThatThrownBy(() -> text("\0\0\0\0\0\0\360?")).hasMessageStartingWith("f: this is a binary file;");
    }

    @Test
    void readsOnlyFilesOfAReasonableSize(@TempDir Path folder) throws IOException {
        Path path = folder.resolve("a.csv");
        assertThatThrownBy(() -> SourceFile.read(path)).hasMessageStartingWith(path + ": there is no such file");
        assertThatThrownBy(() -> SourceFile.read(folder)).hasMessageStartingWith(folder + ": this is a folder");
        Files.writeString(path, "x\n");
        assertThat(SourceFile.read(path).text()).isEqualTo("x\n");
        try (RandomAccessFile sparse = new RandomAccessFile(path.toFile(), "rw")) {
            sparse.setLength((256 << 20) + 1);
        }
        assertThatThrownBy(() -> SourceFile.read(path)).hasMessageStartingWith(path + ": the file is larger than 256");
    }

    private static String text(String bytes) {
        return new SourceFile("f", bytes.getBytes(ISO_8859_1)).text();
    }
}
