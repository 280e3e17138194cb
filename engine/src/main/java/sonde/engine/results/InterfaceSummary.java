package sonde.engine.results;

import java.io.IOException;
import java.io.Writer;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.DoubleFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.formats.results.Column;
import sonde.formats.table.CsvWriter;
import sonde.inference.diagnostics.Draws;
import sonde.inference.diagnostics.Sample;
import sonde.inference.field.Grid;
import sonde.inference.lanes.Blocks;
import sonde.inference.prior.LayeredField;

/** The posterior of a layered field's interfaces. */
public final class InterfaceSummary {
    private static final int MAX_DRAWS = 8192;
    private static final int MIN_DRAWS = 256;
    private static final int MAX_VALUES = 1 << 23;

    private final LayeredField prior;
    private final String field;

    /** By interface, column and draw, the last ascending. */
    private final double[][][] depths;

    /** The base of one layer, as a depth coordinate over each column of cells. */
    public record Base(String layer, double[] mean, double[] q05, double[] q50, double[] q95) {}

    private InterfaceSummary(LayeredField prior, Inversion inversion, Draws draws) {
        this.prior = prior;
        this.field = inversion.problem().experiment().fieldName();
        int columns = prior.interfaces().places().size();
        double[][] some = draws.spread(
                0, Math.max(Math.min(MAX_VALUES / columns / prior.names().size(), MAX_DRAWS), MIN_DRAWS));
        int lanes = some.length;
        this.depths = Arrays.stream(prior.interfaces()
                        .worker(inversion.layout(), inversion.plan().setting().path())
                        .bases(Blocks.of(some, 0, lanes), lanes))
                .map(block -> IntStream.range(0, columns)
                        .mapToObj(column -> Arrays.stream(block, column * lanes, (column + 1) * lanes)
                                .sorted()
                                .toArray())
                        .toArray(double[][]::new))
                .toArray(double[][][]::new);
    }

    /** Nothing unless the field in view has layers. */
    static Optional<InterfaceSummary> of(Inversion inversion, Draws draws) {
        return inversion.field().prior() instanceof LayeredField prior
                ? Optional.of(new InterfaceSummary(prior, inversion, draws))
                : Optional.empty();
    }

    /** The grid that the interfaces lie over; it has no axes if the field has one. */
    public Grid columns() {
        return LayeredField.columnsOf(prior.grid());
    }

    /** From the top down. A single draw has no quantiles. */
    public List<Base> bases() {
        return IntStream.range(0, depths.length)
                .mapToObj(k -> {
                    List<Sample> samples =
                            Arrays.stream(depths[k]).map(Sample::of).toList();
                    DoubleFunction<double[]> quantile = share -> samples.stream()
                            .mapToDouble(sample -> depths[k][0].length < 2 ? Double.NaN : sample.quantile(share))
                            .toArray();
                    return new Base(
                            prior.names().get(k),
                            samples.stream().mapToDouble(Sample::mean).toArray(),
                            quantile.apply(0.05),
                            quantile.apply(0.5),
                            quantile.apply(0.95));
                })
                .toList();
    }

    /** The columns of {@code field.csv} that give the probability that each cell's centre is in each layer. */
    List<Column> probabilities(IntPredicate active) {
        return IntStream.rangeClosed(0, depths.length)
                .mapToObj(k -> new Column(
                        "p_" + prior.names().get(k),
                        cell -> active.test(cell)
                                ? (drawsAbove(k, cell) - drawsAbove(k - 1, cell)) / (double) depths[0][0].length
                                : Double.NaN))
                .toList();
    }

    /** The draws in which a cell's centre is above the base of a layer. */
    private int drawsAbove(int layer, int cell) {
        if (layer < 0 || layer == depths.length) {
            return layer < 0 ? 0 : depths[0][0].length;
        }
        double[] sorted = depths[layer][cell % depths[layer].length];
        double centre = prior.down().centre(cell / depths[layer].length);
        int found = Arrays.binarySearch(sorted, Math.nextDown(centre));
        return sorted.length - (found >= 0 ? found + 1 : -found - 1);
    }

    /** Whether these are the interfaces of another field, which lists them. */
    boolean isShared() {
        return prior.sharesInterfaces();
    }

    /** Writes {@code interfaces.csv}, for one field or more. A coordinate that a field's columns lack is empty. */
    static void write(Writer out, List<InterfaceSummary> all) throws IOException {
        List<String> axes = Stream.concat(
                        Stream.of("x"), all.stream().flatMap(each -> each.columns().axisNames().stream()))
                .distinct()
                .toList();
        boolean named = !all.get(0).field.isEmpty();
        CsvWriter csv = new CsvWriter(out)
                .header(Stream.of(
                                axes,
                                List.of("layer", "mean", "q05", "q50", "q95"),
                                named ? List.of("field") : List.<String>of())
                        .flatMap(List::stream)
                        .toList());
        for (InterfaceSummary each : all) {
            double[][] centres = each.columns().cells().centres();
            for (Base base : each.bases()) {
                for (int column = 0; column < centres.length; column++) {
                    for (String axis : axes) {
                        int at = each.columns().axisNames().indexOf(axis);
                        csv.number(at < 0 ? Double.NaN : centres[column][at]);
                    }
                    csv.text(base.layer())
                            .number(base.mean()[column])
                            .number(base.q05()[column])
                            .number(base.q50()[column])
                            .number(base.q95()[column]);
                    if (named) {
                        csv.text(each.field);
                    }
                    csv.endRow();
                }
            }
        }
    }
}
