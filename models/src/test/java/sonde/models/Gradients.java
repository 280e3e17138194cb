package sonde.models;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Sensitivities;

/** The check that every model with gradients must pass. */
public final class Gradients {
    private static final int LANES = 11;

    private Gradients() {}

    /** Checks each cell's derivative, relative to the largest, and that a block gives the bits of single plain solves. */
    public static void assertAgainstDifferences(ModelProvider provider, FakeSurvey survey, double tolerance)
            throws ModelOutage {
        Random random = new Random(1);
        int cells = survey.axis().cells();
        double[] fields = random.doubles(cells * LANES, 0.5, 2).toArray();
        double[] weights = random.doubles(survey.rows() * LANES, -1, 1).toArray();
        double[] together = gradient(provider.prepare(survey, KernelPath.VECTOR).get(), LANES, fields, weights);
        ForwardModel plain = provider.prepare(survey, KernelPath.PLAIN).get();
        for (int lane : new int[] {1, LANES - 1}) {
            double[] field = Blocks.lane(fields, LANES, lane, 0, cells);
            double[] own = Blocks.lane(weights, LANES, lane, 0, survey.rows());
            double[] alone = gradient(plain, 1, field, own);
            assertThat(Blocks.lane(together, LANES, lane, 0, cells)).containsExactly(alone);
            double largest = Arrays.stream(alone).map(Math::abs).max().orElseThrow();
            for (int cell = 0; cell < cells; cell++) {
                double difference =
                        (nudged(plain, field, cell, 1e-5, own) - nudged(plain, field, cell, -1e-5, own)) / 2e-5;
                assertThat(alone[cell]).as("cell %d", cell).isCloseTo(difference, within(tolerance * largest));
            }
        }
    }

    /** Puts together the batches of a model that has just solved this field. */
    public static double[][] jacobian(Sensitivities model, double[] field, int outputs) {
        double[][] rows = new double[outputs][field.length];
        model.jacobian(
                new FieldBlock(1, field, Map.of()),
                new GradientBlock(new double[field.length * Sensitivities.LANES], Map.of()),
                (batch, gradients) -> {
                    for (int lane = 0; lane < batch.length; lane++) {
                        for (int cell = 0; batch[lane] >= 0 && cell < field.length; cell++) {
                            rows[batch[lane]][cell] += gradients.values()[cell * batch.length + lane];
                        }
                    }
                    Arrays.fill(gradients.values(), Double.NaN);
                });
        return rows;
    }

    private static double[] gradient(ForwardModel model, int lanes, double[] fields, double[] weights)
            throws ModelOutage {
        FieldBlock block = new FieldBlock(lanes, fields, Map.of());
        model.solve(block, new double[weights.length]);
        GradientBlock gradient = new GradientBlock(new double[fields.length], Map.of());
        ((Differentiable) model).gradient(block, weights, gradient);
        return gradient.values();
    }

    private static double nudged(ForwardModel model, double[] field, int cell, double by, double[] weights)
            throws ModelOutage {
        double[] moved = field.clone();
        moved[cell] += by;
        double[] predictions = new double[weights.length];
        model.solve(new FieldBlock(1, moved, Map.of()), predictions);
        return Dense.dot(predictions, 0, weights, weights.length);
    }
}
