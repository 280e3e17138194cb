package sonde.models.elasticity;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.SolveCost;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.models.Positivity;

/** Solves K(μ) u = f for a few lanes at a time. With K w = the weighted gauges, the derivative by a cell's μ is −wᵀ (∂K/∂μ) u. */
final class ElasticityModel implements ForwardModel, Differentiable, SolveCost {
    private final Assembly assembly;
    private final Body body;
    private final List<Body.Gauge> gauges;
    private final NodeTiles tiles;
    private final LaneKernels kernels;
    private final int width;
    private final double[] moduli;

    /** One for each group of lanes once gradients are wanted; until then the groups share one, which stays in the cache. */
    private final List<Solution> solutions = new ArrayList<>();

    private boolean keeping;

    private record Solution(Factor factor, double[] displacements) {}

    ElasticityModel(Assembly assembly, List<Body.Gauge> gauges, KernelPath path) {
        this.assembly = assembly;
        this.body = assembly.body;
        this.gauges = gauges;
        this.tiles = path == KernelPath.VECTOR ? new VectorNodeTiles() : new NodeTiles();
        this.kernels = path.kernels();
        this.width = tiles.width();
        this.moduli = new double[body.cells() * width];
    }

    @Override
    public int outputs() {
        return gauges.size();
    }

    @Override
    public void solve(FieldBlock fields, double[] predictions) {
        int lanes = fields.lanes();
        for (int first = 0; first < lanes; first += width) {
            double[] displacements = solve(fields, first).displacements();
            for (int row = 0; row < gauges.size(); row++) {
                Body.Gauge gauge = gauges.get(row);
                for (int c = 0; c < width && first + c < lanes; c++) {
                    double sum = 0;
                    for (int k = 0; k < Body.CORNERS; k++) {
                        sum += gauge.weights()[k] * displacements[gauge.unknowns()[k] * width + c];
                    }
                    predictions[row * lanes + first + c] = sum;
                }
            }
        }
        Positivity.require(fields, predictions);
    }

    private Solution solution(int firstLane) {
        int index = keeping ? firstLane / width : 0;
        while (solutions.size() <= index) {
            solutions.add(new Solution(new Factor(assembly, tiles), new double[body.unknowns() * width]));
        }
        return solutions.get(index);
    }

    /** Spare lanes repeat the last field. */
    private Solution solve(FieldBlock fields, int first) {
        int lanes = fields.lanes();
        for (int cell = 0; cell < body.cells(); cell++) {
            for (int c = 0; c < width; c++) {
                moduli[cell * width + c] = fields.values()[cell * lanes + Math.min(first + c, lanes - 1)];
            }
        }
        Solution solution = solution(first);
        double[] x = solution.displacements();
        for (int unknown = 0; unknown < body.unknowns(); unknown++) {
            Arrays.fill(
                    x, unknown * width, (unknown + 1) * width, assembly.loading.forces()[unknown]);
        }
        for (Assembly.Pull pull : assembly.pulls) {
            for (int c = 0; c < width; c++) {
                x[pull.unknown() * width + c] += pull.force() * moduli[pull.cell() * width + c];
            }
        }
        solution.factor().factorise(moduli);
        solution.factor().solve(x);
        hold(x, 1);
        return solution;
    }

    /** Sets the held unknowns, which the equations cut off from the rest, to a multiple of what is imposed. */
    private void hold(double[] x, double multiple) {
        for (int unknown = 0; unknown < body.unknowns(); unknown++) {
            if (assembly.loading.held()[unknown]) {
                Arrays.fill(
                        x,
                        unknown * width,
                        (unknown + 1) * width,
                        multiple * assembly.loading.imposed()[unknown]);
            }
        }
    }

    @Override
    public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) {
        boolean kept = keeping;
        keeping = true;
        int lanes = fields.lanes();
        double[] adjoint = new double[body.unknowns() * width];
        for (int first = 0; first < lanes; first += width) {
            Solution solution = kept ? solution(first) : solve(fields, first);
            Arrays.fill(adjoint, 0);
            for (int row = 0; row < gauges.size(); row++) {
                Body.Gauge gauge = gauges.get(row);
                for (int c = 0; c < width && first + c < lanes; c++) {
                    for (int k = 0; k < Body.CORNERS; k++) {
                        adjoint[gauge.unknowns()[k] * width + c] -=
                                gauge.weights()[k] * weights[row * lanes + first + c];
                    }
                }
            }
            solution.factor().solve(adjoint);
            hold(adjoint, 0);
            energies(solution.displacements(), adjoint, gradient.values(), first, lanes);
        }
    }

    /** Gives each cell the product of two displacements through its element's stiffness. */
    private void energies(double[] forward, double[] adjoint, double[] byCell, int first, int lanes) {
        double[] own = new double[Body.OWN * width];
        double[] forces = new double[own.length];
        double[] energy = new double[width];
        for (int cell = 0; cell < body.cells(); cell++) {
            gather(forward, cell, own);
            kernels.multiply(assembly.stiffness, Body.OWN, own, forces, width);
            gather(adjoint, cell, own);
            kernels.dot(own, 0, width, forces, 0, width, Body.OWN, energy);
            System.arraycopy(energy, 0, byCell, cell * lanes + first, Math.min(width, lanes - first));
        }
    }

    /** A cell's lower corners lie together, and so do its upper ones. */
    private void gather(double[] x, int cell, double[] own) {
        System.arraycopy(x, body.unknown(cell, 0) * width, own, 0, own.length / 2);
        System.arraycopy(x, body.unknown(cell, Body.OWN / 2) * width, own, own.length / 2, own.length / 2);
    }

    @Override
    public double secondsPerSolve() {
        return 1e-8 * assembly.dissection.tiles();
    }
}
