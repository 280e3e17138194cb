package sonde.tests;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Packs and unpacks zip files. */
public final class Archives {
    private Archives() {}

    /** Makes the folder, and keeps the files' permissions. */
    public static Path unzip(Path archive, Path folder) throws IOException {
        try (FileSystem zip = FileSystems.newFileSystem(archive, Map.of("enablePosixFileAttributes", true));
                Stream<Path> entries = Files.walk(zip.getPath("/"))) {
            for (Path entry : entries.filter(Files::isRegularFile).toList()) {
                Path copy = folder.resolve(entry.toString().substring(1));
                Files.createDirectories(copy.getParent());
                Files.setPosixFilePermissions(Files.copy(entry, copy), Files.getPosixFilePermissions(entry));
            }
        }
        return folder;
    }

    /** Packs those files of a folder whose relative names pass a test. */
    public static void zip(Path folder, Predicate<String> wanted, Path archive) throws IOException {
        Files.createDirectories(archive.getParent());
        try (ZipOutputStream out = new ZipOutputStream(Files.newOutputStream(archive));
                Stream<Path> files = Files.walk(folder)) {
            for (String name : files.filter(Files::isRegularFile)
                    .map(file -> folder.relativize(file).toString())
                    .filter(wanted)
                    .sorted()
                    .toList()) {
                out.putNextEntry(new ZipEntry(name));
                Files.copy(folder.resolve(name), out);
            }
        }
    }
}
