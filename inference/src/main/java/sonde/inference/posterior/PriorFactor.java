package sonde.inference.posterior;

import java.util.Arrays;
import java.util.List;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.LaneMatrix;

/**
 * The lower-triangular L with L Lᵀ the prior covariance of the inputs, for each lane's hyperparameters: the Cholesky factor of
 * Σ(q), and then the scales of the trends and scalars. It suits few modes in many lanes; {@link PriorRoot} suits many modes.
 */
public final class PriorFactor {
    private final Layout layout;
    private final int lanes;
    private final LaneMatrix factor;
    private final boolean constant;
    private final List<double[]> packed;

    public PriorFactor(Layout layout, KernelPath path, int lanes) {
        this.layout = layout;
        this.lanes = lanes;
        this.factor = new LaneMatrix(path, layout.inputs(), lanes);
        this.constant = layout.firstNoiseRow() == layout.inputs();
        this.packed = layout.spans().stream()
                .map(span -> new double[ModeCovariance.packedSize(span.count())])
                .toList();
        double[] scales = layout.inputScales();
        for (int row = 0; row < scales.length; row++) {
            Arrays.fill(factor.values(), factor.at(row, row), factor.at(row, row) + lanes, scales[row]);
        }
        if (constant) {
            factorAt(new double[0]);
        }
    }

    /** The factor at the variances and lengths in a block of draws. The next call overwrites it; nothing else may. */
    public LaneMatrix at(double[] draws) {
        if (!constant) {
            factorAt(draws);
        }
        return factor;
    }

    private void factorAt(double[] draws) {
        for (int k = 0; k < packed.size(); k++) {
            Layout.Span span = layout.spans().get(k);
            for (int c = 0; c < lanes; c++) {
                span.coefficients()
                        .covariance()
                        .evaluate(Slot.valuesOf(span.lengths(), draws, lanes, c), packed.get(k));
                unpack(k, draws, c, factor);
            }
        }
        factor.factor(layout.modes());
    }

    /** Fills one span's part of a lower triangle with the derivative of its Σ by one of its lengths. */
    public void differentiate(double[] draws, int spanIndex, int length, LaneMatrix into) {
        Layout.Span span = layout.spans().get(spanIndex);
        for (int c = 0; c < lanes; c++) {
            span.coefficients()
                    .covariance()
                    .differentiate(Slot.valuesOf(span.lengths(), draws, lanes, c), length, packed.get(spanIndex));
            unpack(spanIndex, draws, c, into);
        }
    }

    private void unpack(int spanIndex, double[] draws, int lane, LaneMatrix into) {
        Layout.Span span = layout.spans().get(spanIndex);
        double[] entries = packed.get(spanIndex);
        double[] values = into.values();
        double relative = span.relativeVariance(draws, lanes, lane);
        for (int i = 0, from = 0, first = span.first(), count = span.count(); i < count; i++) {
            for (int j = 0, to = into.at(first + i, first) + lane; j <= i; j++, to += lanes) {
                values[to] = relative * entries[from++];
            }
        }
    }
}
