package sonde.models.linear;

import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.models.ModelProvider;
import sonde.models.Survey;

/** Data that are a matrix times the property. */
public final class LinearProvider implements ModelProvider {
    @Override
    public String kind() {
        return "linear";
    }

    @Override
    public String property() {
        return "property";
    }

    @Override
    public List<String> placeColumns() {
        return List.of();
    }

    @Override
    public String observedColumn() {
        return "value";
    }

    @Override
    public List<String> keys() {
        return List.of("matrix");
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        double[][] matrix = survey.matrix("matrix");
        int cells = survey.domain().count();
        if (matrix.length != survey.rows() || matrix[0].length != cells) {
            throw survey.badKey(
                    "model.matrix",
                    "the matrix has " + matrix.length + " rows and " + matrix[0].length
                            + " columns, but needs a row for each of the " + survey.rows()
                            + " data and a column for each of the "
                            + cells + " cells");
        }
        ForwardModel model = new Product(
                path.kernels(),
                Arrays.stream(matrix).flatMapToDouble(Arrays::stream).toArray(),
                cells);
        return () -> model;
    }

    private record Product(LaneKernels kernels, double[] matrix, int cells) implements ForwardModel, Differentiable {
        @Override
        public int outputs() {
            return matrix.length / cells;
        }

        @Override
        public void solve(FieldBlock fields, double[] predictions) {
            kernels.multiply(matrix, cells, fields.values(), predictions, fields.lanes());
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
            kernels.addTransposed(matrix, cells, weights, gradient.values(), fields.lanes());
        }
    }
}
