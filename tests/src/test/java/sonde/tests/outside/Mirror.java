package sonde.tests.outside;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import sonde.tests.Sonde;

/**
 * A problem whose three data are its three cells. Any faithful simulator of that must give, to the bit, the draws of the
 * built-in linear model with an identity matrix.
 */
public record Mirror(Path folder) {
    /** A search for the mode and a short walk: a few hundred solves. */
    private static final String REST = """
    [data]
    file = "data.csv"
    [field]
    x = { from = 0, to = 3, cells = 3 }
    modes = 1
    [prior]
    kernel = "exponential"
    variance = 0.5
    length = 1
    mean = 0
    [noise]
    sd = 0.5
    [sampler]
    method = "adaptive-metropolis"
    chains = 2
    warmup = 0
    start = 0
    [surrogate]
    kind = "none"
    [stop]
    steps = 40
    """;

    /** Takes the lines of {@code [model]}. */
    public Path problem(String model) throws IOException {
        Files.writeString(folder.resolve("data.csv"), "value\n1.2\n0.8\n1.5\n");
        return Files.writeString(folder.resolve("problem.toml"), "[model]\n" + model + "\n" + REST);
    }

    /** A shell script as the model. It finds this folder in $1. */
    public Path script(String body, String... keys) throws IOException {
        Files.writeString(folder.resolve("sim.sh"), body);
        return problem("kind = 'command'\ncommand = ['sh', 'sim.sh', '" + folder + "']\n" + String.join("\n", keys));
    }

    /** The draws of the built-in model. It overwrites the problem. */
    public String expectedDraws(String... overrides) throws IOException {
        Files.writeString(folder.resolve("identity.csv"), "1,0,0\n0,1,0\n0,0,1\n");
        return Sonde.draws(Sonde.run(
                problem("kind = 'linear'\nmatrix = 'identity.csv'"),
                Files.createTempDirectory(folder, "linear"),
                overrides));
    }

    /** The lines of a file here; none if it is not there. */
    public List<String> lines(String name) throws IOException {
        return Files.exists(folder.resolve(name)) ? Files.readAllLines(folder.resolve(name)) : List.of();
    }

    /** A process that has ended counts as gone even if nothing has reaped it. */
    public static boolean isGone(String pid) {
        return ProcessHandle.of(Long.parseLong(pid))
                .flatMap(process -> process.info().command())
                .isEmpty();
    }
}
