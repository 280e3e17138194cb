package sonde.inference.posterior;

import java.util.Arrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;

/** How much each input matters to the fields. */
public final class FieldChanges {
    private FieldChanges() {}

    /** The root mean square change of the latent fields for one prior scale of each input; zero for a model's own scalar. */
    public static double[] of(Target target, KernelPath path) {
        Layout layout = target.layout();
        double[] scales = layout.inputScales();
        double[] centres = layout.inputCentres();
        double[] squares = new double[scales.length];
        for (Field field : target.fields()) {
            FieldPrior.Worker worker = field.prior().worker(layout, path);
            double[] centre = new double[field.cells()];
            double[] moved = new double[field.cells()];
            worker.latent(centres, 1, 0, centre);
            for (int i = 0; i < scales.length; i++) {
                double[] point = centres.clone();
                point[i] += scales[i];
                worker.latent(point, 1, 0, moved);
                squares[i] += Dense.square(Dense.plus(moved, -1, centre)) / moved.length;
            }
        }
        return Arrays.stream(squares).map(Math::sqrt).toArray();
    }

    /** Each change over that of all the inputs together; 1 for a model's own scalar. */
    public static double[] shares(Target target, KernelPath path) {
        double[] changes = of(target, path);
        double total = Math.sqrt(Dense.square(changes));
        return Arrays.stream(changes)
                .map(change -> change > 0 ? change / total : 1)
                .toArray();
    }
}
