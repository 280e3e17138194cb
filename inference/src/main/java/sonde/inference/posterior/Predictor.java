package sonde.inference.posterior;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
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
    private final Map<String, double[]> byScalar = new HashMap<>();
    private @Nullable GradientBlock gradient;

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

    /** Adds to the inputs' rows of a block the gradient of a weighted sum of what {@link #predict} last gave. */
    public void pullBack(double[] weights, double[] byDraw) throws ModelOutage {
        int lanes = fields.lanes();
        if (gradient == null) {
            scalars.keySet().forEach(name -> byScalar.put(name, new double[lanes]));
            gradient = new GradientBlock(new double[fields.values().length], byScalar);
        }
        Arrays.fill(gradient.values(), 0);
        byScalar.values().forEach(values -> Arrays.fill(values, 0));
        ((Differentiable) model).gradient(fields, weights, gradient);
        synthesis.pullBack(fields.values(), gradient.values(), lanes, byDraw);
        posterior.scalars().forEach((name, slot) -> {
            for (int c = 0; slot.row() >= 0 && c < lanes; c++) {
                byDraw[slot.row() * lanes + c] += Objects.requireNonNull(byScalar.get(name))[c];
            }
        });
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
