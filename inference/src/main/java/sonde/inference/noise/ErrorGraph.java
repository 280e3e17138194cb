package sonde.inference.noise;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Which rows have which correlated and shared errors. The correlated errors are <em>nodes</em>, one for each distinct position of
 * each series, in order. The shared ones are <em>terms</em>, numbered through all their kinds.
 */
final class ErrorGraph {
    final int terms;

    /** Where each kind's terms start, and last their number. */
    final int[] firstTerms;

    final int[][] termsOfRow;
    final double[][] loadings;

    /** -1 for a row without a correlated error. */
    final int[] nodeOfRow;

    /** From the node before; infinite for the first of a series. */
    final double[] gaps;

    final List<Series> series = new ArrayList<>();

    /**
     * One series.
     *
     * @param kind the index of its {@link CorrelatedErrors}
     * @param terms the shared terms that its rows have, ascending
     * @param places for each of its rows, where that row's terms are among those
     */
    record Series(int kind, int firstNode, int endNode, int[] rows, int[] terms, int[][] places) {
        int nodes() {
            return endNode - firstNode;
        }
    }

    ErrorGraph(int rows, List<SharedErrors> shared, List<CorrelatedErrors> correlated) {
        this.firstTerms = new int[shared.size() + 1];
        for (int kind = 0; kind < shared.size(); kind++) {
            firstTerms[kind + 1] = firstTerms[kind] + shared.get(kind).labels().size();
        }
        this.terms = firstTerms[shared.size()];
        this.termsOfRow = new int[rows][];
        this.loadings = new double[rows][];
        Arrays.setAll(
                termsOfRow,
                row -> IntStream.range(0, shared.size())
                        .flatMap(kind -> Arrays.stream(shared.get(kind).termsOfRow()[row])
                                .map(term -> firstTerms[kind] + term))
                        .toArray());
        Arrays.setAll(
                loadings,
                row -> shared.stream()
                        .flatMapToDouble(
                                kind -> Arrays.stream(kind.termsOfRow()[row]).mapToDouble(term -> kind.loadings()[row]))
                        .toArray());
        this.nodeOfRow = new int[rows];
        Arrays.fill(nodeOfRow, -1);
        List<Double> allGaps = new ArrayList<>();
        for (int kind = 0; kind < correlated.size(); kind++) {
            CorrelatedErrors errors = correlated.get(kind);
            Map<Integer, List<Integer>> bySeries = IntStream.range(0, rows)
                    .filter(row -> errors.seriesOfRow()[row] >= 0)
                    .boxed()
                    .sorted(Comparator.comparingDouble(row -> errors.positions()[row]))
                    .collect(
                            Collectors.groupingBy(row -> errors.seriesOfRow()[row], TreeMap::new, Collectors.toList()));
            for (List<Integer> members : bySeries.values()) {
                add(kind, members.stream().mapToInt(row -> row).toArray(), errors.positions(), allGaps);
            }
        }
        this.gaps = allGaps.stream().mapToDouble(gap -> gap).toArray();
    }

    /** Positions that differ by mere rounding are one node, or their precision would overwhelm the rest. */
    private void add(int kind, int[] rows, double[] positions, List<Double> allGaps) {
        int firstNode = allGaps.size();
        double negligible = 1e-7 * (positions[rows[rows.length - 1]] - positions[rows[0]]);
        double last = Double.NEGATIVE_INFINITY;
        for (int row : rows) {
            if (positions[row] - last > negligible) {
                allGaps.add(positions[row] - last);
                last = positions[row];
            }
            nodeOfRow[row] = allGaps.size() - 1;
        }
        int[] own = Arrays.stream(rows)
                .flatMap(row -> Arrays.stream(termsOfRow[row]))
                .distinct()
                .sorted()
                .toArray();
        int[][] places = Arrays.stream(rows)
                .mapToObj(row -> Arrays.stream(termsOfRow[row])
                        .map(term -> Arrays.binarySearch(own, term))
                        .toArray())
                .toArray(int[][]::new);
        series.add(new Series(kind, firstNode, allGaps.size(), rows, own, places));
    }

    int rows() {
        return nodeOfRow.length;
    }

    int nodes() {
        return gaps.length;
    }

    /** The sum of one row's shared terms. */
    double shared(int row, double[] values) {
        double sum = 0;
        for (int k = 0; k < termsOfRow[row].length; k++) {
            sum += loadings[row][k] * values[termsOfRow[row][k]];
        }
        return sum;
    }
}
