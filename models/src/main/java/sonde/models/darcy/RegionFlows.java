package sonde.models.darcy;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.factory.LinearSolverFactory_DDRM;
import org.ejml.interfaces.linsol.LinearSolverDense;

/**
 * Works out the flows in one interaction region after another. The heads on the half-edges follow from the continuity of flow
 * across them, and so are eliminated. It holds buffers, and serves one thread.
 */
final class RegionFlows {
    private final double[] field;
    private final double[] heads;
    private final LinearSolverDense<DMatrixRMaj> solver;

    /** From the unknown heads on the half-edges to the flows that leave those for the corners. */
    private final DMatrixRMaj continuity;

    private final DMatrixRMaj inverse;
    private final double[] edgeHeads;
    private final double[] surplus;

    /** Out through each corner's two half-edges, for a transmissivity of 1. */
    private final double[] flows;

    /** No region may have more half-edges than the limit. */
    RegionFlows(double[] field, double[] heads, int maxHalfEdges) {
        this.field = field;
        this.heads = heads;
        solver = LinearSolverFactory_DDRM.lu(maxHalfEdges);
        continuity = new DMatrixRMaj(maxHalfEdges, maxHalfEdges);
        inverse = new DMatrixRMaj(maxHalfEdges, maxHalfEdges);
        edgeHeads = new double[maxHalfEdges];
        surplus = new double[maxHalfEdges];
        flows = new double[2 * maxHalfEdges];
    }

    /** Finds a region's flows. The other methods then take the same region. */
    void solve(InteractionRegion region) {
        int unknowns = region.unknowns();
        invertContinuity(region);
        Arrays.fill(edgeHeads, 0, unknowns, 0);
        System.arraycopy(region.fixedHeads(), 0, edgeHeads, unknowns, region.fixedHeads().length);
        findFlows(region);
        System.arraycopy(region.inflows(), 0, surplus, 0, unknowns);
        for (int side = 0; side < region.sides().length; side++) {
            surplus[region.sides()[side]] += field[region.cells()[side / 2]] * flows[side];
        }
        for (int edge = 0; edge < unknowns; edge++) {
            for (int other = 0; other < unknowns; other++) {
                edgeHeads[edge] += inverse.unsafe_get(edge, other) * surplus[other];
            }
        }
        findFlows(region);
    }

    private void invertContinuity(InteractionRegion region) {
        int unknowns = region.unknowns();
        int[] sides = region.sides();
        continuity.reshape(unknowns, unknowns);
        continuity.zero();
        inverse.reshape(unknowns, unknowns);
        for (int at = 0; at < region.shapes().length; at++) {
            int row = sides[at / 2];
            int column = sides[at / 4 * 2 + at % 2];
            if (row < unknowns && column < unknowns) {
                continuity.data[row * unknowns + column] += field[region.cells()[at / 4]] * region.shapes()[at];
            }
        }
        if (solver.setA(continuity)) {
            solver.invert(inverse);
        } else {
            inverse.fill(Double.NaN);
        }
    }

    private void findFlows(InteractionRegion region) {
        int[] sides = region.sides();
        for (int side = 0; side < sides.length; side++) {
            double head = heads[region.cells()[side / 2]];
            flows[side] = region.shapes()[2 * side] * (head - edgeHeads[sides[side / 2 * 2]])
                    + region.shapes()[2 * side + 1] * (head - edgeHeads[sides[side / 2 * 2 + 1]]);
        }
    }

    /** Adds what leaves each corner to its cell's total. */
    void addOutflows(InteractionRegion region, double[] totals) {
        for (int side = 0; side < region.sides().length; side++) {
            int cell = region.cells()[side / 2];
            totals[cell] += field[cell] * flows[side];
        }
    }

    /**
     * Adds the derivatives of those outflows.
     *
     * @param entries for each corner, where its derivative by each corner goes
     */
    void addJacobians(InteractionRegion region, int[] entries, double[] byField, double[] byHead) {
        int corners = region.cells().length;
        int[] sides = region.sides();
        for (int corner = 0; corner < corners; corner++) {
            double[] shares = sharesOf(region, corner);
            for (int side = 0; side < sides.length; side++) {
                double weight = (side / 2 == corner ? 1 : 0) - shares[sides[side]];
                int entry = entries[corner * corners + side / 2];
                byField[entry] += weight * flows[side];
                byHead[entry] += weight
                        * field[region.cells()[side / 2]]
                        * (region.shapes()[2 * side] + region.shapes()[2 * side + 1]);
            }
        }
    }

    /** The share of any further water on each half-edge that goes on into a corner. */
    private double[] sharesOf(InteractionRegion region, int corner) {
        Arrays.fill(surplus, 0, region.halfEdges(), 0);
        for (int side = 0; side < 2; side++) {
            int edge = region.sides()[2 * corner + side];
            double conductance = field[region.cells()[corner]] * region.outflowPerDrop(corner, side);
            for (int other = 0; edge < region.unknowns() && other < region.unknowns(); other++) {
                surplus[other] += conductance * inverse.unsafe_get(edge, other);
            }
        }
        return surplus;
    }
}
