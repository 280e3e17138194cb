package sonde.inference.laplace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

class HessianMeanTest {
    private static final double[] VARIANCES = {4, 0.25};

    private static double[] meanOf(double[] first, double[] second) {
        return HessianMean.from(HessianMean.of(first, VARIANCES)
                        .plus(HessianMean.of(second, VARIANCES))
                        .toArrays())
                .hessian(VARIANCES);
    }

    @Test
    void equalHessiansAreTheirOwnMean() {
        double[] hessian = {900, 120, 120, 30};

        assertThat(meanOf(hessian, hessian)).containsExactly(hessian, within(1e-8));
    }

    /** With the prior, the first input's precisions are 1 and 401 in its units. */
    @Test
    void aDirectionThatOnlyOneDrawConstrainsIsSoftened() {
        double harmonic = 2 / (1 + 1.0 / 401);
        double between = Math.pow(201, 0.4) * Math.pow(harmonic, 0.6);

        assertThat(meanOf(new double[] {0, 0, 0, 50}, new double[] {100, 0, 0, 50}))
                .containsExactly(new double[] {(between - 1) / 4, 0, 0, 50}, within(1e-9));
    }
}
