package sonde.engine;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import sonde.formats.problem.Experiment;
import sonde.formats.results.Json;
import sonde.formats.results.ResultTables;
import sonde.protocol.Inputs;
import sonde.storage.AtomicFile;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;

/** The files beside a run's store. Each appears whole, and all can be written again from the store. */
final class ResultFiles {
    private final RunFolder folder;
    private final Inversion inversion;

    ResultFiles(RunFolder folder, Inversion inversion) {
        this.folder = folder;
        this.inversion = inversion;
    }

    /** Copies for people to read; the run itself reads those in its store. */
    void writeInputs() {
        Inputs inputs = inversion.inputs();
        Map<String, byte[]> copies =
                new LinkedHashMap<>(Map.of("problem.toml", inputs.problem().content()));
        inputs.files().forEach((key, file) -> {
            String name = file.name().replaceFirst("(?s).*[/\\\\]", "");
            copies.put(copies.containsKey(name) ? key + "." + name : name, file.content());
        });
        try {
            Path directory = Files.createDirectories(folder.path().resolve("inputs"));
            for (Map.Entry<String, byte[]> copy : copies.entrySet()) {
                AtomicFile.write(directory.resolve(copy.getKey()), out -> out.write(copy.getValue()));
            }
        } catch (IOException | InvalidPathException e) {
            throw StoreException.failure(folder.path(), "copy the inputs", e);
        }
    }

    ObjectNode writeSummary(ObjectNode summary) {
        write(Summary.FILE, out -> out.write(Json.write(summary)));
        return summary;
    }

    /** Writes the tables, and last the summary that says that they are there. */
    ObjectNode writeAll(Results results, Consumer<Results> reporter) {
        if (results.hasDraws()) {
            Experiment experiment = inversion.problem().experiment();
            write("field.csv", out -> ResultTables.byCell(out, experiment.grid().cells(), results.field()));
            write("predictions.csv", out -> ResultTables.byDatum(out, experiment.data(), results.predictions()));
        } else {
            Stream.of("field.csv", "predictions.csv").forEach(this::remove);
        }
        reporter.accept(results);
        return writeSummary(results.summary());
    }

    private void write(String name, AtomicFile.Content<Writer> content) {
        try {
            AtomicFile.writeText(folder.path().resolve(name), content);
        } catch (IOException e) {
            throw StoreException.failure(folder.path(), "write " + name, e);
        }
    }

    /** An earlier epoch's table must not pass for this one's. */
    private void remove(String name) {
        try {
            Files.deleteIfExists(folder.path().resolve(name));
        } catch (IOException e) {
            throw StoreException.failure(folder.path(), "remove " + name, e);
        }
    }
}
