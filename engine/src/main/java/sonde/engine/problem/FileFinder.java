package sonde.engine.problem;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.FileSource;
import sonde.formats.problem.Settings;
import sonde.inference.Figures;
import sonde.protocol.Inputs;

/** Finds a problem's files among those given, and then on the disk if it is there. It remembers what it has opened. */
final class FileFinder implements FileSource {
    private static final String PREFIX = "model.files.";
    private static final int MAX_FILES = 10_000;

    /** A run's inputs are one record of its store, and one message to a worker. */
    private static final long MAX_BYTES = 1_000_000_000;

    private final Settings settings;
    private final Map<String, Inputs.File> given;
    private final Optional<Path> problem;
    private final Optional<Path> data;
    private final Map<String, Inputs.File> opened;

    /**
     * Without the problem's path, a name is only ever a key of the map, so none can lead to the disk.
     *
     * @param given by key or by name
     * @param data in place of {@code data.file}
     */
    FileFinder(Settings settings, Map<String, Inputs.File> given, Optional<Path> problem, Optional<Path> data) {
        this(settings, given, problem, data, new ConcurrentSkipListMap<>());
    }

    private FileFinder(
            Settings settings,
            Map<String, Inputs.File> given,
            Optional<Path> problem,
            Optional<Path> data,
            Map<String, Inputs.File> opened) {
        this.opened = opened;
        this.settings = settings;
        this.given = given;
        this.problem = problem;
        this.data = data;
    }

    /** An outside model's files have names but no keys of their own, so a run keeps each under this. */
    static String keyOf(String name) {
        return PREFIX + URLEncoder.encode(name, StandardCharsets.UTF_8);
    }

    /** The name of an outside model's file, if that is what a key is for. */
    static Optional<String> nameOf(String key) {
        try {
            return key.startsWith(PREFIX)
                    ? Optional.of(URLDecoder.decode(key.substring(PREFIX.length()), StandardCharsets.UTF_8))
                    : Optional.empty();
        } catch (IllegalArgumentException malformed) {
            return Optional.empty();
        }
    }

    /** By key; it grows as files are opened. */
    Map<String, Inputs.File> opened() {
        return opened;
    }

    long bytes() {
        return opened.values().stream().mapToLong(file -> file.content().length).sum();
    }

    @Override
    public FileFinder viewedBy(Settings view) {
        return new FileFinder(view, given, problem, data, opened);
    }

    /** The key under which a run keeps a file. The outside models share their files. */
    private String storedKey(String key) {
        return key.startsWith(PREFIX) ? key : settings.fullKey(key);
    }

    @Override
    public synchronized SourceFile open(String key) {
        Inputs.File file = Objects.requireNonNullElseGet(opened.get(storedKey(key)), () -> find(key));
        if (opened.put(storedKey(key), file) == null && bytes() > MAX_BYTES) {
            throw settings.bad(
                    "model.files",
                    "the problem's files come to more than 1 GB; install the large ones on each machine, and give the model their absolute paths");
        }
        return new SourceFile(file.name(), file.content(), settings.isLegacy());
    }

    private Inputs.File find(String key) {
        Inputs.File stored = given.get(storedKey(key));
        if (stored != null) {
            return stored;
        }
        if (key.equals("data.file") && data.isPresent()) {
            if (!storedKey(key).equals(key)) {
                throw new InputException(
                        "--data " + data.get(),
                        "the problem names its data sets, so give one's file with --set, as in " + storedKey(key)
                                + "=FILE");
            }
            return read(key, data.get());
        }
        String name = nameOf(key).orElseGet(() -> settings.text(key));
        return named(name).orElseGet(() -> {
            if (problem.isEmpty()) {
                throw settings.bad(
                        key, key + " names " + name + ", which is not in the upload; send it with the problem");
            }
            Path path = beside(name).orElseThrow(() -> settings.bad(key, key + " is not a usable path"));
            if (!Files.exists(path)) {
                throw settings.bad(
                        key,
                        key + " names " + path
                                + ", which does not exist; a path is taken from the problem file's folder");
            }
            return read(key, path);
        });
    }

    /** A browser sends only the last part of a name. */
    private Optional<Inputs.File> named(String name) {
        return Optional.ofNullable(given.get(name))
                .or(() -> Optional.ofNullable(given.get(ProblemFiles.baseName(name)))
                        .filter(file -> problem.isEmpty()))
                .filter(file -> !name.equals("problem"));
    }

    private Optional<Path> beside(String name) {
        try {
            return problem.map(file -> file.resolveSibling(name));
        } catch (InvalidPathException e) {
            return Optional.empty();
        }
    }

    /** A model's own file is only passed on, but any other is parsed. */
    private static Inputs.File read(String key, Path path) {
        SourceFile file = nameOf(key).isPresent() ? SourceFile.read(path) : SourceFile.readTable(path);
        return new Inputs.File(file.name(), file.content());
    }

    /** Whether there is a file for an outside model by this name. */
    boolean has(String name) {
        return given.containsKey(keyOf(name))
                || named(name).isPresent()
                || beside(name).filter(Files::isRegularFile).isPresent();
    }

    /** The files in a folder, at any depth; none if there is no such folder. */
    List<String> in(String folder) {
        Set<String> names = new TreeSet<>();
        given.keySet().stream()
                .map(key -> nameOf(key).orElse(key))
                .filter(name -> name.startsWith(folder + "/"))
                .forEach(names::add);
        beside(folder).filter(Files::isDirectory).ifPresent(root -> {
            try (Stream<Path> paths = Files.walk(root, FileVisitOption.FOLLOW_LINKS)) {
                paths.filter(Files::isRegularFile)
                        .limit(MAX_FILES + 1)
                        .forEach(path -> names.add(folder + "/" + root.relativize(path)));
            } catch (IOException | UncheckedIOException e) {
                throw settings.bad("model.files", "the folder " + root + " cannot be read: " + e.getMessage());
            }
        });
        if (names.size() > MAX_FILES) {
            throw settings.bad(
                    "model.files",
                    folder + " holds more than " + Figures.count(MAX_FILES)
                            + " files; list only those that the model needs");
        }
        return List.copyOf(names);
    }
}
