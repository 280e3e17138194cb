package sonde.models.resistivity;

import java.util.function.IntToDoubleFunction;

/**
 * Makes each reading from four entries of the complement between the electrodes.
 *
 * @param scales each prediction is its reading's resistance times its scale
 */
record Readings(Electrodes electrodes, double[] scales) {
    /** The complement is minus the potential of a unit source, and the source is a half. */
    static final double POTENTIAL = -0.5;

    /** Sets one lane of a block. */
    void predict(IntToDoubleFunction complement, double[] predictions, int lanes, int lane) {
        int count = electrodes.count();
        for (int row = 0; row < scales.length; row++) {
            double sum = 0;
            for (int pair = 0; pair < 4; pair++) {
                int from = electrodes.fours[4 * row + pair / 2];
                int to = electrodes.fours[4 * row + 2 + pair % 2];
                sum += from < count && to < count ? sign(pair) * complement.applyAsDouble(from * count + to) : 0;
            }
            predictions[row * lanes + lane] = POTENTIAL * scales[row] * sum;
        }
    }

    /** The pairs are AM, AN, BM and BN. */
    private static int sign(int pair) {
        return pair == 0 || pair == 3 ? 1 : -1;
    }

    /** From one lane's gradient by the predictions. It is symmetric. */
    double[] byComplement(double[] weights, int lanes, int lane) {
        int count = electrodes.count();
        double[] byComplement = new double[count * count];
        for (int row = 0; row < scales.length; row++) {
            for (int pair = 0; pair < 4; pair++) {
                int from = electrodes.fours[4 * row + pair / 2];
                int to = electrodes.fours[4 * row + 2 + pair % 2];
                if (from < count && to < count) {
                    double half = sign(pair) * POTENTIAL * scales[row] * weights[row * lanes + lane] / 2;
                    byComplement[from * count + to] += half;
                    byComplement[to * count + from] += half;
                }
            }
        }
        return byComplement;
    }
}
