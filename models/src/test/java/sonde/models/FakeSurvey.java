package sonde.models;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.inference.Warning;
import sonde.inference.field.Axis;
import sonde.inference.field.Grid;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;

/** A survey given in code. */
public record FakeSurvey(Axis axis, Map<String, double[]> columns, Map<String, Double> numbers) implements Survey {
    /** Solves several fields as one block, and gives the predictions by field. */
    public double[][] solve(ModelProvider provider, KernelPath path, double[]... fields) throws ModelOutage {
        ForwardModel model = provider.prepare(this, path).get();
        return Blocks.map(fields, fields.length, block -> {
            double[] predictions = new double[model.outputs() * fields.length];
            model.solve(new FieldBlock(fields.length, block, Map.of()), predictions);
            return predictions;
        });
    }

    /** Checks that a lane's bits depend on neither the path, nor the block's width, nor an unsolvable neighbour. */
    public void assertLanesAreIndependent(ModelProvider provider, Random random) throws ModelOutage {
        double[][] fields = new double[19][];
        Arrays.setAll(fields, k -> random.doubles(axis.cells(), 0.5, 2).toArray());
        fields[2][3] = -1;
        fields[5][0] = Double.NaN;
        double[][] together = solve(provider, KernelPath.VECTOR, fields);
        for (int k = 0; k < fields.length; k++) {
            assertThat(Arrays.stream(together[k]).allMatch(k == 2 || k == 5 ? Double::isNaN : Double::isFinite))
                    .isTrue();
            assertThat(Arrays.equals(together[k], solve(provider, KernelPath.PLAIN, fields[k])[0]))
                    .as("lane %d", k)
                    .isTrue();
        }
    }

    @Override
    public Grid grid() {
        return new Grid(List.of(axis));
    }

    @Override
    public int rows() {
        return columns.values().iterator().next().length;
    }

    @Override
    public double[] column(String name) {
        return columns.get(name);
    }

    @Override
    public double[] observed() {
        return new double[rows()];
    }

    @Override
    public int line(int row) {
        return row + 2;
    }

    @Override
    public double number(String key, double fallback) {
        return numbers.getOrDefault(key, fallback);
    }

    @Override
    public boolean has(String key) {
        return numbers.containsKey(key);
    }

    @Override
    public Sheet table(String key, String... expected) {
        throw new UnsupportedOperationException(key);
    }

    @Override
    public double[][] matrix(String key) {
        throw new UnsupportedOperationException(key);
    }

    @Override
    public RuntimeException badRow(int row, String cause) {
        return new IllegalArgumentException(cause);
    }

    @Override
    public RuntimeException badKey(String key, String cause) {
        return new IllegalArgumentException(cause);
    }

    @Override
    public void warn(Warning warning) {}
}
