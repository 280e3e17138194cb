package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Sample;

/**
 * Earthquakes under a network, all drawn from the prior of the problem that it writes. Its travel times come from a search over the ray
 * parameter, which shares nothing with the model's.
 */
public final class SyntheticNetwork {
    public static final int LAYERS = 10;
    public static final double THICKNESS = 2;
    public static final double TOP = -1;

    /** The prior of the fields and the station terms, and the noise, that made the picks. */
    public static final String PROBLEM = """
            model = { kind = "earthquakes", station_sd_p = 0.08, station_sd_s = 0.12, margin = 3, top = 0 }
            data.file = "picks.csv"
            field = { z = { from = -1, to = 19, cells = 10 }, modes = 10 }
            prior = { kernel = "exponential", sd = 0.06, length = 10, mean = "normal(1.75, 0.05)", slope.z = 0.012 }
            parameters.vp_vs = "normal(1.75, 0.04)"
            noise = { distribution = "student-t(4)", sd = 0.03, S.sd = 0.06 }
            """;

    public final double[] velocities = new double[LAYERS];
    public final double ratio;

    /** Each station's x, y, z and terms of P and S. */
    public final double[][] stations;

    /** Each event's x, y, z and origin time. */
    public final double[][] events;

    /** The rows of each event, without a header. */
    private final List<String> picks = new ArrayList<>();

    public SyntheticNetwork(long seed, int stationCount, int eventCount) {
        Random random = new Random(RandomStream.derive(seed, 0));
        double mean = 1.75 + 0.05 * random.nextGaussian();
        double kept = Math.exp(-THICKNESS / 10);
        double departure = random.nextGaussian();
        for (int layer = 0; layer < LAYERS; layer++) {
            velocities[layer] = Math.exp(mean + 0.012 * THICKNESS * (layer - (LAYERS - 1) / 2.0) + 0.06 * departure);
            departure = kept * departure + Math.sqrt(1 - kept * kept) * random.nextGaussian();
        }
        this.ratio = 1.75 + 0.04 * random.nextGaussian();
        this.stations = Stream.generate(() -> new double[] {
                    Math.rint(400 * random.nextDouble()) / 10 - 20,
                    Math.rint(400 * random.nextDouble()) / 10 - 20,
                    -Math.rint(90 * random.nextDouble()) / 100,
                    0.08 * random.nextGaussian(),
                    0.12 * random.nextGaussian()
                })
                .limit(stationCount)
                .toArray(double[][]::new);
        this.events = new double[eventCount][];
        for (int event = 0; event < eventCount; event++) {
            events[event] = new double[] {
                across(0, random), across(1, random), 19 * random.nextDouble(), 100 * event + 10 * random.nextDouble()
            };
            picks.add(picksOf(event, random));
        }
    }

    private double across(int axis, Random random) {
        Sample places = Sample.of(
                Arrays.stream(stations).mapToDouble(station -> station[axis]).toArray());
        return places.quantile(0) - 3 + (places.quantile(1) - places.quantile(0) + 6) * random.nextDouble();
    }

    /** Every station has a P pick, and half have an S pick. */
    private String picksOf(int event, Random random) {
        StringBuilder rows = new StringBuilder();
        double[] source = events[event];
        for (int k = 0; k < stations.length; k++) {
            double[] station = stations[k];
            double time = travelTime(
                    velocities, source[2], station[2], Math.hypot(source[0] - station[0], source[1] - station[1]));
            for (int wave = 0, waves = random.nextBoolean() ? 2 : 1; wave < waves; wave++) {
                double error =
                        random.nextGaussian() / Math.sqrt(-Math.log(random.nextDouble() * random.nextDouble()) / 2);
                rows.append(String.format(
                        Locale.ROOT,
                        "E%d,S%d,%s,%.1f,%.1f,%.2f,%.3f\n",
                        event,
                        k,
                        wave == 0 ? "P" : "S",
                        station[0],
                        station[1],
                        station[2],
                        source[3] + (wave == 0 ? time : ratio * time) + station[3 + wave] + 0.03 * (1 + wave) * error));
            }
        }
        return rows.toString();
    }

    /** The table of some of the events. */
    public String table(int from, int to) {
        return "event,station,phase,receiver_x,receiver_y,receiver_z,time\n" + String.join("", picks.subList(from, to));
    }

    /** Writes the problem with so many of the events. */
    public Path write(Path folder, int count) throws IOException {
        Files.writeString(Files.createDirectories(folder).resolve("picks.csv"), table(0, count));
        return Files.writeString(folder.resolve("problem.toml"), PROBLEM);
    }

    /**
     * The least over the layers that a ray may touch of the greatest over p of p × offset + τ(p), which is Fermat's principle by way of its
     * Legendre transform.
     */
    public static double travelTime(double[] velocities, double first, double second, double offset) {
        double upper = Math.min(first, second);
        double lower = Math.max(first, second);
        double best = Double.POSITIVE_INFINITY;
        for (int layer = 0; layer < velocities.length; layer++) {
            double top = Math.min(upper, TOP + (layer + 1) * THICKNESS);
            double bottom = Math.max(lower, TOP + layer * THICKNESS);
            double[] crossed = new double[velocities.length];
            Arrays.setAll(
                    crossed,
                    k -> overlap(k, upper, lower) + 2 * overlap(k, top, upper) + 2 * overlap(k, lower, bottom));
            int touched = layer;
            double limit = IntStream.range(0, crossed.length)
                    .filter(k -> k == touched || crossed[k] > 0)
                    .mapToDouble(k -> 1 / velocities[k])
                    .min()
                    .orElseThrow();
            best = Math.min(best, greatest(limit, p -> {
                double time = p * offset;
                for (int k = 0; k < crossed.length; k++) {
                    time += crossed[k] * Math.sqrt(Math.max(1 / (velocities[k] * velocities[k]) - p * p, 0));
                }
                return time;
            }));
        }
        return best;
    }

    private static double overlap(int layer, double from, double to) {
        return Math.max(Math.min(to, TOP + (layer + 1) * THICKNESS) - Math.max(from, TOP + layer * THICKNESS), 0);
    }

    /** Of a concave function from zero to a limit. */
    private static double greatest(double limit, DoubleUnaryOperator function) {
        double low = 0;
        double high = limit;
        for (int step = 0; step < 36; step++) {
            double left = (low + high) / 2 - (high - low) / 100;
            double right = (low + high) / 2 + (high - low) / 100;
            if (function.applyAsDouble(left) < function.applyAsDouble(right)) {
                low = left;
            } else {
                high = right;
            }
        }
        return function.applyAsDouble(high);
    }
}
