package sonde.formats;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Map;

/**
 * A file that the user gave: its bytes, and the name by which messages call it.
 *
 * @param legacy whether it belongs to a run that Sonde 0.1.0 began. Such a file is read as it was then, faults included, or
 *     the run's draws would be of two posteriors.
 */
public record SourceFile(String name, byte[] content, boolean legacy) {
    private static final int MAX_BYTES = 256 << 20;
    private static final char CTRL_Z = 0x1A;
    private static final Map<String, String> SIGNATURES = Map.of(
            "PK\3\4", "a zip archive or a workbook (xlsx, ods); unpack it, or save the sheet as CSV",
            "\320\317\21\340", "an Excel workbook (xls); save the sheet as CSV",
            "\37\213", "a gzip archive; unpack it first",
            "\211HDF", "HDF5 or NetCDF; export it as text",
            "%PDF-", "a PDF document; export it as text");

    public SourceFile(String name, byte[] content) {
        this(name, content, false);
    }

    /** Reads a whole file, of at most 256 MB. */
    public static SourceFile read(Path path) {
        String name = path.toString();
        if (Files.isDirectory(path)) {
            throw new InputException(name, "this is a folder; name a file in it");
        }
        try (InputStream in = Files.newInputStream(path)) {
            // A pipe has no size, so the read is bounded too.
            byte[] content = Files.size(path) > MAX_BYTES ? new byte[0] : in.readNBytes(MAX_BYTES);
            if (in.read() >= 0) {
                throw new InputException(name, "the file is larger than 256 MB; keep only the data that are needed");
            }
            return new SourceFile(name, content);
        } catch (NoSuchFileException e) {
            throw new InputException(name, "there is no such file; check the path");
        } catch (AccessDeniedException e) {
            throw new InputException(name, "the file cannot be read; check its permissions");
        } catch (IOException e) {
            throw new InputException(name, "the file cannot be read (" + e.getMessage() + "); check the path");
        }
    }

    /** Reads a file that is to be parsed, unless the heap has no room for that. */
    public static SourceFile readTable(Path path) {
        long size = path.toFile().length();
        // More memory would not help a file that is past the limit.
        Memory.requireRoom(path.toString(), size > MAX_BYTES ? 0 : size, 0);
        SourceFile file = read(path);
        long lines = 0;
        for (byte character : file.content) {
            lines += character == '\n' ? 1 : 0;
        }
        Memory.requireRoom(file.name, file.content.length, lines);
        return file;
    }

    /** The content as text, with {@code \n} line ends and without byte-order marks or a closing Ctrl-Z. */
    public String text() {
        String head = new String(content, 0, Math.min(content.length, 512), ISO_8859_1);
        SIGNATURES.forEach((signature, kind) -> {
            if (head.startsWith(signature)) {
                throw new InputException(name, "this is a binary file, " + kind);
            }
        });
        // Concatenated files have byte-order marks in the middle as well.
        String text = decode(head).replace("\uFEFF", "").replace("\r\n", "\n").replace('\r', '\n');
        int end = text.indexOf(CTRL_Z);
        if (end >= 0 && text.chars().skip(end).allMatch(c -> c == CTRL_Z || c == '\n')) {
            text = text.substring(0, end);
        }
        if (text.chars().anyMatch(c -> c < '\b')) {
            throw new InputException(name, "this is a binary file; save it as plain text");
        }
        return text;
    }

    private String decode(String head) {
        if (head.startsWith("\377\376\0\0")) {
            return new String(content, Charset.forName("UTF-32LE"));
        }
        if (head.startsWith("\0\0\376\377")) {
            return new String(content, Charset.forName("UTF-32BE"));
        }
        if (head.startsWith("\377\376") || mostlyZero(head, 1)) {
            return new String(content, UTF_16LE);
        }
        if (head.startsWith("\376\377") || mostlyZero(head, 0)) {
            return new String(content, UTF_16BE);
        }
        try {
            return UTF_8.newDecoder().decode(ByteBuffer.wrap(content)).toString();
        } catch (CharacterCodingException e) {
            int mark = head.startsWith("\357\273\277") ? 3 : 0;
            return new String(content, mark, content.length - mark, Charset.forName("windows-1252"));
        }
    }

    /** In UTF-16, the high byte of every digit and Latin letter is zero. */
    private static boolean mostlyZero(String head, int offset) {
        int zeros = 0;
        for (int i = offset; i < head.length(); i += 2) {
            zeros += head.charAt(i) == 0 ? 1 : 0;
        }
        return 4 * zeros > head.length();
    }
}
