package sonde.ops.cli;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import sonde.formats.InputException;

/** {@code sonde init}. */
@Command(name = "init", description = "Write a commented, runnable problem to start from.")
final class InitCommand implements Callable<Integer> {
    private static final String PROBLEM = "problem.toml";
    private static final List<Template> TEMPLATES = List.of(
            new Template("traveltime", "seismic", List.of("picks.csv")),
            new Template("diffusion", "diffusion-sin", List.of("observations.csv")),
            new Template("darcy", "aquifer", List.of("heads.csv", "transmissivity.csv", "boundary.csv", "wells.csv")),
            new Template("elasticity", "channels", List.of("displacements.csv", "image.csv")),
            new Template("linear", "blur", List.of("observations.csv", "matrix.csv")));

    @Parameters(
            index = "0",
            paramLabel = "TEMPLATE",
            description = "traveltime, darcy, diffusion, elasticity or linear.")
    private String template;

    @Parameters(index = "1", paramLabel = "DIR", description = "The folder to write it in.")
    private Path folder;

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
        List<String> files = Stream.concat(Stream.of(PROBLEM, "truth.csv"), chosen.tables().stream())
                .toList();
        if (Files.isRegularFile(folder)) {
            throw new InputException(folder.toString(), "this is a file; give a folder");
        }
        for (String file : files) {
            if (Files.exists(folder.resolve(file))) {
                throw new InputException(folder.resolve(file).toString(), "this already exists; give another folder");
            }
        }
        Files.createDirectories(folder);
        for (String file : files) {
            try (InputStream content =
                    InitCommand.class.getResourceAsStream("/sonde/examples/" + chosen.example() + "/" + file)) {
                Files.copy(Objects.requireNonNull(content, file), folder.resolve(file));
            }
        }
        terminal.show("Wrote " + String.join(", ", files) + " in " + folder + ". Invert it with: "
                + Texts.command("run", folder.resolve(PROBLEM)) + "\n");
        return ExitStatus.DONE;
    }

    /** The templates are the shipped examples, one for each kind of model. */
    private record Template(String model, String example, List<String> tables) {}
}
