package sonde.ops.cli;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;
import sonde.engine.Version;
import sonde.formats.InputException;
import sonde.inference.SamplingFailure;
import sonde.ops.daemon.Client;
import sonde.storage.StoreException;

/** The {@code sonde} command. */
@Command(
        name = "sonde",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        versionProvider = Main.VersionText.class,
        sortOptions = false,
        description = "Infers a spatial field from indirect measurements, with honest uncertainty.")
public final class Main {
    private Main() {}

    public static void main(String[] arguments) {
        OutOfMemory.install();
        System.exit(execute(Terminal.ofProcess(), arguments));
    }

    /** Runs one command, and returns its exit status. */
    public static int execute(Terminal terminal, String... arguments) {
        CommandLine line = new CommandLine(new Main());
        List<Callable<Integer>> commands = List.of(
                new RunCommand(terminal),
                new ResumeCommand(terminal),
                new UpdateCommand(terminal),
                new CheckCommand(terminal),
                new SimulateCommand(terminal),
                new PredictCommand(terminal),
                new LocateCommand(terminal),
                new ScoreCommand(terminal),
                new CompareCommand(terminal),
                new StatusCommand(terminal),
                new ExportCommand(terminal),
                new ReportCommand(terminal),
                new ContourCommand(terminal),
                new InitCommand(terminal),
                new SnapshotsCommand(terminal),
                new ServeCommand(terminal),
                new SubmitCommand(terminal),
                new WorkerCommand(terminal),
                new CertificateCommand(terminal),
                new CompletionCommand(terminal));
        // Picocli takes some milliseconds to inspect each command, so only the named one is registered if there is
        // one.
        List<Callable<Integer>> named = commands.stream()
                .filter(command -> arguments.length > 0
                        && !(command instanceof CompletionCommand)
                        && command.getClass()
                                .getAnnotation(Command.class)
                                .name()
                                .equals(arguments[0]))
                .toList();
        (named.isEmpty() ? commands : named).forEach(line::addSubcommand);
        line.setOut(new PrintWriter(terminal.out(), true))
                .setErr(terminal.err())
                .setExpandAtFiles(false);
        line.setParameterExceptionHandler((e, all) -> reportUsageError(terminal, e));
        line.setExecutionExceptionHandler((e, command, parsed) -> report(terminal, e));
        if (arguments.length == 0) {
            line.usage(terminal.err());
            return ExitStatus.BAD_INPUT;
        }
        try {
            int status = line.execute(arguments);
            terminal.out().flush();
            return status;
        } catch (IOException | OutOfMemoryError e) {
            return report(terminal, e);
        }
    }

    private static int reportUsageError(Terminal terminal, ParameterException e) {
        terminal.tell("error: " + e.getMessage());
        UnmatchedArgumentException.printSuggestions(e, terminal.err());
        terminal.tell("See '" + e.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
        return ExitStatus.BAD_INPUT;
    }

    /** Says what went wrong in a sentence, and returns the exit status. */
    static int report(Terminal terminal, Throwable e) {
        if (e instanceof IOException && "Broken pipe".equals(e.getMessage())) {
            return ExitStatus.FAILED; // a reader such as head has seen enough
        }
        if (e instanceof InputException
                || e instanceof StoreException
                || e instanceof SamplingFailure
                || e instanceof Client.Failure) {
            terminal.tell("error: " + e.getMessage());
        } else if (e instanceof IOException) {
            terminal.tell("error: cannot write the output: " + StoreException.describe(e));
        } else if (e instanceof OutOfMemoryError || e.getCause() instanceof OutOfMemoryError) {
            terminal.tell(OutOfMemory.MESSAGE);
        } else {
            terminal.tell("error: a fault in Sonde itself: " + e
                    + "\nPlease report it; SONDE_DEBUG=1 shows where it happened.");
        }
        if (System.getenv("SONDE_DEBUG") != null) {
            e.printStackTrace(terminal.err());
        }
        return e instanceof InputException
                        || (e instanceof StoreException store && store.isRefusal())
                        || (e instanceof Client.Failure failure && failure.isRefusal())
                ? ExitStatus.BAD_INPUT
                : ExitStatus.FAILED;
    }

    static final class VersionText implements CommandLine.IVersionProvider {
        @Override
        public String[] getVersion() {
            return new String[] {"sonde " + Version.current()};
        }
    }
}
