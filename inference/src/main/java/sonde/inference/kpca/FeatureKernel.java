package sonde.inference.kpca;

import sonde.inference.NamedArrays;
import sonde.inference.lanes.Exponential;

/** The inner product of two fields in feature space, as a function of their plain one. */
sealed interface FeatureKernel {
    double between(double dot, double firstSquare, double secondSquare);

    /**
     * Turns a block of a field's inner products with the snapshots into each snapshot's pull on the pre-image, up to a factor
     * that they all share, and gives the pull's derivative by that product.
     */
    void pulls(double[] values, double[] slopes, int lanes);

    NamedArrays into(NamedArrays arrays);

    static FeatureKernel from(NamedArrays arrays) {
        return arrays.has("order")
                ? new Polynomial((int) arrays.scalar("order"))
                : new Gaussian(arrays.scalar("width"), arrays.get("squares"));
    }

    /** The sum of (x · y)ʲ for j from 1 to the order. */
    record Polynomial(int order) implements FeatureKernel {
        @Override
        public double between(double dot, double firstSquare, double secondSquare) {
            double sum = 0;
            for (int j = 0; j < order; j++) {
                sum = (sum + 1) * dot;
            }
            return sum;
        }

        @Override
        public void pulls(double[] values, double[] slopes, int lanes) {
            for (int at = 0; at < values.length; at++) {
                double pull = order;
                double slope = 0;
                for (int j = order - 1; j > 0; j--) {
                    slope = slope * values[at] + pull;
                    pull = pull * values[at] + j;
                }
                values[at] = pull;
                slopes[at] = slope;
            }
        }

        @Override
        public NamedArrays into(NamedArrays arrays) {
            return arrays.with("order", order);
        }
    }

    /**
     * exp(−|x − y|² / width).
     *
     * @param squares each snapshot's inner product with itself
     */
    record Gaussian(double width, double[] squares) implements FeatureKernel {
        @Override
        public double between(double dot, double firstSquare, double secondSquare) {
            return StrictMath.exp((2 * dot - firstSquare - secondSquare) / width);
        }

        /** The first snapshot's square stands in for the field's own, which would cancel. */
        @Override
        public void pulls(double[] values, double[] slopes, int lanes) {
            for (int snapshot = 0, at = 0; snapshot < squares.length; snapshot++) {
                for (int c = 0; c < lanes; c++, at++) {
                    values[at] = (2 * values[at] - squares[snapshot] - squares[0]) / width;
                }
            }
            Exponential.apply(values);
            for (int at = 0; at < values.length; at++) {
                slopes[at] = 2 / width * values[at];
            }
        }

        @Override
        public NamedArrays into(NamedArrays arrays) {
            return arrays.with("width", width).with("squares", squares);
        }
    }
}
