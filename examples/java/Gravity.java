import java.util.Arrays;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelContext;
import sonde.api.SolveCost;

/** The pull of a thin buried sheet, whose density varies along x, at stations on the ground above it. */
public final class Gravity implements ForwardModel, Differentiable, SolveCost {
    /** By station and then by cell. */
    private final double[][] pull;

    public Gravity(ModelContext context) {
        double depth = ((Number) context.config().get("depth")).doubleValue();
        double[] cells = context.centres("x");
        double width = cells[1] - cells[0];
        this.pull = Arrays.stream(context.column("x"))
                .mapToObj(station -> Arrays.stream(cells)
                        .map(x -> width * depth / (depth * depth + (x - station) * (x - station)))
                        .toArray())
                .toArray(double[][]::new);
    }

    @Override
    public int outputs() {
        return pull.length;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        for (int row = 0; row < pull.length; row++) {
            for (int lane = 0; lane < lanes; lane++) {
                double sum = fields.scalar("offset", lane, 0);
                for (int cell = 0; cell < pull[row].length; cell++) {
                    sum += pull[row][cell] * fields.values()[cell * lanes + lane];
                }
                predictions[row * lanes + lane] = sum;
            }
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        int lanes = fields.lanes();
        for (int row = 0; row < pull.length; row++) {
            for (int lane = 0; lane < lanes; lane++) {
                double weight = weights[row * lanes + lane];
                gradient.addScalar("offset", lane, weight);
                for (int cell = 0; cell < pull[row].length; cell++) {
                    gradient.values()[cell * lanes + lane] += weight * pull[row][cell];
                }
            }
        }
    }

    /** Cheap enough to need no surrogate. */
    @Override
    public double secondsPerSolve() {
        return 1e-6;
    }
}
