package sonde.actors.cluster;

import akka.Done;
import akka.actor.Address;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.Behavior;
import com.typesafe.config.ConfigFactory;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * Where a coordinator or a worker is on the network.
 *
 * @param bind where it listens; port 0 takes any that is free
 * @param advertised where others reach it; port 0 stands for the one that it listens on
 * @param certificate a key store that all nodes share; with it, all traffic is under mutual TLS
 */
public record Node(InetSocketAddress bind, InetSocketAddress advertised, Optional<Path> certificate) {
    /** The file's permissions guard the key. The format only insists on a password. */
    public static final String STORE_PASSWORD = "sonde-cluster";

    private static final String SYSTEM = "sonde-cluster";
    private static final int THREADS = 2;
    private static final long STOP_SECONDS = 3;

    /** A node could not start. The message says why, and is shown as it is. */
    public static final class Unavailable extends RuntimeException {
        Unavailable(String message, Throwable cause) {
            super(message, cause);
        }
    }

    /** Akka drops a message whose address is spelt otherwise than its own, so both sides use the number. */
    private static String host(InetSocketAddress address) {
        String text = address.getAddress().getHostAddress();
        return text.contains(":") ? "[" + text + "]" : text;
    }

    /** As {@code --join} takes it. */
    public static String text(InetSocketAddress address) {
        return host(address) + ":" + address.getPort();
    }

    static String text(Address address) {
        return address.getHost().orElse("") + ":" + address.getPort().orElse(0);
    }

    static Address address(InetSocketAddress address) {
        return new Address("akka", SYSTEM, host(address), address.getPort());
    }

    /**
     * Starts an actor system here.
     *
     * @param watching the settings of its failure detector
     */
    <T> ActorSystem<T> start(Behavior<T> guardian, Map<String, Object> watching) {
        try (ServerSocket probe = new ServerSocket()) {
            probe.bind(bind);
        } catch (IOException e) {
            throw new Unavailable("cannot listen there: " + e.getMessage(), e);
        }
        Map<String, Object> settings = new HashMap<>();
        watching.forEach((key, value) -> settings.put("akka.cluster.failure-detector." + key, value));
        String artery = "akka.remote.artery.";
        settings.put(artery + "bind.hostname", host(bind));
        settings.put(artery + "bind.port", bind.getPort());
        settings.put(artery + "canonical.hostname", host(advertised));
        settings.put(artery + "canonical.port", advertised.getPort() == 0 ? bind.getPort() : advertised.getPort());
        certificate.ifPresent(file -> {
            settings.put(artery + "transport", "tls-tcp");
            Stream.of("key-store", "trust-store")
                    .forEach(key -> settings.put(artery + "ssl.config-ssl-engine." + key, file.toString()));
            Stream.of("key-store-password", "key-password", "trust-store-password")
                    .forEach(key -> settings.put(artery + "ssl.config-ssl-engine." + key, STORE_PASSWORD));
        });
        settings.put("sonde.threads", THREADS);
        ClassLoader loader = Node.class.getClassLoader();
        return ActorSystem.create(
                guardian,
                SYSTEM,
                ConfigFactory.parseMap(settings)
                        .withFallback(ConfigFactory.parseResources(loader, "sonde/actors/cluster.conf"))
                        .withFallback(ConfigFactory.parseResources(loader, "sonde/actors/akka.conf"))
                        .withFallback(ConfigFactory.defaultReferenceUnresolved(loader))
                        .resolve());
    }

    /** Waits a little, so that a farewell gets out and the port is free. */
    static void awaitEnd(ActorSystem<?> system) {
        system.getWhenTerminated()
                .toCompletableFuture()
                .copy()
                .completeOnTimeout(Done.done(), STOP_SECONDS, TimeUnit.SECONDS)
                .join();
    }
}
