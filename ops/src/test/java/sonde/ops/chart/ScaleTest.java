package sonde.ops.chart;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScaleTest {
    @Test
    void ticksAreRound() {
        assertThat(labels(Scale.between("z", 0, 750))).containsExactly("0", "200", "400", "600");
        assertThat(labels(Scale.between("x", -0.31, 0.3))).containsExactly("-0.2", "0", "0.2");
        assertThat(labels(Scale.between("k", 1e-3, 20).logIfWide())).containsExactly("0.001", "0.01", "0.1", "1", "10");
    }

    @Test
    void tinyValuesKeepTheirExponent() {
        assertThat(labels(Scale.between("k", 0.9e-12, 4.1e-12))).containsExactly("1e-12", "2e-12", "3e-12", "4e-12");
    }

    @Test
    void aNarrowRangeIsCountedFromAnOffset() {
        Scale scale = Scale.between("mean", 1e6 - 2.5e-3, 1e6 + 2.5e-3);
        assertThat(scale.label()).isEqualTo("mean − 1000000");
        assertThat(labels(scale)).containsExactly("-0.002", "-0.001", "0", "0.001", "0.002");
    }

    @ParameterizedTest
    @CsvSource({
        "0, 0",
        "5, 5",
        "-5, -5",
        "1e-12, 1e-12",
        "NaN, NaN",
        "-Infinity, Infinity",
        "1, Infinity",
        "1e-299, 1e299",
        "4.9e-324, 1e-323",
        "1, 1.0000000000000002",
        "1, 1.000000000001",
        "-1e299, 1e299",
        "2.1, 13",
        "1.1, 95"
    })
    void anyRangeGetsDistinctTicksWithinIt(double low, double high) {
        for (Scale scale : List.of(
                Scale.between("", low, high),
                Scale.between("", low, high).logIfPositive().padded())) {
            assertThat(labels(scale)).hasSizeBetween(2, 14).doesNotHaveDuplicates();
            assertThat(scale.ticks(4))
                    .allSatisfy(tick -> assertThat(scale.share(tick.value())).isBetween(-0.001, 1.001));
        }
    }

    private static List<String> labels(Scale scale) {
        return scale.ticks(4).stream().map(Scale.Tick::label).toList();
    }
}
