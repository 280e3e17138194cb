package sonde.inference.posterior;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;

/** Takes blocks of draws through the field to a model's predictions. One thread at a time may use it. */
public final class Predictor {
    private final Posterior posterior;
    private final ForwardModel model;
    private final KernelPath path;
    private final FieldSynthesis synthesis;
    private final Map<String, double[]> scalars = new HashMap<>();
    private final FieldBlock fields;
    private final double[] predictions;

    public Predictor(Posterior posterior, ForwardModel model, KernelPath path, int lanes) {
        this.posterior = posterior;
        this.model = model;
        this.path = path;
        this.synthesis = new FieldSynthesis(posterior, path);
        posterior.scalars().keySet().forEach(name -> scalars.put(name, new double[lanes]));
        this.fields = new FieldBlock(lanes, new double[posterior.basis().cells() * lanes], scalars);
        this.predictions = new double[model.outputs() * lanes];
    }

    /** The block of predictions, which the next call overwrites. Only the draws' inputs are read. */
    public double[] predict(double[] draws) throws ModelOutage {
        int lanes = fields.lanes();
        synthesis.latent(draws, lanes, 0, fields.values());
        synthesis.toProperty(fields.values());
        posterior
                .scalars()
                .forEach((name, slot) ->
                        Arrays.setAll(Objects.requireNonNull(scalars.get(name)), c -> slot.of(draws, lanes, c)));
        model.solve(fields, predictions);
        return predictions;
    }

    /** The predictions for any number of points. The last block is narrowed, since a solve may be too dear to pad with. */
    public double[][] predictEach(double[][] points) throws ModelOutage {
        int rest = points.length % fields.lanes();
        int whole = points.length - rest;
        double[][] all =
                Arrays.copyOf(Blocks.map(Arrays.copyOf(points, whole), fields.lanes(), this::predict), points.length);
        if (rest > 0) {
            double[][] last = new Predictor(posterior, model, path, rest)
                    .predictEach(Arrays.copyOfRange(points, whole, points.length));
            System.arraycopy(last, 0, all, whole, rest);
        }
        return all;
    }
}
