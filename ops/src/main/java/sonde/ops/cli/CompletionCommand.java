package sonde.ops.cli;

import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.AutoComplete;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** {@code sonde completion}. */
@Command(
        name = "completion",
        description =
                "Print the script that completes commands and options in bash and zsh: source <(sonde completion)")
final class CompletionCommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    private final Terminal terminal;

    CompletionCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        terminal.out().write(AutoComplete.bash("sonde", spec.root().commandLine()));
        return ExitStatus.DONE;
    }
}
