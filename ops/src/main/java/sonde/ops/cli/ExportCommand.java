package sonde.ops.cli;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.OptionalInt;
import java.util.concurrent.Callable;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.engine.export.Exports;
import sonde.engine.results.RunView;
import sonde.formats.InputException;
import sonde.storage.AtomicFile;
import sonde.storage.RunFolder;

/** {@code sonde export}. */
@Command(name = "export", description = "Write a run's draws for other programs.")
final class ExportCommand implements Callable<Integer> {
    private static final List<String> FORMATS = List.of("csv", "stan-csv", "fields", "arviz", "vtk");
    private static final List<String> WITH_FIELDS = List.of("fields", "arviz", "vtk");

    private static final List<String> OF_ONE_FIELD = List.of("fields", "vtk");

    @Parameters(paramLabel = "RUN", description = "The run folder.")
    private Path run;

    @Option(
            names = "--format",
            paramLabel = "F",
            description =
                    "csv (the default): one table of draws. stan-csv: a file for each chain. fields: realisations of the property."
                            + " arviz: a Zarr folder with draws, fields, data and predictions. vtk: the field for ParaView.")
    private String format = "csv";

    @Option(
            names = "--to",
            paramLabel = "PATH",
            description = "The file to write (default: standard output), or the folder for stan-csv and arviz.")
    private @Nullable Path to;

    @Option(
            names = "--draws",
            paramLabel = "N",
            description = "How many fields to write (default: 100 for fields, 1000 for arviz, none for vtk).")
    private @Nullable Integer draws;

    @Mixin
    private FieldOption field;

    private final Terminal terminal;

    ExportCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        checkOptions();
        OptionalInt wanted = draws == null ? OptionalInt.empty() : OptionalInt.of(draws);
        try (RunView view = RunView.open(
                new RunFolder(run), OF_ONE_FIELD.contains(format) ? field::pick : UnaryOperator.identity())) {
            Exports exports = new Exports(view);
            switch (format) {
                case "stan-csv" -> exports.stanCsv(folder("a file for each chain"));
                case "fields" -> write(out -> exports.fields(out, wanted));
                case "arviz" -> exports.arviz(folder("a Zarr store"), wanted);
                case "vtk" -> write(out -> exports.vtk(out, wanted));
                default -> write(exports::csv);
            }
            view.caveat().ifPresent(terminal::warn);
        }
        return ExitStatus.DONE;
    }

    private void checkOptions() {
        if (!FORMATS.contains(format)) {
            throw new InputException("--format " + format, "give one of " + String.join(", ", FORMATS));
        }
        if (draws != null && (draws < 1 || !WITH_FIELDS.contains(format))) {
            throw new InputException(
                    "--draws " + draws, "this takes a positive number, and goes with --format fields, arviz or vtk");
        }
        if (field.isGiven() && !OF_ONE_FIELD.contains(format)) {
            throw new InputException(
                    "--field", "this goes with --format fields or vtk; the other formats hold every field");
        }
        // Other programs choose their reader by the ending.
        String name = String.valueOf(to).toLowerCase(Locale.ROOT);
        if (format.equals("arviz") && name.matches("(?s).*\\.(nc|nc4|h5|zip)")) {
            throw new InputException(
                    "--to " + to, "this writes a Zarr folder, which arviz.from_zarr opens; end its name in .zarr");
        }
        if (format.equals("vtk") && name.matches("(?s).*\\.vt[uirsp]")) {
            throw new InputException("--to " + to, "this writes VTK's legacy format, not XML; end the name in .vtk");
        }
    }

    private Path folder(String content) {
        if (to == null || to.toString().equals("-") || (Files.exists(to) && !Files.isDirectory(to))) {
            throw new InputException("--format " + format, "this writes " + content + ", so give a folder with --to");
        }
        return to;
    }

    private void write(AtomicFile.Content<Writer> content) throws IOException {
        if (to == null || to.toString().equals("-")) {
            content.writeTo(terminal.out());
        } else if (Files.isDirectory(to)) {
            throw new InputException("--to " + to, "this is a folder; give the name of a file");
        } else if (Files.isSymbolicLink(to) || (Files.exists(to) && !Files.isRegularFile(to))) {
            // A link, pipe or device is written through, not replaced.
            try (Writer out = Files.newBufferedWriter(to)) {
                content.writeTo(out);
            }
        } else {
            Files.createDirectories(Objects.requireNonNull(to.toAbsolutePath().getParent()));
            AtomicFile.writeText(to, content);
        }
    }
}
