package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import sonde.inference.RandomStream;

/** Draws the training image of {@code examples/channels}: sinuous channels along x, which cross and merge. */
public final class ChannelImage {
    private static final int SIDE = 256;
    private static final int CHANNELS = 12;

    private ChannelImage() {}

    public static void main(String[] arguments) throws IOException {
        RandomStream random = new RandomStream(1, RandomStream.Purpose.SETUP, 0);
        int[][] image = new int[SIDE][SIDE];
        for (int channel = 0; channel < CHANNELS; channel++) {
            double level = (channel + 0.3 + 0.4 * random.uniform()) * SIDE / CHANNELS;
            double[] waves = {70 + 50 * random.uniform(), 150 + 100 * random.uniform()};
            double[] phases = {random.uniform(), random.uniform()};
            DoubleUnaryOperator course = x -> level
                    + 7 * StrictMath.sin(2 * Math.PI * (x / waves[0] + phases[0]))
                    + 6 * StrictMath.sin(2 * Math.PI * (x / waves[1] + phases[1]));
            for (int x = 0; x < SIDE; x++) {
                double halfWidth =
                        3.2 * StrictMath.hypot(1, course.applyAsDouble(x + 0.5) - course.applyAsDouble(x - 0.5));
                for (int y = (int) Math.ceil(course.applyAsDouble(x) - halfWidth);
                        y <= course.applyAsDouble(x) + halfWidth;
                        y++) {
                    image[Math.floorMod(y, SIDE)][x] = 1;
                }
            }
        }
        Files.write(
                Path.of("examples/channels/image.csv"),
                Arrays.stream(image)
                        .map(row ->
                                Arrays.stream(row).mapToObj(Integer::toString).collect(Collectors.joining(",")))
                        .toList());
    }
}
