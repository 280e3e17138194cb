package sonde.engine.api;

import com.fasterxml.jackson.databind.node.TextNode;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sonde.api.ForwardModel;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.run.Run;
import sonde.protocol.Inputs;
import sonde.storage.RunFolder;
import sonde.storage.Staging;

/** A problem, with the keys of a problem file. It is immutable: each method gives a changed copy. */
public final class InverseProblem {
    private final ProblemFiles files;

    private InverseProblem(ProblemFiles files) {
        this.files = files;
    }

    /** The problem in a file, whose own files are found beside it. Nothing is read until a run is created. */
    public static InverseProblem read(Path file) {
        return new InverseProblem(new ProblemFiles(file, Optional.empty(), List.of()));
    }

    /** The problem in some TOML, which may be empty. It has only the files that {@link #file} gives it. */
    public static InverseProblem of(String toml) {
        return new InverseProblem(ProblemFiles.uploaded(
                new Inputs(
                        new Inputs.File("problem.toml", toml.getBytes(StandardCharsets.UTF_8)),
                        Map.of(),
                        List.of(),
                        List.of()),
                List.of()));
    }

    /**
     * Sets a key, such as {@code prior.length}.
     *
     * @param value a string, number or boolean, or a list or map of those
     */
    public InverseProblem set(String key, Object value) {
        return new InverseProblem(new ProblemFiles(
                files.problem(),
                files.data(),
                Stream.concat(files.overrides().stream(), Stream.of(assignment(key, value)))
                        .toList(),
                files.upload(),
                files.given()));
    }

    /** Supplies the file that a key names, such as the data, in place of any on the disk. */
    public InverseProblem file(String name, byte[] content) {
        Map<String, Inputs.File> given = new HashMap<>(files.given());
        given.put(name, new Inputs.File(name, content.clone()));
        return new InverseProblem(
                new ProblemFiles(files.problem(), files.data(), files.overrides(), files.upload(), given));
    }

    /** Uses a model from the program's own class path. It needs a public constructor that takes a {@code ModelContext} or nothing. */
    public InverseProblem model(Class<? extends ForwardModel> type) {
        return set("model.kind", "java").set("model.class", type.getName());
    }

    /**
     * Checks the problem, builds its basis and makes the run's folder, which must be new or empty.
     *
     * @throws SondeException if the problem or the folder will not do
     */
    public SondeRun createRun(Path folder) {
        return SondeException.guard(() -> {
            long start = System.nanoTime();
            RunFolder place = new RunFolder(folder);
            Staging.requireVacant(place);
            Inversion inversion = Run.prepare(files);
            return new SondeRun(Run.create(place, inversion, (System.nanoTime() - start) / 1e9));
        });
    }

    static String assignment(String key, Object value) {
        return key + "=" + toml(value);
    }

    private static String toml(Object value) {
        if (value instanceof Collection<?> list) {
            return list.stream().map(InverseProblem::toml).collect(Collectors.joining(", ", "[", "]"));
        }
        if (value instanceof Map<?, ?> table) {
            return table.entrySet().stream()
                    .map(entry -> toml(String.valueOf(entry.getKey())) + " = " + toml(entry.getValue()))
                    .sorted()
                    .collect(Collectors.joining(", ", "{ ", " }"));
        }
        if (value instanceof Number || value instanceof Boolean) {
            return value.toString();
        }
        if (value instanceof CharSequence || value instanceof Path) {
            // A JSON string is a TOML one too.
            return TextNode.valueOf(value.toString()).toString();
        }
        throw new IllegalArgumentException("a key takes a string, number, boolean, list or map, not "
                + value.getClass().getSimpleName());
    }
}
