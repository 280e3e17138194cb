package sonde.models.outside;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;

/** Keeps the program alive: a line of input for each field, and a line of predictions back. */
final class PipeModel extends CommandModel {
    private static final long POLL_MILLIS = 50;
    /** How long an answer may still be on its way after the program has ended. */
    private static final long DRAIN_MILLIS = 500;

    /** A pipe can be neither timed nor interrupted, so another thread waits on it, and may be left waiting. */
    private final ExecutorService pipeReader = Executors.newCachedThreadPool(task -> {
        Thread thread = new Thread(task, "sonde-pipe");
        thread.setDaemon(true);
        return thread;
    });

    private @Nullable Process process;

    PipeModel(CommandProvider.Invocation invocation, int outputs, List<String> scalars) {
        super(invocation, outputs, scalars);
    }

    @Override
    double[] solve(ScratchFolder folder, double[] input) throws ModelOutage, IOException, InterruptedException {
        boolean used = process != null;
        Process program = process != null ? process : folder.start(invocation.command(), true);
        process = null;
        try {
            Optional<String> answer = await(pipeReader.submit(() -> exchange(program, input)), program);
            if (answer.isEmpty()) {
                if (!program.waitFor(5, TimeUnit.SECONDS)) {
                    throw new ModelOutage("it closed a pipe without answering");
                }
                double[] rejected = exited(program.exitValue());
                // One that has answered before may have ended over the last field, so only a fresh one can reject this.
                folder.end();
                return used ? solve(folder, input) : rejected;
            }
            double[] predictions = PredictionText.parse(answer.get(), outputs(), "its answer");
            process = program;
            return predictions;
        } catch (TimeoutException e) {
            throw new ModelOutage(
                    timeoutMessage(invocation.timeout()) + "; does it flush its output after each line?", e);
        } catch (ExecutionException e) {
            throw new ModelOutage(
                    String.valueOf(Objects.requireNonNullElse(e.getCause(), e).getMessage()), e);
        } finally {
            // After any failure the program is restarted, since its next line might answer an earlier field.
            if (process == null) {
                folder.end();
            }
        }
    }

    /** Watches the program as well as its pipe, which stays open after a crash if a child has inherited it. */
    private Optional<String> await(Future<Optional<String>> answer, Process program)
            throws ExecutionException, InterruptedException, TimeoutException {
        long start = System.nanoTime();
        while (true) {
            boolean ended = !program.isAlive();
            try {
                return answer.get(ended ? DRAIN_MILLIS : POLL_MILLIS, TimeUnit.MILLISECONDS);
            } catch (TimeoutException e) {
                if (ended) {
                    return Optional.empty();
                }
                if (TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start)
                        >= invocation.timeout().toMillis()) {
                    throw e;
                }
            }
        }
    }

    /** Nothing if the program has gone. */
    private Optional<String> exchange(Process program, double[] input) throws ModelOutage {
        try {
            InputStream in = program.getInputStream();
            requireNoPendingOutput(in);
            program.getOutputStream()
                    .write(Arrays.stream(input)
                            .mapToObj(Double::toString)
                            .collect(Collectors.joining(" ", "", "\n"))
                            .getBytes(StandardCharsets.US_ASCII));
            program.getOutputStream().flush();
            ByteArrayOutputStream line = new ByteArrayOutputStream();
            for (int next = in.read(); next >= 0; next = in.read()) {
                if (next != '\n') {
                    line.write(next);
                } else if (isComment(line.toString(StandardCharsets.UTF_8))) {
                    line.reset();
                } else {
                    requireNoPendingOutput(in);
                    return Optional.of(line.toString(StandardCharsets.UTF_8));
                }
                if (line.size() > maxOutputBytes()) {
                    throw new ModelOutage("its answer is far too long for " + outputs() + " predictions");
                }
            }
            return Optional.empty();
        } catch (IOException gone) {
            return Optional.empty();
        }
    }

    private static boolean isComment(String line) {
        return line.isBlank() || line.stripLeading().startsWith("#");
    }

    /** An extra line would be taken for the next field's answer, so only comments may be waiting. */
    private static void requireNoPendingOutput(InputStream in) throws IOException, ModelOutage {
        int waiting = in.available();
        in.mark(waiting + 1);
        String text = new String(in.readNBytes(waiting), StandardCharsets.UTF_8);
        in.reset();
        if (!text.lines().allMatch(PipeModel::isComment)) {
            throw new ModelOutage("it wrote more than one line for a field, going on with " + excerpt(text)
                    + "; write all the predictions on one line, and anything else to standard error");
        }
    }

    @Override
    public void close() {
        process = null;
        super.close();
        pipeReader.shutdown();
    }
}
