package sonde.models.outside;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import sonde.api.ForwardModel;

/**
 * Loads users' jars, each set once for the life of the process: a native library can belong to only one class loader. Of
 * Sonde they see only {@code sonde.api}, so their own libraries never clash with Sonde's.
 */
final class Jars {
    private static final Map<List<ByteBuffer>, Loaded> LOADED = new HashMap<>();

    /** The folder is held so that it stays until the process ends. */
    private record Loaded(ScratchFolder folder, ClassLoader loader) {}

    private Jars() {}

    static synchronized ClassLoader loader(List<byte[]> jars) throws IOException {
        List<ByteBuffer> key = jars.stream().map(ByteBuffer::wrap).toList();
        Loaded loaded = LOADED.get(key);
        if (loaded == null) {
            ScratchFolder folder = new ScratchFolder(Map.of());
            URL[] urls = new URL[jars.size()];
            for (int k = 0; k < urls.length; k++) {
                urls[k] = Files.write(folder.file(k + ".jar"), jars.get(k))
                        .toUri()
                        .toURL();
            }
            loaded = new Loaded(folder, new URLClassLoader(urls, new ApiOnly()));
            LOADED.put(key, loaded);
        }
        return loaded.loader();
    }

    private static final class ApiOnly extends ClassLoader {
        ApiOnly() {
            super(getPlatformClassLoader());
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            if (!name.startsWith(ForwardModel.class.getPackageName() + ".")) {
                throw new ClassNotFoundException(name);
            }
            return ForwardModel.class.getClassLoader().loadClass(name);
        }
    }
}
