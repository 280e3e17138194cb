package sonde.models.outside;

import java.io.IOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;

/**
 * A private folder, and the one process at a time that runs in it. Neither outlives Sonde, even if Sonde is killed: a
 * watchdog shell waits on a pipe from this process, and cleans up when that pipe closes.
 */
final class ScratchFolder implements AutoCloseable {
    /**
     * The watchdog reads only process ids, and gets the folder as an argument, so no text of the user's reaches a
     * shell.
     */
    private static final String WATCHDOG = """
        trap '' HUP INT TERM
        while read -r word pid; do
          if [ "$word" = run ]; then last=$pid; else kill -s KILL -- "-$pid"; last=; fi
        done
        if [ -n "$last" ]; then kill -s KILL -- "-$last"; kill -s KILL "$last"; fi
        rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }
        """;

    /**
     * Delays a program until the watchdog knows its id. If Sonde is killed first, it never starts. Its arguments pass
     * through unread.
     */
    private static final String START_GATE = "read -r _ && exec \"$@\"";

    /** Gives a process a group of its own, which can be ended whole, and which a Ctrl-C meant for Sonde does not reach. */
    private static final List<String> OWN_GROUP = Stream.of("/usr/bin/setsid", "/bin/setsid")
            .filter(path -> Files.isExecutable(Path.of(path)))
            .limit(1)
            .toList();

    private final Path root;
    private final Process watchdog;
    private final Writer toWatchdog;
    private @Nullable Process running;

    /** Makes the folder, under $TMPDIR if that is set, and puts files in it. */
    ScratchFolder(Map<String, byte[]> files) throws IOException {
        this.root = Files.createTempDirectory(Path.of(base()), "sonde-model-").toAbsolutePath();
        this.watchdog = inOwnGroup(List.of("/bin/sh", "-c", WATCHDOG, "sonde-watchdog", root.toString()))
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        this.toWatchdog = watchdog.outputWriter(StandardCharsets.US_ASCII);
        try {
            Files.createDirectory(file(""));
            for (Map.Entry<String, byte[]> staged : files.entrySet()) {
                Path path = file(staged.getKey());
                Files.createDirectories(Objects.requireNonNull(path.getParent()));
                Files.write(path, staged.getValue()).toFile().setExecutable(true);
            }
        } catch (IOException e) {
            close();
            throw e;
        }
    }

    private static String base() {
        String set = Objects.requireNonNullElse(System.getenv("TMPDIR"), "");
        return set.isEmpty() ? System.getProperty("java.io.tmpdir") : set;
    }

    static ModelOutage unusable(IOException cause) {
        return new ModelOutage(
                "cannot use a scratch folder in " + base() + " (" + cause
                        + "); set TMPDIR to a folder that can be written",
                cause);
    }

    private static ProcessBuilder inOwnGroup(List<String> command) {
        return new ProcessBuilder(
                Stream.concat(OWN_GROUP.stream(), command.stream()).toList());
    }

    /** A file in the process's working folder. */
    Path file(String name) {
        return root.resolve("work").resolve(name);
    }

    /** Where standard output goes, unless it is a pipe. */
    Path stdout() {
        return root.resolve("stdout");
    }

    Path stderr() {
        return root.resolve("stderr");
    }

    Process start(List<String> command, boolean piped) throws IOException {
        ProcessBuilder builder = inOwnGroup(Stream.concat(
                                Stream.of("/bin/sh", "-c", START_GATE + (piped ? "" : " </dev/null"), "sonde"),
                                command.stream())
                        .toList())
                .directory(file("").toFile())
                .redirectError(ProcessBuilder.Redirect.appendTo(stderr().toFile()));
        if (!piped) {
            builder.redirectOutput(stdout().toFile());
        }
        builder.environment().remove("SONDE_TOKEN");
        Process process = builder.start();
        running = process;
        tellWatchdog("run " + process.pid());
        process.getOutputStream().write('\n');
        process.getOutputStream().flush();
        return process;
    }

    /** Ends the process, and any that it has left behind. */
    void end() throws IOException {
        Process process = running;
        if (process == null) {
            return;
        }
        running = null;
        if (process.isAlive()) {
            List<ProcessHandle> descendants = process.descendants().toList();
            process.toHandle().destroyForcibly();
            descendants.forEach(ProcessHandle::destroyForcibly);
        }
        tellWatchdog("end " + process.pid());
    }

    private void tellWatchdog(String line) throws IOException {
        toWatchdog.write(line + "\n");
        toWatchdog.flush();
    }

    @Override
    public void close() {
        try (toWatchdog) {
            end();
        } catch (IOException gone) {
            // The watchdog has been killed, and the folder is left to the system.
            return;
        }
        watchdog.onExit().completeOnTimeout(watchdog, 5, TimeUnit.SECONDS).join();
    }
}
