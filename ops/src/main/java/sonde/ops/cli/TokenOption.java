package sonde.ops.cli;

import java.nio.file.Path;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import sonde.formats.InputException;
import sonde.formats.SourceFile;

/** The daemon's token. It is never an argument itself, since other users can read a process's arguments. */
final class TokenOption {
    private static final String VARIABLE = "SONDE_TOKEN";

    @Option(
            names = "--token-file",
            paramLabel = "FILE",
            description = "A file that holds the daemon's token (default: the variable " + VARIABLE + ").")
    private @Nullable Path file;

    Optional<String> token() {
        Optional<String> token = Optional.ofNullable(
                        file == null
                                ? System.getenv(VARIABLE)
                                : SourceFile.read(file).text())
                .map(String::strip);
        if (token.isPresent() && !token.get().matches("[!-~]{16,1024}")) {
            throw new InputException(
                    file == null ? VARIABLE : file.toString(),
                    "a token is 16 or more letters, digits or signs, without spaces; 'openssl rand -hex 16' makes one");
        }
        return token;
    }
}
