package sonde.engine.results;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.actors.pool.Stopped;
import sonde.engine.Watchdog;
import sonde.engine.problem.Inversion;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.Outline;
import sonde.formats.results.Column;
import sonde.formats.results.EventTables;
import sonde.formats.results.Json;
import sonde.formats.results.ResultTables;
import sonde.protocol.Inputs;
import sonde.storage.AtomicFile;
import sonde.storage.RunFolder;
import sonde.storage.StoreException;

/** The files beside a run's store. Each appears whole, and all can be written again from the store. */
public final class ResultFiles {
    private static final String FIELD = "field";
    private static final String STATE = "state";
    private static final String PREDICTIONS = "predictions";
    private static final String NOISE_TERMS = "noise-terms";
    private static final String FORECASTS = "forecasts.csv";
    private static final String INTERFACES = "interfaces.csv";

    private static final String EVENTS = "events.csv";
    private static final String QUAKEML = "events.xml";
    private static final String STATIONS = "stations.csv";

    private static final int CLOSE_SECONDS = 2;

    private final RunFolder folder;
    private final Inversion inversion;
    private final Set<String> written = ConcurrentHashMap.newKeySet();

    /** Held for reading while a file is written, so that {@link #close} can wait for it. */
    private final ReadWriteLock writing = new ReentrantReadWriteLock();

    private volatile boolean closed;

    public ResultFiles(RunFolder folder, Inversion inversion) {
        this.folder = folder;
        this.inversion = inversion;
    }

    /**
     * Copies for people to read; the run itself reads those in its store.
     *
     * @param hashes of an outside model's files; empty if there are none
     */
    public void writeInputs(String hashes) {
        Inputs inputs = inversion.inputs();
        Map<String, byte[]> copies =
                new LinkedHashMap<>(Map.of("problem.toml", inputs.problem().content()));
        inputs.files().forEach((key, file) -> {
            String name = file.name().replaceFirst("(?s).*[/\\\\]", "");
            copies.put(copies.containsKey(name) ? key + "." + name : name, file.content());
        });
        if (!hashes.isEmpty()) {
            copies.put("model.sha256", hashes.getBytes(StandardCharsets.UTF_8));
        }
        Path directory = folder.path().resolve("inputs");
        change("copy the inputs", () -> Files.createDirectories(directory));
        copies.forEach((name, content) ->
                change("copy the inputs", () -> AtomicFile.write(directory.resolve(name), out -> out.write(content))));
    }

    public ObjectNode writeSummary(ObjectNode summary) {
        write(Summary.FILE, out -> out.write(Json.write(summary)));
        return summary;
    }

    /** Writes all but the summary, which it returns. It begins no file once the watchdog has given it up. */
    public ObjectNode writeAll(Results results, Consumer<Results> reporter, Watchdog watchdog) {
        written.clear();
        List<Results> fields = results.hasDraws() ? results.byField() : List.of();
        fields.forEach(field -> writeByCell(FIELD, field, field::field, watchdog));
        writeStep(
                INTERFACES,
                watchdog,
                () -> fields.stream()
                        .flatMap(field -> field.interfaces().stream())
                        .filter(each -> !each.isShared())
                        .toList(),
                all -> write(INTERFACES, out -> InterfaceSummary.write(out, all)));
        if (results.hasDraws()) {
            results.catalogue().ifPresent(catalogue -> writeCatalogue(catalogue, watchdog));
        }
        if (results.hasPredictions()) {
            results.byDataset().forEach(data -> writePredictions(data, watchdog));
            writeStep(
                    FORECASTS,
                    watchdog,
                    results::forecasts,
                    all -> write(FORECASTS, out -> ForecastDraws.write(out, all)));
        }
        fields.forEach(field -> writeByCell(STATE, field, field::state, watchdog));
        removeUnwritten();
        watchdog.step("writing the report");
        reporter.accept(results);
        return results.summary();
    }

    /** The file of a table, for a field or a data set whose name may be empty. */
    private static String file(String table, String name) {
        return table + (name.isEmpty() ? "" : "-" + name) + ".csv";
    }

    private void writePredictions(Results results, Watchdog watchdog) {
        Experiment experiment = results.inversion().problem().experiment();
        String rows = file(PREDICTIONS, experiment.dataName());
        String terms = file(NOISE_TERMS, experiment.dataName());
        writeStep(
                rows,
                watchdog,
                results::predictions,
                columns -> write(rows, out -> ResultTables.byDatum(out, experiment.data(), columns)));
        writeStep(terms, watchdog, results::noiseTerms, all -> write(terms, out -> ResultTables.noiseTerms(out, all)));
    }

    private void writeCatalogue(Catalogue catalogue, Watchdog watchdog) {
        writeStep(EVENTS, watchdog, catalogue::events, all -> write(EVENTS, catalogue::writeEvents));
        writeStep(
                STATIONS,
                watchdog,
                catalogue::delays,
                all -> write(STATIONS, out -> EventTables.stations(out, catalogue.arrivals(), all)));
        if (catalogue.arrivals().projection().isPresent()) {
            writeStep(QUAKEML, watchdog, catalogue::events, all -> write(QUAKEML, catalogue::writeQuakeMl));
        }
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

    /** The files that {@link #writeAll} had no table for, or did not reach, would tell of earlier draws. */
    public void removeUnwritten() {
        Outline outline = inversion.outline();
        Stream.of(
                        outline.fields().stream()
                                .flatMap(each -> Stream.of(FIELD, STATE).map(table -> file(table, each.fieldName()))),
                        outline.datasets().stream()
                                .flatMap(each ->
                                        Stream.of(PREDICTIONS, NOISE_TERMS).map(table -> file(table, each.dataName()))),
                        Stream.of(FORECASTS, INTERFACES, EVENTS, QUAKEML, STATIONS))
                .flatMap(names -> names)
                .filter(name -> !written.contains(name))
                .forEach(this::remove);
    }

    private void writeByCell(String table, Results results, Supplier<List<Column>> columns, Watchdog watchdog) {
        Experiment experiment = results.inversion().problem().experiment();
        String name = file(table, experiment.fieldName());
        writeStep(
                name,
                watchdog,
                columns,
                all -> write(
                        name,
                        out -> ResultTables.byCell(out, experiment.domain().cells(), all)));
    }

    private void write(String name, AtomicFile.Content<Writer> content) {
        change("write " + name, () -> AtomicFile.writeText(folder.path().resolve(name), content));
    }

    /** An earlier epoch's table must not pass for this one's. */
    public void remove(String name) {
        change("remove " + name, () -> Files.deleteIfExists(folder.path().resolve(name)));
    }

    private interface Change {
        void make() throws IOException;
    }

    private void change(String action, Change change) {
        writing.readLock().lock();
        try {
            if (closed) {
                throw new Stopped();
            }
            change.make();
        } catch (IOException | InvalidPathException e) {
            throw StoreException.failure(folder.path(), action, e);
        } finally {
            writing.readLock().unlock();
        }
    }

    /** Waits for a file that is being written, and refuses any more. A phase that was given up may still be running. */
    public void close() {
        closed = true;
        try {
            if (writing.writeLock().tryLock(CLOSE_SECONDS, TimeUnit.SECONDS)) {
                writing.writeLock().unlock();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
