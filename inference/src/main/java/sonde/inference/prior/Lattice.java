package sonde.inference.prior;

import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import sonde.inference.NamedArrays;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;

/**
 * Evenly spaced nodes over the box of a domain's cell centres, numbered with the first axis fastest. They are a grid's own
 * centres unless it has very many along an axis. Other cells are interpolated between them.
 *
 * @param nodes along each axis
 * @param places by cell and then axis, in units of nodes; none if the cells are the nodes
 */
record Lattice(int[] nodes, double[] spacings, double[] places) {
    private static final int MAX_ALONG_A_LINE = 1024;
    private static final int MAX_ALONG_A_GRID = 512;
    private static final int MIN_ACROSS_A_MESH = 96;
    private static final int MAX_ACROSS_A_MESH = 256;

    static Lattice of(Domain domain) {
        double[][] centres = domain.cells().centres();
        int axes = centres[0].length;
        int[] nodes = new int[axes];
        double[] spacings = new double[axes];
        double[] places = new double[centres.length * axes];
        for (int a = 0; a < axes; a++) {
            int axis = a;
            DoubleSummaryStatistics range =
                    Arrays.stream(centres).mapToDouble(centre -> centre[axis]).summaryStatistics();
            double span = range.getMax() - range.getMin();
            nodes[a] = nodesAlong(domain, a, span);
            spacings[a] = nodes[a] == 1 ? 1 : span / (nodes[a] - 1);
            for (int cell = 0; cell < centres.length && nodes[a] > 1; cell++) {
                places[cell * axes + a] = (centres[cell][a] - range.getMin()) / spacings[a];
            }
        }
        boolean same = domain instanceof Grid && product(nodes) == centres.length;
        return new Lattice(nodes, spacings, same ? new double[0] : places);
    }

    private static int nodesAlong(Domain domain, int axis, double span) {
        if (domain instanceof Grid grid) {
            return Math.min(
                    grid.axes().get(axis).cells(), grid.axes().size() == 1 ? MAX_ALONG_A_LINE : MAX_ALONG_A_GRID);
        }
        double across = Math.min(Math.max(2 * Math.sqrt(domain.count()), MIN_ACROSS_A_MESH), MAX_ACROSS_A_MESH);
        return 1 + (int) Math.ceil(across * span / domain.extent() - 1e-6);
    }

    static int product(int[] sizes) {
        return Arrays.stream(sizes).reduce(1, Math::multiplyExact);
    }

    int axes() {
        return nodes.length;
    }

    int count() {
        return product(nodes);
    }

    boolean interpolates() {
        return places.length > 0;
    }

    int cells() {
        return interpolates() ? places.length / axes() : count();
    }

    /** A node's number along one axis. */
    int along(int node, int axis) {
        int rest = node;
        for (int a = 0; a < axis; a++) {
            rest /= nodes[a];
        }
        return rest % nodes[axis];
    }

    /** Takes one of the nodes round a cell, and its share in the cell's value. */
    interface Corner {
        void accept(int node, double weight);
    }

    void forEachCorner(int cell, Corner action) {
        if (!interpolates()) {
            action.accept(cell, 1);
            return;
        }
        for (int corner = 0; corner < 1 << axes(); corner++) {
            int node = 0;
            double weight = 1;
            for (int a = axes() - 1; a >= 0; a--) {
                double place = Math.min(places[cell * axes() + a], nodes[a] - 1);
                int beyond = corner >> a & 1;
                double past = place - Math.floor(place);
                node = node * nodes[a] + (int) place + beyond;
                weight *= beyond == 1 ? past : 1 - past;
            }
            if (weight > 0) {
                action.accept(node, weight);
            }
        }
    }

    /** Fills in the offset of a node from the first along each axis, in lengths, and gives its size. */
    double lag(int node, double[] lengths, double[] parts) {
        double squares = 0;
        for (int a = 0, rest = node; a < parts.length; rest /= nodes[a], a++) {
            parts[a] = rest % nodes[a] * spacings[a] / lengths[Math.min(a, lengths.length - 1)];
            squares += parts[a] * parts[a];
        }
        return Math.sqrt(squares);
    }

    /** The correlation of each node with the first, which is that of any two as far apart. */
    double[] correlations(CovarianceKernel kernel, double[] lengths) {
        double[] parts = new double[axes()];
        double[] table = new double[count()];
        Arrays.setAll(table, node -> kernel.correlation(lag(node, lengths, parts)));
        return table;
    }

    NamedArrays into(NamedArrays arrays) {
        return arrays.with(
                        "lattice_nodes", Arrays.stream(nodes).asDoubleStream().toArray())
                .with("lattice_spacings", spacings)
                .with("lattice_places", places);
    }

    static Lattice from(NamedArrays arrays) {
        return new Lattice(
                Arrays.stream(arrays.get("lattice_nodes"))
                        .mapToInt(count -> (int) count)
                        .toArray(),
                arrays.get("lattice_spacings"),
                arrays.get("lattice_places"));
    }
}
