package sonde.engine;

import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import sonde.formats.SourceFile;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.FileSource;
import sonde.formats.problem.Settings;
import sonde.protocol.Inputs;

/**
 * A problem on the disk or in an upload, and what the user puts in place of parts of it.
 *
 * @param data in place of {@code data.file}
 * @param overrides each {@code section.key=value}
 * @param upload if present, the only place where files are looked for
 */
public record ProblemFiles(Path problem, Optional<Path> data, List<String> overrides, Optional<Inputs> upload) {
    public ProblemFiles(Path problem, Optional<Path> data, List<String> overrides) {
        this(problem, data, overrides, Optional.empty());
    }

    /** A problem that came with its files, each under the key that names it or under its own name. */
    public static ProblemFiles uploaded(Inputs upload, List<String> moreOverrides) {
        return new ProblemFiles(
                Path.of(""),
                Optional.empty(),
                Stream.concat(upload.overrides().stream(), moreOverrides.stream())
                        .toList(),
                Optional.of(upload));
    }

    /** Reads the problem. Each file that it goes on to name is added to the inputs' map as it is opened. */
    Opened open() {
        SourceFile source = upload.map(inputs -> source(inputs.problem()))
                .orElseGet(
                        () -> SourceFile.read(Files.isDirectory(problem) ? problem.resolve("problem.toml") : problem));
        Settings settings =
                new Settings(source, overrides, upload.map(Inputs::defaults).orElse(List.of()));
        Map<String, Inputs.File> opened = new TreeMap<>();
        FileSource files = key -> {
            SourceFile file = upload.map(inputs -> pick(inputs.files(), settings, key))
                    .orElseGet(() -> SourceFile.read(
                            key.equals("data.file") && data.isPresent() ? data.get() : locate(settings, key, source)));
            opened.put(key, new Inputs.File(file.name(), file.content()));
            return file;
        };
        return new Opened(
                Models.read(settings, files), new Inputs.File(source.name(), source.content()), opened, overrides);
    }

    /** A name is only ever a key of the map, so no name can lead to the disk. */
    private static SourceFile pick(Map<String, Inputs.File> files, Settings settings, String key) {
        if (files.containsKey(key)) {
            return source(files.get(key));
        }
        String name = settings.text(key);
        Inputs.File file = files.getOrDefault(name, files.get(baseName(name)));
        if (file == null) {
            throw settings.bad(key, key + " names " + name + ", which is not in the upload; send it with the problem");
        }
        return source(file);
    }

    /** A file's name without its folders, on any system. */
    public static String baseName(String path) {
        return path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
    }

    private static Path locate(Settings settings, String key, SourceFile problem) {
        String name = settings.text(key);
        try {
            Path path = Path.of(problem.name()).resolveSibling(name);
            if (!Files.exists(path)) {
                throw settings.bad(
                        key,
                        key + " names " + path
                                + ", which does not exist; a path is taken from the problem file's folder");
            }
            return path;
        } catch (InvalidPathException e) {
            throw settings.bad(key, key + " is not a usable path: " + e.getReason());
        }
    }

    /** An experiment, and the bytes that it came from. */
    record Opened(Experiment experiment, Inputs.File problem, Map<String, Inputs.File> files, List<String> overrides) {
        /** What a run keeps; complete once the problem and its model have been read. */
        Inputs inputs() {
            return new Inputs(
                    problem,
                    files,
                    overrides,
                    experiment.settings().chosen().entrySet().stream()
                            .map(choice -> choice.getKey() + "=" + choice.getValue())
                            .toList());
        }
    }

    /** The experiment of a stored run, from its own copies of the files. */
    static Experiment restore(Inputs inputs) {
        Settings settings = new Settings(source(inputs.problem()), inputs.overrides(), inputs.defaults());
        return Models.read(
                settings, key -> source(Objects.requireNonNull(inputs.files().get(key), key)));
    }

    private static SourceFile source(Inputs.File file) {
        return new SourceFile(file.name(), file.content());
    }
}
