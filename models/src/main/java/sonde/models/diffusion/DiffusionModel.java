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
    private RodSolver solver;

    DiffusionModel(Rod rod, List<Contour> contours, double initial, KernelPath path) {
        this.rod = rod;
        this.contours = contours;
        this.initial = initial;
        this.path = path;
        this.solver = new RodSolver(rod, 0);
    }

    @Override
    public int outputs() {
        return rod.nodes().length;
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        if (solver.lanes != fields.lanes()) {
            solver = path == KernelPath.VECTOR
                    ? new VectorRodSolver(rod, fields.lanes())
                    : new RodSolver(rod, fields.lanes());
        }
        solver.setDiffusivities(fields.values());
        Arrays.fill(predictions, initial);
        for (Contour contour : contours) {
            for (Contour.Point point : contour.points()) {
                solver.solve(point);
                solver.addTo(predictions, contour.rows(), point);
            }
        }
        Positivity.require(fields, predictions);
    }

    /** Each point is solved again, which is as quick as keeping all their factors and reading them back from memory. */
    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        RodAdjoint adjoint = solver.adjoint();
        for (Contour contour : contours) {
            for (Contour.Point point : contour.points()) {
                solver.solve(point);
                adjoint.add(weights, contour.rows(), point);
            }
        }
        adjoint.moveTo(gradient.values());
    }

    @Override
    public double secondsPerSolve() {
        return contours.stream()
                .mapToDouble(contour -> 2e-9 * contour.points().size() * (2 * rod.elements() + contour.rows().length))
                .sum();
    }
}
