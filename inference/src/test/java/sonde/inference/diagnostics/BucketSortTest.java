package sonde.inference.diagnostics;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;

class BucketSortTest {
    private final Random random = new Random(4);

    @Test
    void itAgreesWithTheLibraryOnAwkwardValues() {
        double[] extremes = {
            Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, Double.MAX_VALUE, -Double.MAX_VALUE
        };
        List<DoubleSupplier> kinds = List.of(
                random::nextGaussian,
                () -> random.nextInt(3),
                () -> 1e6 + 1e-9 * random.nextGaussian(),
                () -> Math.exp(200 * random.nextGaussian()),
                () -> Double.MIN_VALUE * random.nextInt(50),
                () -> random.nextInt(9) == 0 ? extremes[random.nextInt(extremes.length)] : random.nextGaussian());
        for (DoubleSupplier kind : kinds) {
            for (int count : new int[] {0, 1, 2, 25, 26, 3000}) {
                double[] given = DoubleStream.generate(kind).limit(count).toArray();
                double[] sorted = given.clone();
                int[] origins = BucketSort.sort(sorted);
                assertThat(sorted).isEqualTo(Arrays.stream(given).sorted().toArray());
                assertThat(Arrays.stream(origins)
                                .distinct()
                                .mapToDouble(at -> given[at])
                                .toArray())
                        .isEqualTo(sorted);
            }
        }
    }
}
