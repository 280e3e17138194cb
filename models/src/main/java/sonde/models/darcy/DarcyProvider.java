package sonde.models.darcy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.api.ForwardModel;
import sonde.inference.Figures;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.lanes.KernelPath;
import sonde.models.ModelProvider;
import sonde.models.Sheet;
import sonde.models.Survey;
import sonde.models.sparse.SparseCholesky;

/** Steady groundwater flow in a confined aquifer: ∇·(T ∇h) + sources = 0, on a mesh or a grid in x and y. */
public final class DarcyProvider implements ModelProvider {
    /** How far a boundary row may be from an edge's midpoint, as a share of that edge's length. */
    private static final double NEAR_MIDPOINT = 0.25;

    @Override
    public String kind() {
        return "darcy";
    }

    @Override
    public String property() {
        return "transmissivity";
    }

    @Override
    public List<String> placeColumns() {
        return List.of("x", "y");
    }

    @Override
    public String observedColumn() {
        return "head";
    }

    @Override
    public List<String> keys() {
        return List.of("boundary", "wells");
    }

    /** To order the cells, each has a set of bits that reaches as far as its last neighbour. */
    @Override
    public double leastBytes(Domain domain) {
        return domain.count() * (domain.count() / 2.0) / Byte.SIZE;
    }

    @Override
    public Supplier<ForwardModel> prepare(Survey survey, KernelPath path) {
        Domain domain = survey.domain();
        if (!domain.axisNames().equals(placeColumns())) {
            throw survey.badKey(
                    "field", "this model needs a field in plan view: give [field] a mesh, or the axes x and y");
        }
        Mesh mesh = domain instanceof Grid grid ? Mesh.of(grid) : (Mesh) domain;
        Aquifer aquifer = bounded(mesh, survey.table("boundary", "x", "y", "kind", "value"));
        if (survey.has("wells")) {
            Sheet wells = survey.table("wells", "x", "y", "rate");
            int[] cells = locate(mesh, wells.numbers("x"), wells.numbers("y"), wells::badRow);
            double[] rates = wells.numbers("rate");
            IntStream.range(0, cells.length).forEach(row -> aquifer.inflows()[cells[row]] += rates[row]);
        }
        OptionalInt undrained = aquifer.undrained();
        if (undrained.isPresent()) {
            throw survey.badKey(
                    "model.boundary",
                    "no edge of kind head is connected to the cell at "
                            + place(mesh.cells().centres()[undrained.getAsInt()])
                            + ", so nothing sets the level of its head; add one");
        }
        int[] observed = locate(mesh, survey.column("x"), survey.column("y"), survey::badRow);
        SparseCholesky pattern = aquifer.pattern();
        Stencils stencils = Stencils.of(aquifer);
        return () -> new DarcyModel(aquifer, pattern, stencils, observed);
    }

    private static Aquifer bounded(Mesh mesh, Sheet boundary) {
        List<Mesh.Edge> outline = mesh.edges().stream()
                .filter(edge -> edge.neighbour() == Mesh.OUTSIDE)
                .toList();
        double[] x = boundary.numbers("x");
        double[] y = boundary.numbers("y");
        double[] values = boundary.numbers("value");
        double[] inflows = new double[mesh.count()];
        List<Aquifer.Outlet> outlets = new ArrayList<>();
        Map<Mesh.Edge, Integer> taken = new HashMap<>();
        for (int row = 0; row < values.length; row++) {
            double[] point = {x[row], y[row]};
            Mesh.Edge edge = Collections.min(
                    outline, Comparator.comparingDouble(other -> distance(mesh.midpoint(other), point)));
            if (distance(mesh.midpoint(edge), point)
                    > NEAR_MIDPOINT * distance(mesh.points()[edge.from()], mesh.points()[edge.to()])) {
                throw boundary.badRow(
                        row,
                        place(point) + " is not the midpoint of an edge of the field's outline; the nearest is "
                                + place(mesh.midpoint(edge)));
            }
            Integer earlier = taken.put(edge, row);
            if (earlier != null) {
                throw boundary.badRow(
                        row,
                        "line " + boundary.line(earlier)
                                + " has already given this edge a condition; keep one of the two");
            }
            switch (boundary.text(row, "kind").toLowerCase(Locale.ROOT)) {
                case "head" ->
                    outlets.add(new Aquifer.Outlet(edge.cell(), Aquifer.shape(mesh, edge, edge.cell()), values[row]));
                case "inflow" -> inflows[edge.cell()] += values[row];
                default ->
                    throw boundary.badRow(
                            row,
                            "kind must be head or inflow, not '" + boundary.text(row, "kind")
                                    + "'; leave a closed edge out");
            }
        }
        return new Aquifer(Aquifer.linksOf(mesh), outlets.toArray(Aquifer.Outlet[]::new), inflows);
    }

    private static int[] locate(
            Mesh mesh, double[] x, double[] y, BiFunction<Integer, String, RuntimeException> badRow) {
        return IntStream.range(0, x.length)
                .map(row -> {
                    double[] point = {x[row], y[row]};
                    return mesh.locate(point)
                            .orElseThrow(
                                    () -> badRow.apply(
                                            row,
                                            place(point)
                                                    + " is in none of the field's cells; check its units, and the order of x and y"));
                })
                .toArray();
    }

    private static double distance(double[] a, double[] b) {
        return Math.sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]));
    }

    private static String place(double[] point) {
        return "(" + Figures.rounded(point[0], 9) + ", " + Figures.rounded(point[1], 9) + ")";
    }
}
