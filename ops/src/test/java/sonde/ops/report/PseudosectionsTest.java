package sonde.ops.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PseudosectionsTest {
    /** The depths are those that Edwards tabulates to three decimals, in units of the spacing. */
    @ParameterizedTest
    @CsvSource({
        "Wenner, 0, 3, 1, 2, 0.519",
        "dipole-dipole at n = 1, 1, 0, 2, 3, 0.416",
        "dipole-dipole at n = 4 with the current reversed, 0, 1, 5, 6, 1.220",
        "pole-dipole, 0, NaN, 1, 2, 0.519",
        "pole-pole, 0, NaN, 1, NaN, 0.866"
    })
    void theMedianDepthOfInvestigationIsThePublishedOne(
            String array, double a, double b, double m, double n, double depth) {
        double[] x = {a, b, m, n};
        assertThat(Pseudosections.medianDepth((current, potential) -> 1 / Math.abs(x[current] - x[potential])))
                .as(array)
                .isCloseTo(depth, within(0.001));
    }
}
