package sonde.inference.posterior;

import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import sonde.api.FieldBlock;
import sonde.api.GradientBlock;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;

/** Makes what one data set's model is given from blocks of draws, and takes its gradients back. One thread at a time may use it. */
public final class ModelInputs {
    private final Dataset dataset;
    private final LaneKernels kernels;
    private final int lanes;
    private final List<FieldPrior.Worker> priors;
    private final List<Parameter> parameters;
    private final List<Slot> slots;

    /** Each field's block. A single field's is the model's own. */
    private final List<double[]> properties;

    private final Map<String, double[]> scalars = new HashMap<>();
    private final Map<String, double[]> byScalar = new HashMap<>();
    private final FieldBlock block;
    private @Nullable GradientBlock gradient;

    public ModelInputs(Dataset dataset, Layout layout, KernelPath path, int lanes) {
        this.dataset = dataset;
        this.kernels = path.kernels();
        this.lanes = lanes;
        this.priors = dataset.fields().stream()
                .map(field -> field.prior().worker(layout, path))
                .toList();
        this.parameters = dataset.inputs();
        this.slots = layout.slots(parameters);
        this.properties = dataset.fields().stream()
                .map(field -> new double[field.cells() * lanes])
                .toList();
        for (Parameter scalar : parameters) {
            scalars.put(scalar.name(), new double[lanes]);
            byScalar.put(scalar.name(), new double[lanes]);
        }
        this.block = new FieldBlock(
                lanes,
                priors.size() == 1
                        ? properties.get(0)
                        : new double
                                [properties.stream()
                                        .mapToInt(values -> values.length)
                                        .sum()],
                scalars);
    }

    /**
     * Fills the {@link #block} from a block of draws. A scalar outside its prior is moved into it: the prior rejects that draw
     * anyway, and the model may not survive the value.
     */
    public FieldBlock of(double[] draws) {
        for (int k = 0, at = 0; k < priors.size(); at += properties.get(k++).length) {
            double[] field = properties.get(k);
            priors.get(k).latent(draws, lanes, 0, field);
            dataset.fields().get(k).transform().toProperty(field);
            if (priors.size() > 1) {
                System.arraycopy(field, 0, block.values(), at, field.length);
            }
        }
        for (int k = 0; k < slots.size(); k++) {
            Parameter scalar = parameters.get(k);
            Slot slot = slots.get(k);
            Arrays.setAll(
                    Objects.requireNonNull(scalars.get(scalar.name())),
                    c -> scalar.prior().intoSupport(slot.of(draws, lanes, c)));
        }
        return block;
    }

    FieldBlock block() {
        return block;
    }

    GradientBlock clearedGradient() {
        if (gradient == null) {
            gradient = new GradientBlock(new double[block.values().length], byScalar);
        }
        Arrays.fill(gradient.values(), 0);
        return gradient;
    }

    /** Adds what the model has put in the gradient block to the inputs' rows of a block, and clears its scalars. */
    void pullBack(double[] byDraw) {
        double[] all = Objects.requireNonNull(gradient).values();
        for (int k = 0, at = 0; k < priors.size(); at += properties.get(k++).length) {
            double[] byCell = priors.size() == 1 ? all : Arrays.copyOfRange(all, at, at + properties.get(k).length);
            dataset.fields().get(k).transform().toLatentGradient(kernels, properties.get(k), byCell);
            priors.get(k).pullBack(byCell, lanes, byDraw);
        }
        for (int k = 0; k < slots.size(); k++) {
            double[] byLane =
                    Objects.requireNonNull(byScalar.get(parameters.get(k).name()));
            for (int c = 0; c < lanes; c++) {
                slots.get(k).add(byDraw, lanes, c, byLane[c]);
            }
            Arrays.fill(byLane, 0);
        }
    }
}
