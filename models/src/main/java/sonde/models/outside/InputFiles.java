package sonde.models.outside;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** One solve's input, as a program reads it. */
public final class InputFiles {
    public static final String FIELD = "field.txt";
    public static final String PARAMETERS = "parameters.txt";

    private InputFiles() {}

    /** Writes the cells to the named file, and the scalars that follow them, if any, to {@link #PARAMETERS}. */
    public static void write(Path folder, String field, List<String> scalars, double[] input) throws IOException {
        int cells = input.length - scalars.size();
        Files.write(
                folder.resolve(field),
                Arrays.stream(input, 0, cells).mapToObj(Double::toString).toList());
        if (!scalars.isEmpty()) {
            Files.write(
                    folder.resolve(PARAMETERS),
                    IntStream.range(0, scalars.size())
                            .mapToObj(k -> scalars.get(k) + " " + input[cells + k])
                            .toList());
        }
    }

    static String fieldFile(String name) {
        return "field-" + name + ".txt";
    }

    /** Writes each named field to a file of its own, given their numbers of cells in order. */
    static void writeEach(Path folder, Map<String, Integer> fields, double[] input) throws IOException {
        int first = 0;
        for (Map.Entry<String, Integer> field : fields.entrySet()) {
            write(
                    folder,
                    fieldFile(field.getKey()),
                    List.of(),
                    Arrays.copyOfRange(input, first, first + field.getValue()));
            first += field.getValue();
        }
    }
}
