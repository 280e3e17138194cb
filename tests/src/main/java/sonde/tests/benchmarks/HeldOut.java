package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.results.Results;
import sonde.formats.problem.DataSet;
import sonde.formats.results.Column;
import sonde.inference.Figures;

/** Holds out a random fifth of a survey's rows, and counts those in their 90% predictive bands. The arguments are a problem and any overrides. */
public final class HeldOut {
    private static final List<String> VALUES = List.of("time", "resistance", "rhoa", "geometric_factor", "sd");

    private HeldOut() {}

    public static void main(String[] arguments) throws IOException {
        Path problem = Path.of(arguments[0]);
        DataSet data = dataOf(problem);
        List<Integer> order = IntStream.range(0, data.rows()).boxed().collect(Collectors.toCollection(ArrayList::new));
        Collections.shuffle(order, new Random(1));
        try (Cases cases = new Cases()) {
            IntSummaryStatistics held = covered(
                    cases,
                    data,
                    row -> order.get(row) % 5 == 0,
                    table -> SurveysBenchmark.run(
                            cases,
                            problem,
                            false,
                            Stream.concat(Arrays.stream(arguments).skip(1), Stream.of("data.file=" + table))
                                    .toArray(String[]::new)));
            System.out.println(problem + ": " + held.getSum() + " of " + held.getCount()
                    + " held-out rows are in their 90% band, or " + Figures.percent(held.getAverage()));
        }
    }

    static DataSet dataOf(Path problem) {
        return SurveysBenchmark.prepare(problem, "field.modes=1")
                .problem()
                .experiment()
                .data();
    }

    /**
     * A 1 for each held-out row that lies in its band, and a 0 for each other.
     *
     * @param run inverts a table of the data in which those rows are not used
     */
    static IntSummaryStatistics covered(Cases cases, DataSet data, IntPredicate held, Function<Path, Results> run)
            throws IOException {
        List<String> names = Stream.concat(data.model().placeColumns().stream(), VALUES.stream())
                .filter(data::has)
                .toList();
        Path table = Files.writeString(
                cases.freshFolder(),
                IntStream.range(0, data.rows())
                        .mapToObj(row -> names.stream()
                                        .map(name -> data.column(name)[row] + ",")
                                        .collect(Collectors.joining())
                                + (data.isFitted(row) && !held.test(row) ? 1 : 0) + "\n")
                        .collect(Collectors.joining("", String.join(",", names) + ",use\n", "")));
        List<Column> predictions = run.apply(table).predictions();
        return IntStream.range(0, data.rows())
                .filter(held.and(data::isFitted))
                .map(row -> SurveysBenchmark.within(predictions, "predictive_", row, data.observed(row)) ? 1 : 0)
                .summaryStatistics();
    }
}
