package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.inference.field.Interpolation;
import sonde.inference.field.Transform;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Sensitivities;

/**
 * The model of depths that boreholes give. It takes the layers' thicknesses end to end, and sums those down to each one's interface.
 *
 * @param columns the cells of each thickness
 */
public record DrilledDepths(List<Pick> picks, int columns) implements ForwardModel, Differentiable, Sensitivities {
    /**
     * The depth below the ground at which a borehole left a layer.
     *
     * @param layer from 0 at the top
     */
    public record Pick(Interpolation place, int layer, double depth, double sd) {}

    /** The picks as data. The name must be that of no other data set. */
    public static Dataset dataset(String name, List<Pick> picks, Interfaces interfaces, NoiseModel noise) {
        int[] rows = IntStream.range(0, picks.size()).toArray();
        DrilledDepths model =
                new DrilledDepths(picks, interfaces.logThicknesses().get(0).cells());
        return new Dataset(
                name,
                interfaces.logThicknesses().stream()
                        .map(prior -> new Field(name, prior, Transform.LOG))
                        .toList(),
                List.of(),
                () -> model,
                new Observations(picks.stream().mapToDouble(Pick::depth).toArray(), rows),
                noise);
    }

    @Override
    public int outputs() {
        return picks.size();
    }

    /** A layer's cells start so many places into a block, so they are reached as a later lane is. */
    private int shifted(int layer, int lanes, int lane) {
        return layer * columns * lanes + lane;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        for (int at = 0; at < picks.size() * lanes; at++) {
            Pick pick = picks.get(at / lanes);
            predictions[at] = 0;
            for (int layer = 0; layer <= pick.layer(); layer++) {
                predictions[at] += pick.place().of(fields.values(), lanes, shifted(layer, lanes, at % lanes));
            }
        }
    }

    private void pullBack(Pick pick, double weight, GradientBlock gradient, int lanes, int lane) {
        for (int layer = 0; layer <= pick.layer(); layer++) {
            pick.place().pullBack(weight, gradient.values(), lanes, shifted(layer, lanes, lane));
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int at = 0; at < picks.size() * lanes; at++) {
            pullBack(picks.get(at / lanes), weights[at], gradient, lanes, at % lanes);
        }
    }

    @Override
    public void jacobian(FieldBlock field, GradientBlock gradients, Rows rows) {
        for (int first = 0; first < picks.size(); first += LANES) {
            int[] batch = IntStream.range(first, first + LANES)
                    .map(row -> row < picks.size() ? row : -1)
                    .toArray();
            Arrays.fill(gradients.values(), 0);
            for (int lane = 0; lane < LANES && batch[lane] >= 0; lane++) {
                pullBack(picks.get(batch[lane]), 1, gradients, LANES, lane);
            }
            rows.accept(batch, gradients);
        }
    }
}
