package sonde.inference.posterior;

import java.util.Arrays;
import java.util.List;
import sonde.api.Differentiable;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;

/** Takes blocks of draws through the fields and the models to the predictions of all data. One thread at a time may use it. */
public final class Predictor implements Surrogate.Evaluator {
    private final Target target;
    private final List<ForwardModel> models;
    private final KernelPath path;
    private final int lanes;
    private final List<ModelInputs> inputs;
    private final List<double[]> outputs;
    private final double[] predictions;

    /** Makes a model for each of the {@link Target#solves}. */
    public Predictor(Target target, KernelPath path, int lanes) {
        this(
                target,
                target.solves().stream().map(dataset -> dataset.models().get()).toList(),
                path,
                lanes);
    }

    private Predictor(Target target, List<ForwardModel> models, KernelPath path, int lanes) {
        this.target = target;
        this.models = models;
        this.path = path;
        this.lanes = lanes;
        this.inputs = target.solves().stream()
                .map(dataset -> new ModelInputs(dataset, target.layout(), path, lanes))
                .toList();
        this.outputs = models.stream()
                .map(model -> new double[model.outputs() * lanes])
                .toList();
        this.predictions = models.size() == 1
                ? outputs.get(0)
                : new double[outputs.stream().mapToInt(block -> block.length).sum()];
    }

    /** The same with the {@link Approximable} models replaced by their twins; this one itself if there are none. */
    public Predictor approximation() {
        return models.stream().anyMatch(Approximable.class::isInstance)
                ? new Predictor(
                        target,
                        models.stream()
                                .map(model -> model instanceof Approximable exact ? exact.approximation() : model)
                                .toList(),
                        path,
                        lanes)
                : this;
    }

    public List<ForwardModel> models() {
        return models;
    }

    @Override
    public double[] predict(double[] draws) throws ModelOutage {
        for (int k = 0, at = 0; k < models.size(); at += outputs.get(k++).length) {
            models.get(k).solve(inputs.get(k).of(draws), outputs.get(k));
            if (models.size() > 1) {
                System.arraycopy(outputs.get(k), 0, predictions, at, outputs.get(k).length);
            }
        }
        return predictions;
    }

    @Override
    public void pullBack(double[] weights, double[] byDraw) throws ModelOutage {
        for (int k = 0, at = 0; k < models.size(); at += outputs.get(k++).length) {
            pullBack(
                    k,
                    models.size() == 1 ? weights : Arrays.copyOfRange(weights, at, at + outputs.get(k).length),
                    byDraw);
        }
    }

    private void pullBack(int dataset, double[] weights, double[] byDraw) throws ModelOutage {
        ModelInputs own = inputs.get(dataset);
        ((Differentiable) models.get(dataset)).gradient(own.block(), weights, own.clearedGradient());
        own.pullBack(byDraw);
    }

    /** The predictions for any number of points. The last block is narrowed, since a solve may be too dear to pad with. */
    public double[][] predictEach(double[][] points) throws ModelOutage {
        int rest = points.length % lanes;
        int whole = points.length - rest;
        double[][] all = Arrays.copyOf(Blocks.map(Arrays.copyOf(points, whole), lanes, this::predict), points.length);
        if (rest > 0) {
            double[][] last = new Predictor(target, models, path, rest)
                    .predictEach(Arrays.copyOfRange(points, whole, points.length));
            System.arraycopy(last, 0, all, whole, rest);
        }
        return all;
    }

    /** One point's predictions, and then their derivatives by each input in turn, from the models' adjoints. */
    public double[] predictWithJacobian(double[] point) throws ModelOutage {
        if (lanes > 1) {
            return new Predictor(target, models, path, 1).predictWithJacobian(point);
        }
        int rows = predictions.length;
        double[] all = Arrays.copyOf(predict(point), rows * (1 + target.layout().inputs()));
        for (int k = 0; k < models.size() && target.observations().isSolved(all); k++) {
            Dataset dataset = target.solves().get(k);
            int first = rows + target.firstRow(dataset);
            if (models.get(k) instanceof Sensitivities model) {
                ModelInputs wide = new ModelInputs(dataset, target.layout(), path, Sensitivities.LANES);
                wide.of(Blocks.of(new double[][] {point}, 0, Sensitivities.LANES));
                model.jacobian(inputs.get(k).block(), wide.clearedGradient(), (batch, gradients) -> {
                    double[] byDraw = new double[target.layout().inputs() * batch.length];
                    wide.pullBack(byDraw);
                    addRows(byDraw, batch, all, first);
                });
                continue;
            }
            int count = outputs.get(k).length;
            for (int row : fittedAmong(first - rows, count)) {
                double[] weights = new double[count];
                double[] byDraw = new double[target.layout().inputs()];
                weights[row] = 1;
                pullBack(k, weights, byDraw);
                addRows(byDraw, new int[] {row}, all, first);
            }
        }
        return all;
    }

    /** Of so many rows of the data from one on, counted from that. */
    private int[] fittedAmong(int first, int count) {
        return Arrays.stream(target.observations().fitted())
                .filter(row -> row >= first && row < first + count)
                .map(row -> row - first)
                .toArray();
    }

    private void addRows(double[] byDraw, int[] rows, double[] jacobian, int first) {
        for (int c = 0; c < rows.length; c++) {
            for (int i = 0; rows[c] >= 0 && i < byDraw.length / rows.length; i++) {
                jacobian[first + i * predictions.length + rows[c]] += byDraw[i * rows.length + c];
            }
        }
    }

    /** What {@link #predictWithJacobian} counts as, in solves and adjoint solves. */
    public static int jacobianCost(Target target) {
        int rows = target.observations().fitted().length;
        return 1
                + (target.modelsAre(Sensitivities.class)
                        ? (rows + Sensitivities.LANES - 1) / Sensitivities.LANES
                        : rows);
    }
}
