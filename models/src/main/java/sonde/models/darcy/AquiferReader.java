package sonde.models.darcy;

import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.field.Mesh;
import sonde.models.Sheet;
import sonde.models.Survey;

/** Reads an aquifer's boundary conditions, wells and recharge, and places them on its mesh. */
final class AquiferReader {
    static final String BOUNDARY = "boundary";
    static final String WELLS = "wells";
    static final String RECHARGE = "recharge";

    /** How far a boundary row may be from an edge's midpoint, as a share of that edge's length. */
    private static final double NEAR_MIDPOINT = 0.25;

    private final Survey survey;
    private final Mesh mesh;
    private final Aquifer aquifer;

    private AquiferReader(Survey survey, Mesh mesh) {
        this.survey = survey;
        this.mesh = mesh;
        this.aquifer = new Aquifer(mesh, new LinkedHashMap<>(), new LinkedHashMap<>(), new double[mesh.count()]);
    }

    static Aquifer read(Survey survey, Mesh mesh) {
        AquiferReader reader = new AquiferReader(survey, mesh);
        reader.addBoundary(survey.table(BOUNDARY, "x", "y", "kind", "value"));
        if (survey.has(WELLS)) {
            reader.addWells(survey.table(WELLS, "x", "y", "rate"));
        }
        if (survey.has(RECHARGE)) {
            reader.addRecharge();
        }
        reader.aquifer.undrained().ifPresent(cell -> {
            throw survey.badKey(
                    "model." + BOUNDARY,
                    "no edge of kind head is connected to the cell at "
                            + place(mesh.cells().centres()[cell]) + ", so nothing sets the level of its head; add one");
        });
        return reader.aquifer;
    }

    private void addBoundary(Sheet boundary) {
        List<Mesh.Edge> outline = mesh.edges().stream()
                .filter(edge -> edge.neighbour() == Mesh.OUTSIDE)
                .toList();
        double[] x = boundary.numbers("x");
        double[] y = boundary.numbers("y");
        double[] values = boundary.numbers("value");
        Map<Mesh.Edge, Integer> taken = new HashMap<>();
        for (int row = 0; row < values.length; row++) {
            double[] point = {x[row], y[row]};
            Mesh.Edge edge = Collections.min(outline, Comparator.comparingDouble(other -> distance(other, point)));
            if (distance(edge, point) > NEAR_MIDPOINT * Offset.along(mesh, edge).length()) {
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
                case "head" -> aquifer.heads().put(edge, values[row]);
                case "inflow" -> aquifer.inflows().put(edge, values[row]);
                default ->
                    throw boundary.badRow(
                            row,
                            "kind must be head or inflow, not '"
                                    + boundary.text(row, "kind").replaceAll("\\p{Cc}", " ")
                                    + "'; leave a closed edge out");
            }
        }
    }

    private double distance(Mesh.Edge edge, double[] point) {
        return Offset.between(mesh.midpoint(edge), point).length();
    }

    private void addWells(Sheet wells) {
        int[] cells = locate(mesh, wells.numbers("x"), wells.numbers("y"), wells::badRow);
        double[] rates = wells.numbers("rate");
        if (rates.length == 0) {
            survey.warn(new Warning("missing_values", "model.wells names a table without rows, so nothing is pumped."));
        }
        IntStream.range(0, cells.length).forEach(row -> aquifer.sources()[cells[row]] += rates[row]);
    }

    private void addRecharge() {
        double[] areas = mesh.cells().sizes();
        if (survey.isNumber(RECHARGE)) {
            double rate = survey.number(RECHARGE, 0);
            IntStream.range(0, areas.length).forEach(cell -> aquifer.sources()[cell] += rate * areas[cell]);
            return;
        }
        Sheet table = survey.table(RECHARGE, "x", "y", "rate");
        int[] cells = locate(mesh, table.numbers("x"), table.numbers("y"), table::badRow);
        double[] rates = table.numbers(Stream.of("rate", RECHARGE, "value")
                .filter(table::has)
                .findFirst()
                .orElse("rate"));
        Map<Integer, Integer> taken = new HashMap<>();
        for (int row = 0; row < cells.length; row++) {
            Integer earlier = taken.put(cells[row], row);
            if (earlier != null) {
                throw table.badRow(
                        row,
                        "this row is in the same cell as line " + table.line(earlier) + "; give each cell one rate");
            }
            aquifer.sources()[cells[row]] += rates[row] * areas[cells[row]];
        }
        if (cells.length < areas.length) {
            survey.warn(
                    new Warning(
                            "partial_recharge",
                            "model.recharge gives a rate for " + Figures.count(cells.length) + " of the "
                                    + Figures.count(areas.length)
                                    + " cells. The others get none: nothing is interpolated. If that is meant, give them a rate of 0."));
        }
    }

    /** The cell of each point. */
    static int[] locate(Mesh mesh, double[] x, double[] y, BiFunction<Integer, String, RuntimeException> badRow) {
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

    static String place(double[] point) {
        return "(" + Figures.rounded(point[0], 9) + ", " + Figures.rounded(point[1], 9) + ")";
    }
}
