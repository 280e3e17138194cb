package sonde.models.outside;

import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.api.ForwardModel;
import sonde.inference.field.Cells;
import sonde.models.OutsideSurvey;
import sonde.models.Sheet;

/** Any program: run for each field with files in and out, or kept alive on pipes. */
public final class CommandProvider extends OutsideProvider {
    private static final String CELLS = "cells.csv";
    private static final String DATA = "data.csv";

    /** As {@code model.output}, the program's standard output. */
    static final String STDOUT = "-";

    /**
     * How to run a program.
     *
     * @param files what its folder holds at the start
     * @param fields the number of cells in each named field, in order
     * @param rejectCodes the exit statuses by which it says that a field has no solution
     */
    record Invocation(
            List<String> command,
            Supplier<Map<String, byte[]>> files,
            Map<String, Integer> fields,
            String input,
            String output,
            Duration timeout,
            Set<Integer> rejectCodes) {}

    public CommandProvider() {
        super("command", "command", "mode", "files", "input", "output", "timeout", "reject_exit_codes");
    }

    @Override
    public boolean keepsRunning(OutsideSurvey survey) {
        return survey.has("mode") && survey.text("mode").equalsIgnoreCase("pipes");
    }

    @Override
    Supplier<ForwardModel> prepare(OutsideSurvey survey) {

        List<String> command = survey.texts("command");
        if (command.isEmpty()
                || command.get(0).isBlank()
                || (!survey.isList("command") && command.get(0).contains(" "))) {
            throw survey.badKey(
                    "model.command",
                    "model.command must list the program and each of its arguments, as in [\"python3\", \"simulate.py\"]; no shell reads it");
        }
        String mode = survey.has("mode") ? survey.text("mode") : "files";
        if (!List.of("files", "pipes").contains(mode)) {
            throw survey.badKey("model.mode", "model.mode must be files or pipes, not '" + mode + "'");
        }
        String input = survey.has("input") ? inside(survey, "input", survey.text("input")) : InputFiles.FIELD;
        String output = survey.has("output") ? inside(survey, "output", survey.text("output")) : "predictions.txt";
        if (input.equals(output)) {
            throw survey.badKey("model.output", "model.output must differ from model.input");
        }
        Map<String, byte[]> files = files(survey, "files");
        // A word that names one of these means the one made for the solve, not one that lies beside the problem.
        List<String> made = new ArrayList<>(List.of(input, output, InputFiles.PARAMETERS, CELLS, DATA));
        Map<String, Integer> fields = new LinkedHashMap<>();
        survey.fields().forEach((name, domain) -> {
            fields.put(name, domain.count());
            made.addAll(List.of(InputFiles.fieldFile(name), cellsFile(name)));
        });
        for (String word : command) {
            inside(word)
                    .filter(name -> !made.contains(name) && survey.hasFile(name))
                    .ifPresent(name -> files.computeIfAbsent(name, absent -> survey.file("command", name)));
        }
        if (command.get(0).contains("/")
                && !command.get(0).startsWith("/")
                && inside(command.get(0)).filter(files::containsKey).isEmpty()) {
            throw survey.badKey(
                    "model.command",
                    "the program " + command.get(0)
                            + " is not in the problem's folder; put it there, or give its absolute path");
        }
        if (files.containsKey(output)) {
            throw survey.badKey("model.files", output + " is the model's output, and cannot be among model.files");
        }
        Invocation invocation = new Invocation(
                command, () -> withTables(survey, files), fields, input, output, timeout(survey), rejectCodes(survey));
        return () -> mode.equals("pipes")
                ? new PipeModel(invocation, survey.rows(), survey.scalars())
                : new FileModel(invocation, survey.rows(), survey.scalars());
    }

    private static Set<Integer> rejectCodes(OutsideSurvey survey) {
        Set<Integer> codes = new HashSet<>();
        for (String code : survey.texts("reject_exit_codes")) {
            if (!code.matches("[1-9][0-9]{0,2}") || Integer.parseInt(code) > 255) {
                throw survey.badKey(
                        "model.reject_exit_codes",
                        "model.reject_exit_codes must list exit statuses from 1 to 255, not '" + code + "'");
            }
            codes.add(Integer.valueOf(code));
        }
        return codes;
    }

    /** Adds the cells and the data as plain CSV, whatever form they came in. One of model.files keeps its name. */
    private static Map<String, byte[]> withTables(OutsideSurvey survey, Map<String, byte[]> own) {
        Sheet data = survey.data();
        List<Optional<double[]>> numbers = IntStream.range(0, data.names().size())
                .mapToObj(data::numbersAt)
                .toList();
        Map<String, byte[]> files = new HashMap<>();
        files.put(CELLS, csv(survey.domain().cells()));
        survey.fields().forEach((name, domain) -> files.put(cellsFile(name), csv(domain.cells())));
        files.put(
                DATA,
                csv(
                        data.names(),
                        data.rows(),
                        (row, column) -> numbers.get(column)
                                .map(values -> plain(values[row]))
                                .orElseGet(() -> quoted(data.textAt(row, column)))));
        files.putAll(own);
        return files;
    }

    private static String cellsFile(String field) {
        return "cells-" + field + ".csv";
    }

    private static byte[] csv(Cells cells) {
        return csv(cells.axes(), cells.count(), (row, axis) -> Double.toString(cells.centres()[row][axis]));
    }

    private static byte[] csv(List<String> names, int rows, BiFunction<Integer, Integer, String> cell) {
        StringBuilder text = new StringBuilder(
                names.stream().map(CommandProvider::quoted).collect(Collectors.joining(",", "", "\n")));
        for (int row = 0; row < rows; row++) {
            for (int column = 0; column < names.size(); column++) {
                text.append(cell.apply(row, column)).append(column + 1 < names.size() ? ',' : '\n');
            }
        }
        return text.toString().getBytes(StandardCharsets.UTF_8);
    }

    /** A whole number stays one, since a simulator may read it as an index. */
    private static String plain(double value) {
        return Double.toString(value).replaceFirst("\\.0$", "");
    }

    private static String quoted(String text) {
        return text.chars().anyMatch(c -> ",\"\n\r".indexOf(c) >= 0) ? '"' + text.replace("\"", "\"\"") + '"' : text;
    }
}
