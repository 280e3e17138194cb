package sonde.storage;

import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.rocksdb.RocksDB;
import org.rocksdb.util.Environment;

/**
 * Loads RocksDB's native library from a versioned cache. Left to itself, RocksDB unpacks a new copy into the temporary
 * folder at each start, and every killed process leaves its copy there.
 */
public final class NativeLibrary {
    private static final String SETTING = "SONDE_CACHE";
    private static boolean loaded;

    private NativeLibrary() {}

    /** Does nothing after the first success. */
    public static synchronized void load() {
        if (loaded) {
            return;
        }
        List<String> failures = new ArrayList<>();
        for (Path cache : caches()) {
            try {
                RocksDB.loadLibrary(List.of(unpack(cache).toString()));
                loaded = true;
                return;
            } catch (IOException | UnsatisfiedLinkError e) {
                failures.add(StoreException.describe(e));
            }
        }
        throw StoreException.failure(
                caches().get(0),
                "cannot load RocksDB's native library (" + String.join("; ", failures) + "); set " + SETTING
                        + " to a folder that can be written and allows execution");
    }

    private static List<Path> caches() {
        String home = System.getProperty("user.home");
        String userCache = System.getenv("XDG_CACHE_HOME");
        return Stream.of(
                        Optional.ofNullable(System.getenv(SETTING)).map(Path::of),
                        Optional.ofNullable(userCache).map(folder -> Path.of(folder, "sonde")),
                        Optional.of(Path.of(home, ".cache", "sonde")),
                        Optional.of(Path.of(
                                System.getProperty("java.io.tmpdir"), "sonde-" + System.getProperty("user.name"))))
                .flatMap(Optional::stream)
                .filter(Path::isAbsolute)
                .toList();
    }

    /** Returns the folder that holds the library, under the name that {@code loadLibrary} looks for. */
    private static Path unpack(Path cache) throws IOException {
        String packed = Environment.getJniLibraryFileName("rocksdb");
        URL resource = RocksDB.class.getResource("/" + packed);
        if (resource == null || !(resource.openConnection() instanceof JarURLConnection jar)) {
            throw new IOException("this build has no " + packed);
        }
        requirePrivate(cache);
        Path folder = Files.createDirectories(
                cache.resolve("rocksdb-" + Long.toHexString(jar.getJarEntry().getCrc())));
        Path library = folder.resolve(Environment.getJniLibraryFileName("rocksdbjni"));
        long size = jar.getJarEntry().getSize();
        if (!isComplete(library, size)) {
            try (FileChannel lock = FileChannel.open(
                            folder.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
                    InputStream content = jar.getInputStream()) {
                lock.lock();
                if (!isComplete(library, size)) {
                    AtomicFile.write(library, content::transferTo);
                }
            }
        }
        return folder;
    }

    private static boolean isComplete(Path library, long size) throws IOException {
        return Files.isRegularFile(library) && Files.size(library) == size;
    }

    /** Code is loaded from the cache, so in a shared temporary folder it must not be one that another user planted. */
    private static void requirePrivate(Path cache) throws IOException {
        if (!cache.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            return;
        }
        if (!Files.isDirectory(cache)) {
            Files.createDirectories(
                    cache, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
        }
        Path probe = Files.createTempFile(cache, "owner", null);
        try {
            if (!Files.getOwner(probe).equals(Files.getOwner(cache))) {
                throw new IOException(cache + " belongs to another user");
            }
        } finally {
            Files.delete(probe);
        }
    }
}
