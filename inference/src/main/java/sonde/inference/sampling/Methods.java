package sonde.inference.sampling;

import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import sonde.inference.baseline.Baseline;
import sonde.inference.baseline.WalkMethod;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Posterior;
import sonde.inference.split.SplitMethod;
import sonde.inference.transport.Move;
import sonde.inference.transport.TransportMethod;

/** The methods that a problem can name. */
public final class Methods {
    public static final String AUTO = "auto";

    private static final SortedMap<String, Factory> BY_NAME = new TreeMap<>();

    static {
        for (Move move : Move.values()) {
            BY_NAME.put(move.label(), setting -> new TransportMethod(setting, move));
        }
        BY_NAME.put(SplitMethod.NAME, SplitMethod::new);
        for (Baseline baseline : Baseline.values()) {
            BY_NAME.put(baseline.label(), setting -> new WalkMethod(baseline, setting));
        }
    }

    private Methods() {}

    /**
     * What a method is made from.
     *
     * @param gradients whether the likelihood can give them
     */
    public record Setting(
            Posterior posterior, int chains, long seed, KernelPath path, WalkOptions options, boolean gradients) {
        public Setting(Posterior posterior, int chains, long seed, KernelPath path, WalkOptions options) {
            this(posterior, chains, seed, path, options, false);
        }

        public Setting(Posterior posterior, int chains, long seed, KernelPath path) {
            this(posterior, chains, seed, path, WalkOptions.AUTOMATIC);
        }
    }

    private interface Factory {
        Method create(Setting setting);
    }

    public static List<String> names() {
        return Stream.concat(Stream.of(AUTO), BY_NAME.keySet().stream()).toList();
    }

    /** Whether a method cannot run without the likelihood's gradient. */
    public static boolean needsGradients(String name) {
        return Arrays.stream(Move.values())
                .anyMatch(move -> move.needsGradients() && move.label().equals(name));
    }

    public static Method create(String name, Setting setting) {
        if (name.equals(AUTO) && SplitMethod.suits(setting.posterior().field())) {
            return new SplitMethod(setting);
        }
        return name.equals(AUTO)
                ? TransportMethod.choosing(setting)
                : Objects.requireNonNull(BY_NAME.get(name), name).create(setting);
    }
}
