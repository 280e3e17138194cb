package sonde.actors.outside;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import sonde.actors.pool.TaskRunner;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.inference.posterior.Memoryless;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** One copy of an outside model, which gets one field at a time. */
final class FieldTaskRunner implements TaskRunner {
    private final ForwardModel model;
    private final List<String> scalars;
    private double[] solved = new double[0];

    FieldTaskRunner(ForwardModel model, List<String> scalars) {
        this.model = model;
        this.scalars = scalars;
    }

    @Override
    public Answer perform(Task task) throws ModelOutage {
        Task.Field field = (Task.Field) task;
        double[] input = field.input();
        int cells = input.length - scalars.size();
        FieldBlock block = new FieldBlock(1, Arrays.copyOf(input, cells), byName(k -> input[cells + k]));
        double[] predictions = new double[model.outputs()];
        if (!field.isGradient() || !(model instanceof Memoryless || Arrays.equals(input, solved))) {
            model.solve(block, predictions);
            solved = input;
        }
        if (!field.isGradient()) {
            return Answer.of(predictions);
        }
        Map<String, double[]> byScalar = byName(k -> 0);
        GradientBlock gradient = new GradientBlock(new double[cells], byScalar);
        ((Differentiable) model).gradient(block, field.weights(), gradient);
        return Answer.of(DoubleStream.concat(
                        Arrays.stream(gradient.values()),
                        byScalar.values().stream().mapToDouble(lanes -> lanes[0]))
                .toArray());
    }

    private Map<String, double[]> byName(IntToDoubleFunction value) {
        Map<String, double[]> values = new LinkedHashMap<>();
        for (int k = 0; k < scalars.size(); k++) {
            values.put(scalars.get(k), new double[] {value.applyAsDouble(k)});
        }
        return values;
    }

    @Override
    public void close() {
        if (model instanceof AutoCloseable open) {
            try {
                open.close();
            } catch (Exception ignored) {
                // Its answers stand, and nothing more will be asked of it.
            }
        }
    }
}
