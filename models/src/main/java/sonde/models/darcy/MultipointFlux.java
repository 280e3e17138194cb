package sonde.models.darcy;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import sonde.models.sparse.SparseLu;

/**
 * Multipoint fluxes by the O-method (Aavatsmark, "An introduction to multipoint flux approximations for quadrilateral grids").
 * They are exact for a head that is linear in each cell, on any polygons, and equal two-point fluxes on rectangles. A cell's
 * stencil is all that share a vertex with it.
 */
final class MultipointFlux implements FluxScheme {
    private final List<InteractionRegion> regions;
    private final int maxHalfEdges;
    private final double[] sources;
    private final Stencils stencils;

    /** For each region, the place in a Jacobian of each pair of its corners. */
    private final int[][] entries;

    /** For each pair of cells that depend on each other, the first's entry for the second, and the reverse. */
    private final int[] forward;

    private final int[] backward;
    private final SparseLu pattern;

    MultipointFlux(Aquifer aquifer) {
        regions = InteractionRegion.all(aquifer);
        maxHalfEdges =
                regions.stream().mapToInt(InteractionRegion::halfEdges).max().orElseThrow();
        sources = aquifer.sources();
        stencils = Stencils.of(
                sources.length, regions.stream().map(InteractionRegion::cells).toList());
        entries = regions.stream()
                .map(region -> Arrays.stream(region.cells())
                        .flatMap(cell -> Arrays.stream(region.cells()).map(other -> stencils.entry(cell, other)))
                        .toArray())
                .toArray(int[][]::new);
        int[] first = IntStream.range(0, sources.length)
                .flatMap(cell -> laterNeighbours(cell).map(other -> cell))
                .toArray();
        int[] second = IntStream.range(0, sources.length)
                .flatMap(this::laterNeighbours)
                .toArray();
        forward = new int[first.length];
        backward = new int[first.length];
        Arrays.setAll(forward, k -> stencils.entry(first[k], second[k]));
        Arrays.setAll(backward, k -> stencils.entry(second[k], first[k]));
        pattern = new SparseLu(sources.length, first, second);
    }

    private IntStream laterNeighbours(int cell) {
        return Arrays.stream(stencils.cells()[cell]).filter(other -> other > cell);
    }

    /** The cells, in order, near which the scheme may be unstable. */
    int[] distortedCells() {
        return regions.stream()
                .flatMapToInt(InteractionRegion::distortedCells)
                .sorted()
                .distinct()
                .toArray();
    }

    @Override
    public Stencils stencils() {
        return stencils;
    }

    @Override
    public int factorLength() {
        return pattern.entries();
    }

    /** The equations are linear, so one Newton step from heads of zero solves them. */
    @Override
    public double[] heads(double[] field, double[] factor) {
        double[] values = new double[field.length];
        double[] matrix = new double[stencils.entries()];
        double[] unused = new double[stencils.entries()];
        RegionFlows flows = new RegionFlows(field, new double[field.length], maxHalfEdges);
        for (int k = 0; k < entries.length; k++) {
            flows.solve(regions.get(k));
            flows.addOutflows(regions.get(k), values);
            flows.addJacobians(regions.get(k), entries[k], unused, matrix);
        }
        Arrays.setAll(values, cell -> sources[cell] - values[cell]);
        if (pattern.factorise(
                gather(matrix, stencils.own(), field.length),
                gather(matrix, forward, forward.length),
                gather(matrix, backward, backward.length),
                factor)) {
            pattern.solve(factor, values);
        } else {
            Arrays.fill(values, Double.NaN);
        }
        return values;
    }

    private static double[] gather(double[] values, int[] places, int count) {
        double[] gathered = new double[count];
        Arrays.setAll(gathered, k -> values[places[k]]);
        return gathered;
    }

    @Override
    public void solveTransposed(double[] factor, double[] values) {
        pattern.solveTransposed(factor, values);
    }

    @Override
    public void residuals(double[] field, double[] heads, double[] residuals) {
        Arrays.setAll(residuals, cell -> -sources[cell]);
        RegionFlows flows = new RegionFlows(field, heads, maxHalfEdges);
        for (InteractionRegion region : regions) {
            flows.solve(region);
            flows.addOutflows(region, residuals);
        }
    }

    @Override
    public void addJacobians(double[] field, double[] heads, double[] byField, double[] byHead) {
        RegionFlows flows = new RegionFlows(field, heads, maxHalfEdges);
        for (int k = 0; k < entries.length; k++) {
            flows.solve(regions.get(k));
            flows.addJacobians(regions.get(k), entries[k], byField, byHead);
        }
    }
}
