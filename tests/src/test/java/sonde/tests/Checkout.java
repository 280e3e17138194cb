package sonde.tests;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import sonde.tests.benchmarks.PublicData;

/** Where the tests find the project's files and the shared material. */
public final class Checkout {
    public static final Path ROOT =
            Path.of(System.getProperty("sonde.checkout")).toAbsolutePath().normalize();

    private Checkout() {}

    /** A shipped example's problem file. */
    public static Path example(String name) {
        return ROOT.resolve("examples").resolve(name).resolve("problem.toml");
    }

    /** A synthetic case's problem file, whether or not it ships as an example. */
    public static Path problem(String name) {
        return Files.exists(example(name))
                ? example(name)
                : ROOT.resolve("tests/cases").resolve(name).resolve("problem.toml");
    }

    /** A file or folder of public data; the test is skipped where it is absent. */
    public static Path publicData(String relative) {
        Path path = ROOT.resolve(PublicData.of(relative)).normalize();
        assumeTrue(
                Files.exists(path),
                PublicData.of(relative) + " is absent; docs/public-data.md says where it comes from");
        return path;
    }

    /** A program of config/tools.yml, such as "python". Where it is absent the test is skipped, but in CI it fails. */
    public static Path tool(String name) {
        Path program = ROOT.resolve(".tools/bin").resolve(name);
        String reason = ".tools/bin/" + name + " is missing; .ci/tools installs it";
        if ("true".equals(System.getenv("CI"))) {
            assertTrue(Files.isExecutable(program), reason);
        }
        assumeTrue(Files.isExecutable(program), reason);
        return program;
    }
}
