package sonde.inference.lanes;

import jdk.incubator.vector.DoubleVector;

/** {@link MultiplyAdd} for vectors, with the same bits. */
public final class VectorMultiplyAdd {
    private VectorMultiplyAdd() {}

    public static DoubleVector of(DoubleVector a, DoubleVector b, DoubleVector c) {
        return MultiplyAdd.FUSED ? a.fma(b, c) : a.mul(b).add(c);
    }
}
