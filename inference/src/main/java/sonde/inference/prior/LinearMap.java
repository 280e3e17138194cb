package sonde.inference.prior;

import sonde.inference.NamedArrays;

/** A field that is a sum of fixed shapes, each times its coordinate. */
public interface LinearMap extends FieldMap {
    /** Every mode's value in one cell. */
    double[] row(int cell);

    /** What the squares of a {@link #row} would sum to if no mode were dropped, as a share of the prior variance. */
    default double wholeShare(int cell) {
        return 1;
    }

    /** The map of the first modes alone. */
    LinearMap leading(int count);

    /** Adds to some arrays what is needed to make it again. */
    NamedArrays into(NamedArrays arrays);
}
