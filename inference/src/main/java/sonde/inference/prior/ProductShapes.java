package sonde.inference.prior;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.inference.NamedArrays;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.LaneKernels;
import sonde.inference.linalg.AxisMatrix;

/**
 * The map of {@link ProductModes}, applied an axis at a time.
 *
 * @param sums by node, the sum over every product, kept or not, of its share times its square
 */
record ProductShapes(ProductModes modes, double meanVariance, double[] sums) implements LinearMap {
    @Override
    public int cells() {
        return modes.lattice().cells();
    }

    private double size(int mode) {
        return Math.sqrt(meanVariance * modes.shares()[mode]);
    }

    @Override
    public double[] row(int cell) {
        double[] row = new double[modes.count()];
        modes.lattice().forEachCorner(cell, (node, weight) -> {
            int[] place = IntStream.range(0, modes.axes().size())
                    .map(a -> modes.lattice().along(node, a))
                    .toArray();
            for (int mode = 0; mode < row.length; mode++) {
                double value = weight * size(mode);
                for (int a = 0; a < place.length; a++) {
                    value *= modes.axes().get(a).shapes()[modes.factors()[mode][a]][place[a]];
                }
                row[mode] += value;
            }
        });
        return row;
    }

    @Override
    public double wholeShare(int cell) {
        double[] sum = new double[1];
        modes.lattice().forEachCorner(cell, (node, weight) -> sum[0] += weight * sums[node]);
        return sum[0];
    }

    @Override
    public ProductShapes leading(int count) {
        return new ProductShapes(modes.leading(count), meanVariance, sums);
    }

    @Override
    public NamedArrays into(NamedArrays arrays) {
        return modes.into(arrays).with("node_sums", sums);
    }

    static ProductShapes from(NamedArrays arrays, ProductModes modes, double meanVariance) {
        return new ProductShapes(modes, meanVariance, arrays.get("node_sums"));
    }

    @Override
    public Evaluator evaluator(KernelPath path) {
        LaneKernels kernels = path.kernels();
        return new Evaluator() {
            private @Nullable Synthesis whole;

            @Override
            public void latent(double[] draws, int lanes, int firstCell, double[] field) {
                if (field.length / lanes == cells()) {
                    whole().latent(draws, lanes, field);
                    return;
                }
                double[] rows = IntStream.range(firstCell, firstCell + field.length / lanes)
                        .mapToObj(cell -> row(cell))
                        .flatMapToDouble(Arrays::stream)
                        .toArray();
                kernels.multiply(rows, modes.count(), draws, field, lanes);
            }

            @Override
            public void pullBack(double[] byCell, int lanes, double[] byDraw) {
                whole().pullBack(byCell, lanes, byDraw);
            }

            private Synthesis whole() {
                if (whole == null) {
                    whole = new Synthesis(ProductShapes.this, kernels);
                }
                return whole;
            }
        };
    }

    /** Makes whole fields from an array with a place for every product of the shapes in use. */
    private static final class Synthesis {
        private final Lattice lattice;
        private final LaneKernels kernels;
        private final List<AxisMatrix> matrices;
        private final int products;
        private final int[] places;
        private final double[] sizes;

        Synthesis(ProductShapes map, LaneKernels kernels) {
            ProductModes modes = map.modes();
            int[] counts = modes.axes().stream().mapToInt(AxisModes::count).toArray();
            this.lattice = modes.lattice();
            this.kernels = kernels;
            this.matrices = modes.axes().stream()
                    .map(axis -> new AxisMatrix(axis.byNode(value -> value), axis.count()))
                    .toList();
            this.products = Lattice.product(counts);
            this.places = new int[modes.count()];
            for (int mode = 0; mode < places.length; mode++) {
                for (int a = counts.length - 1; a >= 0; a--) {
                    places[mode] = places[mode] * counts[a] + modes.factors()[mode][a];
                }
            }
            this.sizes =
                    IntStream.range(0, places.length).mapToDouble(map::size).toArray();
        }

        void latent(double[] draws, int lanes, double[] field) {
            double[] byProduct = new double[products * lanes];
            for (int mode = 0; mode < places.length; mode++) {
                addRow(byProduct, places[mode], sizes[mode], draws, mode, lanes);
            }
            double[] byNode = AxisMatrix.timesEach(matrices, kernels, byProduct, lanes);
            if (!lattice.interpolates()) {
                System.arraycopy(byNode, 0, field, 0, field.length);
                return;
            }
            Arrays.fill(field, 0);
            IntStream.range(0, lattice.cells())
                    .forEach(cell -> lattice.forEachCorner(
                            cell, (node, weight) -> addRow(field, cell, weight, byNode, node, lanes)));
        }

        void pullBack(double[] byCell, int lanes, double[] byDraw) {
            double[] gradient = lattice.interpolates() ? spread(byCell, lanes) : byCell;
            int inner = gradient.length;
            for (int a = matrices.size() - 1; a >= 0; a--) {
                inner /= lattice.nodes()[a];
                gradient = matrices.get(a).transposed().times(kernels, gradient, inner);
            }
            for (int mode = 0; mode < places.length; mode++) {
                addRow(byDraw, mode, sizes[mode], gradient, places[mode], lanes);
            }
        }

        private double[] spread(double[] byCell, int lanes) {
            double[] byNode = new double[lattice.count() * lanes];
            IntStream.range(0, lattice.cells())
                    .forEach(cell -> lattice.forEachCorner(
                            cell, (node, weight) -> addRow(byNode, node, weight, byCell, cell, lanes)));
            return byNode;
        }

        private static void addRow(double[] to, int toRow, double factor, double[] from, int fromRow, int lanes) {
            for (int c = 0; c < lanes; c++) {
                to[toRow * lanes + c] += factor * from[fromRow * lanes + c];
            }
        }
    }
}
