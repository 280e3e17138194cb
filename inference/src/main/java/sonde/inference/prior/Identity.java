package sonde.inference.prior;

import java.util.Arrays;
import sonde.inference.NamedArrays;
import sonde.inference.posterior.ModeCovariance;

/** The covariance of coordinates that are standard normal. */
record Identity() implements ModeCovariance {
    @Override
    public void evaluate(double[] lengths, double[] packed) {
        Arrays.fill(packed, 0);
        for (int rows = 1; ModeCovariance.packedSize(rows) <= packed.length; rows++) {
            packed[ModeCovariance.packedSize(rows) - 1] = 1;
        }
    }

    @Override
    public void differentiate(double[] lengths, int which, double[] packed) {
        Arrays.fill(packed, 0);
    }

    @Override
    public ModeCovariance leading(int modes) {
        return this;
    }

    @Override
    public NamedArrays into(NamedArrays arrays) {
        return arrays;
    }

    @Override
    public int[][] blocks(int modes) {
        return new int[0][];
    }
}
