package sonde.ops.cli;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.problem.ModelSchema;
import sonde.formats.problem.ProblemDraft;
import sonde.models.ModelProvider;

/** {@code sonde init}. */
@Command(name = "init", description = "Write a commented, runnable problem to start from.")
final class InitCommand implements Callable<Integer> {
    private static final String PROBLEM = "problem.toml";
    private static final List<Template> TEMPLATES = List.of(
            new Template("traveltime", "seismic", List.of("picks.csv")),
            new Template("resistivity", "resistivity", List.of("readings.csv")),
            new Template("earthquakes", "earthquakes", List.of("picks.csv", "new-picks.csv", "truth-events.csv")),
            new Template("diffusion", "diffusion-sin", List.of("observations.csv")),
            new Template("darcy", "aquifer", List.of("heads.csv", "transmissivity.csv", "boundary.csv", "wells.csv")),
            new Template("elasticity", "channels", List.of("displacements.csv", "image.csv")),
            new Template("linear", "blur", List.of("observations.csv", "matrix.csv")));

    @Parameters(
            index = "0",
            paramLabel = "TEMPLATE",
            description = "traveltime, resistivity, earthquakes, darcy, diffusion, elasticity or linear.")
    private String template;

    @Parameters(index = "1", paramLabel = "DIR", description = "The folder to write it in.")
    private Path folder;

    @Option(
            names = "--data",
            paramLabel = "FILE",
            description = "Your own picks or readings. It is copied, and the problem is made to suit it.")
    private Optional<Path> data = Optional.empty();

    @Option(
            names = "--column",
            paramLabel = "NAME=COLUMN",
            description = "With --data: the file's name or number for one of the model's columns, such as source_x=Sx.")
    private Map<String, String> columns = new LinkedHashMap<>();

    private final Terminal terminal;

    InitCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        Template chosen = TEMPLATES.stream()
                .filter(known -> template.equals(known.model()) || template.equals(known.example()))
                .findAny()
                .orElseThrow(() -> new InputException(
                        template,
                        "there is no such template; give one of "
                                + TEMPLATES.stream().map(Template::model).collect(Collectors.joining(", "))));
        if (Files.isRegularFile(folder)) {
            throw new InputException(folder.toString(), "this is a file; give a folder");
        }
        Map<String, byte[]> files = data.isPresent() ? draft(chosen, data.get()) : example(chosen);
        for (String file : files.keySet()) {
            if (Files.exists(folder.resolve(file))) {
                throw new InputException(folder.resolve(file).toString(), "this already exists; give another folder");
            }
        }
        Files.createDirectories(folder);
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            Files.write(folder.resolve(file.getKey()), file.getValue());
        }
        terminal.show("Wrote " + String.join(", ", files.keySet()) + " in " + folder + ". Invert it with: "
                + Texts.command("run", folder.resolve(PROBLEM)) + "\n");
        return ExitStatus.DONE;
    }

    private static Map<String, byte[]> example(Template chosen) throws IOException {
        Map<String, byte[]> files = new LinkedHashMap<>();
        for (String file : Stream.concat(Stream.of(PROBLEM, "truth.csv"), chosen.tables().stream())
                .toList()) {
            try (InputStream content =
                    InitCommand.class.getResourceAsStream("/sonde/examples/" + chosen.example() + "/" + file)) {
                files.put(file, Objects.requireNonNull(content, file).readAllBytes());
            }
        }
        return files;
    }

    /** The problem, and a copy of the data unless the folder has one already. */
    private Map<String, byte[]> draft(Template chosen, Path path) throws IOException {
        ModelSchema model = ModelProvider.all().stream()
                .filter(provider -> provider.kind().equals(chosen.model()))
                .map(provider -> new ModelSchema(
                        provider.kind(),
                        provider.property(),
                        provider.placeColumns(),
                        provider.observedColumn(),
                        provider.keys(),
                        provider.scalars()))
                .filter(ProblemDraft::suits)
                .findAny()
                .orElseThrow(() -> new InputException(
                        "--data", "only traveltime and resistivity take it; leave it out, and edit the example"));
        SourceFile file = SourceFile.readTable(path);
        String given = String.valueOf(path.getFileName());
        String name = given.equals(PROBLEM) ? "data.txt" : given;
        Map<String, byte[]> files = new LinkedHashMap<>();
        files.put(
                PROBLEM,
                ProblemDraft.of(file, name, model, columns, terminal::warn).getBytes(StandardCharsets.UTF_8));
        Path copy = folder.resolve(name);
        if (!Files.isRegularFile(copy) || !Arrays.equals(Files.readAllBytes(copy), file.content())) {
            files.put(name, file.content());
        }
        return files;
    }

    /** The templates are the shipped examples, one for each kind of model. */
    private record Template(String model, String example, List<String> tables) {}
}
