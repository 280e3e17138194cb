package sonde.models.earthquakes;

import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.inference.lanes.Blocks;

/** The P slowness of each layer, and then the S slowness. By Fermat's principle, travel times are nearly linear in these. */
record Slownesses(int layers, boolean ratioField) implements ForwardModel, Differentiable {
    @Override
    public int outputs() {
        return 2 * layers;
    }

    private double ratio(FieldBlock fields, int lane, int layer) {
        return ratioField
                ? fields.values()[(layers + layer) * fields.lanes() + lane]
                : fields.scalar(EarthquakeProvider.RATIO, lane, 1);
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        for (int at = 0, lanes = fields.lanes(); at < layers * lanes; at++) {
            predictions[at] = 1 / fields.values()[at];
            predictions[layers * lanes + at] = ratio(fields, at % lanes, at / lanes) * predictions[at];
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        for (int lane = 0, lanes = fields.lanes(); lane < lanes; lane++) {
            pullBack(
                    fields,
                    lane,
                    Blocks.lane(weights, lanes, lane, 0, layers),
                    Blocks.lane(weights, lanes, lane, layers, layers),
                    gradient);
        }
    }

    /** Adds to one lane's gradient, given those by the P and the S slownesses. */
    void pullBack(FieldBlock fields, int lane, double[] byP, double[] byS, GradientBlock gradient) {
        for (int layer = 0, at = lane; layer < layers; layer++, at += fields.lanes()) {
            double slowness = 1 / fields.values()[at];
            gradient.values()[at] -= (byP[layer] + byS[layer] * ratio(fields, lane, layer)) * slowness * slowness;
            if (ratioField) {
                gradient.values()[at + layers * fields.lanes()] += byS[layer] * slowness;
            } else {
                gradient.addScalar(EarthquakeProvider.RATIO, lane, byS[layer] * slowness);
            }
        }
    }
}
