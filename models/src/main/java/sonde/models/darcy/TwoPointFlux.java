package sonde.models.darcy;

import java.util.Arrays;
import sonde.inference.field.Mesh;
import sonde.models.sparse.SparseCholesky;

/**
 * Two-point fluxes. A cell's half-conductance through an edge is its transmissivity times a shape factor; the two halves of an
 * inner edge combine harmonically. They are consistent only on an orthogonal mesh.
 */
final class TwoPointFlux implements FluxScheme {
    /** The cosine below which an angle counts as right: files hold rounded coordinates. */
    private static final double RIGHT_ANGLE = 1e-4;

    private final Stencils stencils;
    private final Link[] links;
    private final Outlet[] outlets;
    private final double[] inflows;
    private final SparseCholesky pattern;

    /** An inner edge: its two cells, their shape factors, and each one's entry for the other in a Jacobian. */
    private record Link(int first, int second, double firstShape, double secondShape, int forward, int backward) {}

    /** An edge of the outline at a fixed head. */
    private record Outlet(int cell, double shape, double head) {}

    TwoPointFlux(Aquifer aquifer) {
        Mesh mesh = aquifer.mesh();
        stencils = Stencils.acrossEdges(mesh);
        links = mesh.edges().stream()
                .filter(edge -> edge.neighbour() != Mesh.OUTSIDE)
                .map(edge -> new Link(
                        edge.cell(),
                        edge.neighbour(),
                        shape(mesh, edge, edge.cell()),
                        shape(mesh, edge, edge.neighbour()),
                        stencils.entry(edge.cell(), edge.neighbour()),
                        stencils.entry(edge.neighbour(), edge.cell())))
                .toArray(Link[]::new);
        outlets = aquifer.heads().entrySet().stream()
                .map(fixed -> new Outlet(
                        fixed.getKey().cell(),
                        shape(mesh, fixed.getKey(), fixed.getKey().cell()),
                        fixed.getValue()))
                .toArray(Outlet[]::new);
        inflows = aquifer.sources().clone();
        aquifer.inflows().forEach((edge, inflow) -> inflows[edge.cell()] += inflow);
        pattern = new SparseCholesky(
                mesh.count(),
                Arrays.stream(links).mapToInt(Link::first).toArray(),
                Arrays.stream(links).mapToInt(Link::second).toArray());
    }

    /** Whether the line from each centroid to each of its edges' midpoints is normal to that edge. */
    static boolean isOrthogonal(Mesh mesh) {
        return mesh.edges().stream()
                .allMatch(edge -> isNormal(mesh, edge, edge.cell())
                        && (edge.neighbour() == Mesh.OUTSIDE || isNormal(mesh, edge, edge.neighbour())));
    }

    private static boolean isNormal(Mesh mesh, Mesh.Edge edge, int cell) {
        Offset along = Offset.along(mesh, edge);
        Offset outward = Offset.toMidpoint(mesh, cell, edge);
        double product = along.dot(outward);
        return product * product <= RIGHT_ANGLE * RIGHT_ANGLE * along.dot(along) * outward.dot(outward);
    }

    /** |c · n| / |c|², with c from the centroid to the edge's midpoint and n the normal times the edge's length. */
    private static double shape(Mesh mesh, Mesh.Edge edge, int cell) {
        Offset outward = Offset.toMidpoint(mesh, cell, edge);
        return Math.abs(outward.cross(Offset.along(mesh, edge))) / outward.dot(outward);
    }

    @Override
    public Stencils stencils() {
        return stencils;
    }

    @Override
    public int factorLength() {
        return pattern.entries();
    }

    @Override
    public double[] heads(double[] field, double[] factor) {
        double[] diagonal = new double[field.length];
        double[] between = new double[links.length];
        double[] values = inflows.clone();
        for (int k = 0; k < between.length; k++) {
            between[k] = -conductance(links[k], field);
            diagonal[links[k].first()] -= between[k];
            diagonal[links[k].second()] -= between[k];
        }
        for (Outlet outlet : outlets) {
            double conductance = field[outlet.cell()] * outlet.shape();
            diagonal[outlet.cell()] += conductance;
            values[outlet.cell()] += conductance * outlet.head();
        }
        if (pattern.factorise(diagonal, between, factor)) {
            pattern.solve(factor, values);
        } else {
            Arrays.fill(values, Double.NaN);
        }
        return values;
    }

    private static double conductance(Link link, double[] field) {
        double first = field[link.first()] * link.firstShape();
        double second = field[link.second()] * link.secondShape();
        return first * second / (first + second);
    }

    /** The matrix is symmetric. */
    @Override
    public void solveTransposed(double[] factor, double[] values) {
        pattern.solve(factor, values);
    }

    @Override
    public void residuals(double[] field, double[] heads, double[] residuals) {
        Arrays.setAll(residuals, cell -> -inflows[cell]);
        for (Link link : links) {
            double flow = conductance(link, field) * (heads[link.first()] - heads[link.second()]);
            residuals[link.first()] += flow;
            residuals[link.second()] -= flow;
        }
        for (Outlet outlet : outlets) {
            residuals[outlet.cell()] += field[outlet.cell()] * outlet.shape() * (heads[outlet.cell()] - outlet.head());
        }
    }

    @Override
    public void addJacobians(double[] field, double[] heads, double[] byField, double[] byHead) {
        for (Link link : links) {
            double first = field[link.first()] * link.firstShape();
            double share = first / (first + field[link.second()] * link.secondShape());
            double drop = heads[link.first()] - heads[link.second()];
            addFlow(
                    byField,
                    link,
                    drop * (1 - share) * (1 - share) * link.firstShape(),
                    drop * share * share * link.secondShape());
            addFlow(byHead, link, first * (1 - share), -first * (1 - share));
        }
        for (Outlet outlet : outlets) {
            byField[stencils.own()[outlet.cell()]] += outlet.shape() * (heads[outlet.cell()] - outlet.head());
            byHead[stencils.own()[outlet.cell()]] += outlet.shape() * field[outlet.cell()];
        }
    }

    /** Enters the derivatives of the flow that leaves a link's first cell for its second. */
    private void addFlow(double[] jacobian, Link link, double byFirst, double bySecond) {
        jacobian[stencils.own()[link.first()]] += byFirst;
        jacobian[link.forward()] += bySecond;
        jacobian[link.backward()] -= byFirst;
        jacobian[stencils.own()[link.second()]] -= bySecond;
    }
}
