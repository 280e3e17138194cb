package sonde.engine.export;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.Objects;
import sonde.storage.AtomicFile;
import sonde.storage.Folders;

/** Writes a folder beside its place and then moves it there, so that a failure leaves what was there before. */
final class DraftFolder {
    private DraftFolder() {}

    /** Replaces whatever the folder holds. */
    static void write(Path folder, AtomicFile.Content<Path> content) throws IOException {
        Path target = Files.exists(folder) ? folder.toRealPath() : folder.toAbsolutePath();
        Path parent = Files.createDirectories(Objects.requireNonNull(target.getParent()));
        Path scratch = Files.createTempDirectory(parent, ".export-");
        try {
            // A temporary folder is private to its owner, but one made inside it has the usual permissions.
            Path draft = Files.createDirectory(scratch.resolve("new"));
            content.writeTo(draft);
            if (Files.isDirectory(target, LinkOption.NOFOLLOW_LINKS)) {
                Files.move(target, scratch.resolve("old"));
            }
            Files.move(draft, target);
        } finally {
            Folders.delete(scratch);
        }
    }
}
