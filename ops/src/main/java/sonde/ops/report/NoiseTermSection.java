package sonde.ops.report;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.NoiseModel;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Markup;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;
import sonde.ops.chart.Style;

/** The errors that rows share, such as each shot's and each geophone's delay. */
final class NoiseTermSection {
    private static final double NINETY_PERCENT = StandardNormal.quantile(0.95);

    private NoiseTermSection() {}

    static void write(Markup out, List<NoiseModel.Term> terms) {
        if (terms.isEmpty()) {
            return;
        }
        Map<String, List<NoiseModel.Term>> kinds = terms.stream()
                .collect(Collectors.groupingBy(NoiseModel.Term::kind, LinkedHashMap::new, Collectors.toList()));
        Figure.write(
                out,
                "Shared errors",
                "Each term's mean and 90% interval. One that stands apart points to a late trigger or a poor contact. noise-terms.csv lists them.",
                layout -> {
                    Figure figure = new Figure("shared-errors", layout, Math.min(kinds.size(), 2), 240);
                    kinds.forEach((kind, some) -> panel(figure, kind, some));
                    return figure;
                });
    }

    private static void panel(Figure figure, String kind, List<NoiseModel.Term> terms) {
        Optional<double[]> coordinate = coordinate(terms);
        double[] along = coordinate.orElseGet(
                () -> IntStream.rangeClosed(1, terms.size()).asDoubleStream().toArray());
        double[] low = bound(terms, -NINETY_PERCENT);
        double[] high = bound(terms, NINETY_PERCENT);
        Panel panel = figure.panel("By " + kind)
                .along(
                        Scale.over(kind + (coordinate.isPresent() ? " position" : ", in the data's order"), along)
                                .padded(),
                        Scale.over("error", low, high, new double[1]).padded());
        panel.level(0, Style.GUIDE);
        panel.ranges(along, low, high, Style.line(Style.BLUE, 1.2));
        panel.dots(along, bound(terms, 0), Style.area(Style.BLUE, 1));
    }

    private static double[] bound(List<NoiseModel.Term> terms, double score) {
        return terms.stream()
                .mapToDouble(term -> term.mean() + score * Math.sqrt(term.variance()))
                .toArray();
    }

    /** A sensor's label is its coordinates. This is the first of them that tells all the terms apart, if any does. */
    private static Optional<double[]> coordinate(List<NoiseModel.Term> terms) {
        List<String[]> parts =
                terms.stream().map(term -> term.label().split(" ", -1)).toList();
        try {
            return IntStream.range(
                            0,
                            parts.stream().mapToInt(some -> some.length).min().orElse(0))
                    .mapToObj(axis -> parts.stream()
                            .mapToDouble(some -> Double.parseDouble(some[axis]))
                            .toArray())
                    .filter(values -> Dense.isFinite(values)
                            && Arrays.stream(values).distinct().count() == values.length)
                    .findFirst();
        } catch (NumberFormatException e) {
            return Optional.empty();
        }
    }
}
