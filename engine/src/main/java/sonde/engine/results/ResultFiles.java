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
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.engine.Watchdog;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.DataSet;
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
    private final Set<String> written = ConcurrentHashMap.newKeySet();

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

    /** Writes all but the summary, which it returns. It begins no file once the watchdog has given it up. */
    public ObjectNode writeAll(Results results, Consumer<Results> reporter, Watchdog watchdog) {
        written.clear();
        if (results.hasDraws()) {
            writeStep(FIELD, watchdog, results::field, columns -> writeByCell(FIELD, columns));
        } else {
            Stream.of(FIELD, STATE).forEach(this::remove);
        }
        if (results.hasPredictions()) {
            DataSet data = inversion.problem().experiment().data();
            writeStep(
                    PREDICTIONS,
                    watchdog,
                    results::predictions,
                    columns -> write(PREDICTIONS, out -> ResultTables.byDatum(out, data, columns)));
            writeStep(
                    NOISE_TERMS,
                    watchdog,
                    results::noiseTerms,
                    terms -> write(NOISE_TERMS, out -> ResultTables.noiseTerms(out, terms)));
        } else {
            Stream.of(PREDICTIONS, NOISE_TERMS).forEach(this::remove);
        }
        if (results.hasDraws()) {
            writeStep(STATE, watchdog, results::state, columns -> writeByCell(STATE, columns));
        }
        watchdog.step("writing the report");
        reporter.accept(results);
        return results.summary();
    }

    private <T> void writeStep(String name, Watchdog watchdog, Supplier<List<T>> table, Consumer<List<T>> writer) {
        watchdog.step("writing " + name);
        List<T> columns = table.get();
        watchdog.advance(1);
        if (!columns.isEmpty()) {
            writer.accept(columns);
            written.add(name);
        }
    }

    /** After {@link #writeAll} was given up, the files that it did not reach would tell of earlier draws. */
    public void removeUnwritten() {
        Stream.of(FIELD, STATE, PREDICTIONS, NOISE_TERMS)
                .filter(name -> !written.contains(name))
                .forEach(this::remove);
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
