package sonde.models;

import sonde.api.FieldBlock;

/** For models of a property that must be positive, which an untransformed field need not be. */
public final class Positivity {
    private Positivity() {}

    /** Declares unsolvable each lane whose field is not positive throughout. */
    public static void require(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        double[] values = fields.values();
        for (int at = 0; at < values.length; at++) {
            if (values[at] > 0) {
                continue;
            }
            for (int out = at % lanes; out < predictions.length; out += lanes) {
                predictions[out] = Double.NaN;
            }
        }
    }
}
