package sonde.engine.problem;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.formats.problem.ModelUse;
import sonde.inference.posterior.Parameter;

/** Several models as one. It takes their fields end to end, and gives their outputs end to end. */
class JointModel implements ForwardModel, AutoCloseable {
    final List<ModelUse> uses;
    final List<ForwardModel> models;

    private JointModel(List<ModelUse> uses, List<ForwardModel> models) {
        this.uses = uses;
        this.models = models;
    }

    /** It has gradients if they all do. */
    static ForwardModel of(List<ModelUse> uses, List<Supplier<ForwardModel>> factories) {
        List<ForwardModel> models = factories.stream().map(Supplier::get).toList();
        return models.stream().allMatch(Differentiable.class::isInstance)
                ? new WithGradients(uses, models)
                : new JointModel(uses, models);
    }

    @Override
    public final int outputs() {
        return before(uses.size(), ModelUse::outputs);
    }

    /** The sum of some count over the first models. */
    final int before(int model, ToIntFunction<ModelUse> count) {
        return uses.stream().limit(model).mapToInt(count).sum();
    }

    /** One model's rows of a block. */
    final double[] part(double[] block, int lanes, int model, ToIntFunction<ModelUse> count) {
        return Arrays.copyOfRange(block, lanes * before(model, count), lanes * before(model + 1, count));
    }

    final FieldBlock inputs(FieldBlock all, int model) {
        return new FieldBlock(
                all.lanes(),
                part(all.values(), all.lanes(), model, ModelUse::cells),
                scalars(
                        model,
                        name -> IntStream.range(0, all.lanes())
                                .mapToDouble(lane -> all.scalar(name, lane, Double.NaN))
                                .toArray()));
    }

    final Map<String, double[]> scalars(int model, Function<String, double[]> values) {
        return uses.get(model).experiment().scalars().stream()
                .map(Parameter::name)
                .collect(Collectors.toMap(name -> name, values));
    }

    @Override
    public final void solve(FieldBlock fields, double[] predictions) throws ModelOutage {
        for (int k = 0; k < models.size(); k++) {
            double[] own = new double[fields.lanes() * uses.get(k).outputs()];
            models.get(k).solve(inputs(fields, k), own);
            System.arraycopy(own, 0, predictions, fields.lanes() * before(k, ModelUse::outputs), own.length);
        }
    }

    @Override
    public final void close() {
        for (ForwardModel model : models) {
            try {
                if (model instanceof AutoCloseable open) {
                    open.close();
                }
            } catch (Exception ignored) {
                // Its answers stand, and the others must still be closed.
            }
        }
    }

    private static final class WithGradients extends JointModel implements Differentiable {
        WithGradients(List<ModelUse> uses, List<ForwardModel> models) {
            super(uses, models);
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) throws ModelOutage {
            int lanes = fields.lanes();
            for (int k = 0; k < models.size(); k++) {
                double[] byCell = new double[lanes * uses.get(k).cells()];
                Map<String, double[]> byScalar = scalars(k, name -> new double[lanes]);
                ((Differentiable) models.get(k))
                        .gradient(
                                inputs(fields, k),
                                part(weights, lanes, k, ModelUse::outputs),
                                new GradientBlock(byCell, byScalar));
                System.arraycopy(byCell, 0, gradient.values(), lanes * before(k, ModelUse::cells), byCell.length);
                byScalar.forEach((name, byLane) ->
                        IntStream.range(0, lanes).forEach(lane -> gradient.addScalar(name, lane, byLane[lane])));
            }
        }
    }
}
