package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.Locator;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.formats.results.Hypocentre;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Cholesky;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Slot;
import sonde.storage.RunFolder;

/** How often 90% regions hold the hypocentres of synthetic networks, with the velocity inferred and with it fixed. */
final class EarthquakeCoverage {
    private static final int STATIONS = 8;
    private static final int EVENTS = 12;

    /** Further events of each network, for {@code sonde locate}. */
    private static final int NEW_EVENTS = 6;

    private EarthquakeCoverage() {}

    /** Takes the number of networks, and then any overrides. */
    public static void main(String[] arguments) throws IOException {
        int networks = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 24;
        List<String> overrides = Stream.of(arguments).skip(1).toList();
        Map<String, double[]> shares = new LinkedHashMap<>();

        int converged = 0;
        try (Cases cases = new Cases()) {
            for (int k = 0; k < networks; k++) {
                SyntheticNetwork truth = new SyntheticNetwork(k, STATIONS, EVENTS + NEW_EVENTS);
                Path problem = truth.write(cases.freshFolder(), EVENTS);
                Map<String, Double> found = new LinkedHashMap<>();
                converged += score(cases, truth, problem, overrides, found);
                for (Map.Entry<String, Double> share : found.entrySet()) {
                    shares.computeIfAbsent(share.getKey(), name -> new double[networks])[k] = share.getValue();
                }
            }
        }
        System.out.println(converged + " of " + 3 * networks
                + " runs converged.\n\n| Velocity | In the 90% region | Standard error |\n|---|---|---|");
        shares.forEach((name, values) -> System.out.println("| " + name + " | " + Figures.percent(Sample.mean(values))
                + " | " + Figures.percent(Sample.sd(values) / Math.sqrt(networks)) + " |"));
    }

    /** Adds one network's shares, and returns how many of its runs converged. */
    private static int score(
            Cases cases, SyntheticNetwork truth, Path problem, List<String> overrides, Map<String, Double> shares)
            throws IOException {
        List<Results> runs = new ArrayList<>(List.of(run(cases, problem, "inferred", overrides)));
        shares.put("Inferred", covered(runs.get(0), truth));
        Path more = Files.writeString(problem.resolveSibling("more.csv"), truth.table(EVENTS, EVENTS + NEW_EVENTS));
        try (RunView view = RunView.open(new RunFolder(problem.resolveSibling("inferred")))) {
            List<Hypocentre> located = Locator.locate(view, more, warning -> {}).events();
            shares.put(
                    "Inferred; new events' 5–95% intervals",
                    IntStream.range(0, 3 * NEW_EVENTS)
                            .mapToDouble(at -> holds(
                                    located.get(at / 3).given().get(at % 3), truth.events[EVENTS + at / 3][at % 3]))
                            .average()
                            .orElseThrow());
        }
        IntToDoubleFunction mean = SurveysBenchmark.column(runs.get(0).field(), "mean");
        double ratio = runs.get(0).summary().at("/parameters/vp_vs/mean").asDouble();
        for (double factor : new double[] {1, 1.05}) {
            Files.writeString(
                    problem.resolveSibling("velocity.csv"),
                    IntStream.range(0, SyntheticNetwork.LAYERS)
                            .mapToObj(k -> (SyntheticNetwork.TOP + (k + 0.5) * SyntheticNetwork.THICKNESS) + ","
                                    + factor * mean.applyAsDouble(k) + "\n")
                            .collect(Collectors.joining("", "z,value\n", "")));
            List<String> fixed = List.of(
                    "prior.background=velocity.csv",
                    "prior.mean=0",
                    "prior.slope.z=0",
                    "prior.sd=1e-6",
                    "field.modes=1",
                    "parameters.vp_vs=" + ratio);
            runs.add(run(
                    cases,
                    problem,
                    "fixed-" + factor,
                    Stream.concat(overrides.stream(), fixed.stream()).toList()));
            shares.put(
                    factor == 1 ? "Fixed at its posterior mean" : "Fixed 5% above that",
                    covered(runs.get(runs.size() - 1), truth));
        }
        return (int) runs.stream().filter(one -> one.snapshot().converged()).count();
    }

    private static double holds(Hypocentre.Spread spread, double value) {
        return spread.q05() <= value && value <= spread.q95() ? 1 : 0;
    }

    private static Results run(Cases cases, Path problem, String name, List<String> overrides) {
        return cases.run(
                Inversion.prepare(new ProblemFiles(problem, Optional.empty(), overrides)),
                problem.resolveSibling(name));
    }

    /** An event's region is the ellipsoid of its covariance that holds 90% of its draws. */
    private static double covered(Results results, SyntheticNetwork truth) {
        double[][] draws = results.draws().spread(0, 4000);
        int inside = 0;
        for (int event = 0; event < EVENTS; event++) {
            List<Slot> slots = results.inversion()
                    .layout()
                    .slots(results.inversion()
                            .data()
                            .locals()
                            .blocks()
                            .get(event)
                            .coordinates()
                            .subList(0, 3));
            double[][] places = Arrays.stream(draws)
                    .map(draw -> Slot.valuesOf(slots, draw, 1, 0))
                    .toArray(double[][]::new);
            double[] centre = Dense.mean(places);
            Cholesky covariance = Cholesky.of(KernelPath.PLAIN, Dense.covariance(places).data, 3)
                    .orElseThrow();
            ToDoubleFunction<double[]> distance =
                    place -> Dense.square(covariance.forward(Dense.plus(centre, -1, place)));
            inside += distance.applyAsDouble(truth.events[event])
                            <= Sample.of(Arrays.stream(places)
                                            .mapToDouble(distance)
                                            .toArray())
                                    .quantile(0.9)
                    ? 1
                    : 0;
        }
        return (double) inside / EVENTS;
    }
}
