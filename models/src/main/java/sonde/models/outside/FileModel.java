package sonde.models.outside;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import sonde.api.ModelOutage;

/** Writes the field to a file, runs the program, and reads the predictions from another. */
final class FileModel extends CommandModel {
    FileModel(CommandProvider.Invocation invocation, int outputs, List<String> scalars) {
        super(invocation, outputs, scalars);
    }

    @Override
    double[] solve(ScratchFolder folder, double[] input) throws ModelOutage, IOException, InterruptedException {

        Files.createDirectories(
                Objects.requireNonNull(folder.file(invocation.input()).getParent()));
        InputFiles.write(folder.file(""), invocation.input(), scalars(), input);
        InputFiles.writeEach(folder.file(""), invocation.fields(), input);
        boolean printed = invocation.output().equals(CommandProvider.STDOUT);
        Path output = printed ? folder.stdout() : folder.file(invocation.output());
        // The last field's predictions must never pass for this one's.
        Files.deleteIfExists(output);
        Process process = folder.start(invocation.command(), false);
        try {
            if (!process.waitFor(invocation.timeout().toMillis(), TimeUnit.MILLISECONDS)) {
                throw new ModelOutage(timeoutMessage(invocation.timeout()));
            }
        } finally {
            folder.end();
        }
        if (process.exitValue() != 0) {
            return exited(process.exitValue());
        }
        if (!Files.isRegularFile(output)) {
            throw new ModelOutage("it ended with exit status 0, but wrote no " + invocation.output()
                    + ", which should hold " + outputs() + " predictions");
        }
        try (InputStream in = Files.newInputStream(output)) {
            String source = printed ? "its output" : invocation.output();
            byte[] bytes = in.readNBytes(maxOutputBytes());
            if (in.read() >= 0) {
                throw new ModelOutage(source + " is far too long for " + outputs() + " predictions");
            }
            return PredictionText.parse(PredictionText.decode(bytes), outputs(), source);
        }
    }
}
