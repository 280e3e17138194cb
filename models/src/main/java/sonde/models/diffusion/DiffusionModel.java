package sonde.models.diffusion;

import java.util.Arrays;
import java.util.List;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;
import sonde.models.Positivity;

/** Solves ∂U/∂t = ∂/∂x (ν ∂U/∂x) in the Laplace domain, and sums the contours at the data. */
final class DiffusionModel implements ForwardModel, Differentiable, SolveCost {
    private final Rod rod;
    private final List<Contour> contours;
    private final double initial;
    private final KernelPath path;
    private List<RodSolver> solvers = List.of();
    private List<RodAdjoint> adjoints = List.of();
    private double[] resistivities = new double[0];
    private double[] byLogResistivity = new double[0];

    DiffusionModel(Rod rod, List<Contour> contours, double initial, KernelPath path) {
        this.rod = rod;
        this.contours = contours;
        this.initial = initial;
        this.path = path;
    }

    @Override
    public int outputs() {
        return rod.stations().length;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        double[] diffusivities = fields.values();
        if (resistivities.length != diffusivities.length) {
            resistivities = new double[diffusivities.length];
            byLogResistivity = new double[diffusivities.length];
            solvers = contours.stream()
                    .map(contour -> new RodSolver(rod, contour, path, fields.lanes()))
                    .toList();
            adjoints = List.of();
        }
        invert(diffusivities, resistivities);
        Arrays.fill(predictions, initial);
        for (RodSolver solver : solvers) {
            solver.solve(resistivities, initial, predictions);
        }
        Positivity.require(fields, predictions);
    }

    private static void invert(double[] values, double[] inverses) {
        for (int at = 0; at < values.length; at++) {
            inverses[at] = 1 / values[at];
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        if (adjoints.isEmpty()) {
            adjoints = solvers.stream().map(RodAdjoint::new).toList();
        }
        Arrays.fill(byLogResistivity, 0);
        for (RodAdjoint adjoint : adjoints) {
            adjoint.add(weights, byLogResistivity);
        }
        Phasors.subtractProducts(gradient.values(), byLogResistivity, resistivities);
    }

    @Override
    public double secondsPerSolve() {
        return contours.stream()
                .mapToDouble(contour -> 1e-9 * contour.points() * (1.5 * rod.cells().length + outputs() / 4.0))
                .sum();
    }
}
