package sonde.inference.lanes;

/** Sends each loop through the Vector API once that has its {@link Payback}. */
final class VectorKernels extends LaneKernels {
    private static final Payback ACCUMULATE = new Payback();
    private static final Payback COMBINE = new Payback();
    private static final Payback DOT = new Payback();
    private static final Payback PRODUCT = new Payback();

    @Override
    void accumulate(Factor matrix, double[] block, double[] out, int lanes) {
        if (ACCUMULATE.isDue(0.5 * matrix.rows() * matrix.columns() * lanes)) {
            VectorProduct.accumulate(matrix, block, out, lanes);
        } else {
            super.accumulate(matrix, block, out, lanes);
        }
    }

    @Override
    public void combineRows(double[] weights, int from, int rows, double[] matrix, int columns, double[] out) {
        if (!COMBINE.isDue(0.5 * rows * out.length)
                || !VectorLoops.combineRows(weights, from, rows, matrix, columns, out)) {
            super.combineRows(weights, from, rows, matrix, columns, out);
        }
    }

    @Override
    public void dot(double[] a, int aAt, int aStep, double[] b, int bAt, int bStep, int count, double[] out) {
        if (DOT.isDue((count + 2.0) * out.length)) {
            VectorLoops.dot(a, aAt, aStep, b, bAt, bStep, count, out);
        } else {
            super.dot(a, aAt, aStep, b, bAt, bStep, count, out);
        }
    }

    @Override
    public void product(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        int done = PRODUCT.isDue(count) ? VectorLoops.product(a, aAt, b, bAt, out, outAt, count) : 0;
        super.product(a, aAt + done, b, bAt + done, out, outAt + done, count - done);
    }

    @Override
    public void addProduct(double[] a, int aAt, double[] b, int bAt, double[] out, int outAt, int count) {
        int done = PRODUCT.isDue(count) ? VectorLoops.addProduct(a, aAt, b, bAt, out, outAt, count) : 0;
        super.addProduct(a, aAt + done, b, bAt + done, out, outAt + done, count - done);
    }
}
