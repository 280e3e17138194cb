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
    FileModel(CommandProvider.Recipe recipe, int outputs, List<String> scalars) {
        super(recipe, outputs, scalars);
    }

    @Override
    double[] solve(Scratch folder, double[] input) throws ModelOutage, IOException, InterruptedException {

        Files.createDirectories(
                Objects.requireNonNull(folder.file(recipe.input()).getParent()));
        InputFiles.write(folder.file(""), recipe.input(), scalars(), input);
        boolean printed = recipe.output().equals(CommandProvider.STDOUT);
        Path output = printed ? folder.stdout() : folder.file(recipe.output());
        // The last field's predictions must never pass for this one's.
        Files.deleteIfExists(output);
        Process process = folder.start(recipe.command(), false);
        try {
            if (!process.waitFor(recipe.timeout().toMillis(), TimeUnit.MILLISECONDS)) {
                throw new ModelOutage(late(recipe.timeout()));
            }
        } finally {
            folder.end();
        }
        if (process.exitValue() != 0) {
            return exited(process.exitValue());
        }
        if (!Files.isRegularFile(output)) {
            throw new ModelOutage("it ended with exit status 0, but wrote no " + recipe.output()
                    + ", which should hold " + outputs() + " predictions");
        }
        try (InputStream in = Files.newInputStream(output)) {
            String source = printed ? "its output" : recipe.output();
            byte[] bytes = in.readNBytes(mostBytes());
            if (in.read() >= 0) {
                throw new ModelOutage(source + " is far too long for " + outputs() + " predictions");
            }
            return PredictionText.parse(PredictionText.decode(bytes), outputs(), source);
        }
    }
}
