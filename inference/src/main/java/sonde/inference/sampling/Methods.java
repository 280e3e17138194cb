package sonde.inference.sampling;

import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.transport.TransportMethod;

/** The methods that a problem can name. */
public final class Methods {
    public static final String AUTO = "auto";

    private static final Map<String, Factory> BY_NAME = Map.of("transport", TransportMethod::new);

    private Methods() {}

    /** What a method is made from. */
    public record Setting(Posterior posterior, int chains, long seed, KernelPath path) {}

    private interface Factory {
        Method create(Setting setting);
    }

    public static List<String> names() {
        return Stream.concat(Stream.of(AUTO), BY_NAME.keySet().stream().sorted())
                .toList();
    }

    /** The method that a name stands for. A run records this, so that it resumes alike whatever auto later picks. */
    public static String resolve(String name) {
        return name.equals(AUTO) ? "transport" : name;
    }

    public static Method create(String name, Setting setting) {
        return Objects.requireNonNull(BY_NAME.get(name), name).create(setting);
    }
}
