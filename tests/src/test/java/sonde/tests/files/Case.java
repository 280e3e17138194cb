package sonde.tests.files;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** A copy of a problem in tests/inputs, which a test may change. */
record Case(Path folder) {
    static Case copy(String name, Path scratch) {
        try (Stream<Path> files =
                Files.list(Checkout.ROOT.resolve("tests/inputs").resolve(name))) {
            Path folder = Files.createTempDirectory(scratch, name);
            for (Path file : files.toList()) {
                Files.copy(file, folder.resolve(file.getFileName()));
            }
            return new Case(folder);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Path path(String file) {
        return folder.resolve(file);
    }

    /** A slash ends a line. */
    Case with(String file, String lines) {
        return edit(file, old -> lines.replace('/', '\n') + "\n");
    }

    Case edit(String file, UnaryOperator<String> change) {
        try {
            Files.writeString(path(file), change.apply(Files.exists(path(file)) ? Files.readString(path(file)) : ""));
            return this;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    JsonNode check(String... overrides) {
        return Sonde.call("check", folder, "--json", Sonde.sets("field.modes=2"), Sonde.sets(overrides))
                .expect(0)
                .json();
    }

    /** Each as "code: message". */
    List<String> warnings(String... overrides) {
        return check(overrides)
                .path("warnings")
                .valueStream()
                .map(warning -> warning.path("code").asText() + ": "
                        + warning.path("message").asText())
                .toList();
    }

    String refusal(String... overrides) {
        return Sonde.call("check", folder, Sonde.sets(overrides)).expect(2).err();
    }

    Sonde.Result simulate(String... overrides) {
        return Sonde.call("simulate", folder, "--field", path("field.csv"), Sonde.sets(overrides))
                .expect(0);
    }

    double[] predicted(String... overrides) {
        return Csv.of(simulate(overrides).out()).column("predicted");
    }

    /** The least and greatest of a column, as {@code check} reports them. */
    double[] range(String column, String... overrides) {
        JsonNode range = check(overrides).path("columns").path(column);
        return new double[] {
            range.path("min").asDouble(Double.NaN), range.path("max").asDouble(Double.NaN)
        };
    }
}
