package sonde.models.outside;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;

/** One copy of a program, in a scratch folder that is made on its first solve. */
abstract class CommandModel extends SingleFieldModel implements AutoCloseable {
    private static final int MAX_TAIL_BYTES = 32_000;

    final CommandProvider.Invocation invocation;
    private @Nullable ScratchFolder scratch;

    CommandModel(CommandProvider.Invocation invocation, int outputs, List<String> scalars) {
        super(outputs, scalars);
        this.invocation = invocation;
    }

    abstract double[] solve(ScratchFolder folder, double[] input) throws ModelOutage, IOException, InterruptedException;

    @Override
    final double[] solve(double[] input) throws ModelOutage {
        try {
            if (scratch == null) {
                scratch = new ScratchFolder(invocation.files().get());
            }
            ScratchFolder folder = scratch;
            Files.write(folder.stderr(), new byte[0]);
            try {
                return solve(folder, input);
            } catch (ModelOutage e) {
                throw new ModelOutage(
                        String.join(" ", invocation.command()) + ": " + e.getMessage()
                                + tail(folder.stdout(), "standard output") + tail(folder.stderr(), "standard error"),
                        e);
            }
        } catch (IOException e) {
            throw ScratchFolder.unusable(e);
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
    }

    /** What an exit with this status, and no predictions, means. */
    final double[] exited(int status) throws ModelOutage {
        if (invocation.rejectCodes().contains(status)) {
            return unsolvable();
        }
        throw new ModelOutage("it ended with exit status " + status
                + (status > 128 && status < 160
                        ? ", as after signal " + (status - 128)
                        : status == 126 ? "; if TMPDIR forbids execution, set it to a folder that allows it" : ""));
    }

    /** Far more than any way of writing the predictions takes. */
    final int maxOutputBytes() {
        return (int) Math.min(1_000_000 + 200L * outputs(), Integer.MAX_VALUE - 8);
    }

    private static String tail(Path file, String stream) throws IOException {
        if (!Files.exists(file)) {
            return "";
        }
        try (InputStream in = Files.newInputStream(file)) {
            in.skipNBytes(Math.max(Files.size(file) - MAX_TAIL_BYTES, 0));
            String text = new String(in.readNBytes(MAX_TAIL_BYTES), StandardCharsets.UTF_8).stripTrailing();
            return text.isEmpty() ? "" : "\nIts " + stream + ":\n" + text;
        }
    }

    @Override
    public void close() {
        if (scratch != null) {
            scratch.close();
            scratch = null;
        }
    }
}
