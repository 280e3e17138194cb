package sonde.engine.problem;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import sonde.formats.SourceFile;
import sonde.formats.problem.Outline;
import sonde.formats.problem.Settings;
import sonde.protocol.Inputs;

/**
 * A problem on the disk or in an upload, and what the user puts in place of parts of it.
 *
 * @param data in place of {@code data.file}
 * @param overrides each {@code section.key=value}
 * @param upload if present, the only place where files are looked for
 * @param given files that are looked for first, by key or by name; "problem" is the problem itself
 */
public record ProblemFiles(
        Path problem,
        Optional<Path> data,
        List<String> overrides,
        Optional<Inputs> upload,
        Map<String, Inputs.File> given) {
    private static final String PROBLEM = "problem";

    public ProblemFiles(Path problem, Optional<Path> data, List<String> overrides) {
        this(problem, data, overrides, Optional.empty(), Map.of());
    }

    /** A problem that came with its files, each under the key that names it or under its own name. */
    public static ProblemFiles uploaded(Inputs upload, List<String> moreOverrides) {
        return new ProblemFiles(
                Path.of(""),
                Optional.empty(),
                Stream.concat(upload.overrides().stream(), moreOverrides.stream())
                        .toList(),
                Optional.of(upload),
                upload.files());
    }

    public ProblemFiles with(List<String> more) {
        return new ProblemFiles(
                problem, data, Stream.concat(overrides.stream(), more.stream()).toList(), upload, given);
    }

    /** The same, without reading again what has been read, which may have come from a pipe. */
    public ProblemFiles reusing(Opened opened) {
        Map<String, Inputs.File> read = new HashMap<>(given);
        read.putAll(opened.files());
        read.put(PROBLEM, opened.problem());
        return new ProblemFiles(problem, data, overrides, upload, read);
    }

    /** Reads the problem. Each file that it goes on to name is added to the inputs' map as it is opened. */
    public Opened open() {
        SourceFile source = upload.map(Inputs::problem)
                .or(() -> Optional.ofNullable(given.get(PROBLEM)))
                .map(ProblemFiles::source)
                .orElseGet(
                        () -> SourceFile.read(Files.isDirectory(problem) ? problem.resolve("problem.toml") : problem));
        Settings settings =
                new Settings(source, overrides, upload.map(Inputs::defaults).orElse(List.of()));
        FileFinder files = new FileFinder(
                settings, given, upload.isPresent() ? Optional.empty() : Optional.of(Path.of(source.name())), data);
        return new Opened(
                Models.read(settings, files),
                new Inputs.File(source.name(), source.content()),
                files.opened(),
                overrides);
    }

    /** A file's name without its folders, on any system. */
    public static String baseName(String path) {
        return path.substring(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
    }

    /** The outline of a problem, and the bytes that it came from. */
    public record Opened(Outline outline, Inputs.File problem, Map<String, Inputs.File> files, List<String> overrides) {
        /** What a run keeps; complete once the problem and its model have been read. */
        Inputs inputs() {
            return new Inputs(problem, files, overrides, outline.settings().choices());
        }
    }

    /** The outline of a stored run, from its own copies of the files. */
    static Outline restore(Inputs inputs) {
        Settings settings = Settings.restore(source(inputs.problem()), inputs.overrides(), inputs.defaults());
        return Models.read(settings, new FileFinder(settings, inputs.files(), Optional.empty(), Optional.empty()));
    }

    private static SourceFile source(Inputs.File file) {
        return new SourceFile(file.name(), file.content());
    }
}
