package sonde.actors;

import java.io.IOException;
import java.net.URL;
import java.util.Collections;
import java.util.Enumeration;
import java.util.regex.Pattern;

/**
 * Hides the cluster's jars from an actor system that stays on one machine. Akka would otherwise read their settings and
 * build their serialisers at every start.
 */
final class LocalLoader extends ClassLoader {
    private static final Pattern CLUSTER =
            Pattern.compile("/akka-(cluster|remote|distributed-data|coordination|pki)[^/]*\\.jar!");

    LocalLoader() {
        super(LocalLoader.class.getClassLoader());
    }

    @Override
    public Enumeration<URL> getResources(String name) throws IOException {
        return Collections.enumeration(Collections.list(super.getResources(name)).stream()
                .filter(url -> !CLUSTER.matcher(url.toString()).find())
                .toList());
    }
}
