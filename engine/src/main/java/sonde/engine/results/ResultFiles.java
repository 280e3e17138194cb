package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.formats.results.Column;
import sonde.formats.results.Json;
import sonde.formats.results.ResultTables;
import sonde.protocol.Inputs;
import sonde.storage.AtomicFile;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;

/** The files beside a run's store. Each appears whole, and all can be written again from the store. */
public final class ResultFiles {
    private static final String FIELD = "field.csv";
    private static final String STATE = "state.csv";
    private static final String PREDICTIONS = "predictions.csv";
    private static final String NOISE_TERMS = "noise-terms.csv";

    private final RunFolder folder;
    private final Inversion inversion;

    public ResultFiles(RunFolder folder, Inversion inversion) {
        this.folder = folder;
        this.inversion = inversion;
    }

    /** Copies for people to read; the run itself reads those in its store. */
    public void writeInputs() {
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

    public ObjectNode writeSummary(ObjectNode summary) {
        write(Summary.FILE, out -> out.write(Json.write(summary)));
        return summary;
    }

    /** Writes the tables, and last the summary that says that they are there. */
    public ObjectNode writeAll(Results results, Consumer<Results> reporter) {
        if (results.hasDraws()) {
            writeByCell(FIELD, results.field());
            List<Column> state = results.state();
            if (!state.isEmpty()) {
                writeByCell(STATE, state);
            }
        } else {
            Stream.of(FIELD, STATE).forEach(this::remove);
        }
        if (results.hasPredictions()) {
            write(
                    PREDICTIONS,
                    out -> ResultTables.byDatum(
                            out, inversion.problem().experiment().data(), results.predictions()));
            if (!results.noiseTerms().isEmpty()) {
                write(NOISE_TERMS, out -> ResultTables.noiseTerms(out, results.noiseTerms()));
            }
        } else {
            Stream.of(PREDICTIONS, NOISE_TERMS).forEach(this::remove);
        }
        reporter.accept(results);
        return writeSummary(results.summary());
    }

    private void writeByCell(String name, List<Column> columns) {
        write(
                name,
                out -> ResultTables.byCell(
                        out, inversion.problem().experiment().domain().cells(), columns));
    }

    private void write(String name, AtomicFile.Content<Writer> content) {
        try {
            AtomicFile.writeText(folder.path().resolve(name), content);
        } catch (IOException e) {
            throw StoreException.failure(folder.path(), "write " + name, e);
        }
    }

    /** An earlier epoch's table must not pass for this one's. */
    public void remove(String name) {
        try {
            Files.deleteIfExists(folder.path().resolve(name));
        } catch (IOException e) {
            throw StoreException.failure(folder.path(), "remove " + name, e);
        }
    }
}
