package sonde.tests.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.Random;
import java.util.stream.DoubleStream;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.InterfaceSummary;
import sonde.engine.results.RunView;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Target;
import sonde.inference.prior.Interfaces;
import sonde.inference.prior.LayeredField;
import sonde.storage.RunFolder;

/**
 * Draws two-layer lines from their prior, surveys them by refraction and resistivity, and counts how much of each interface its
 * 90% band holds. The arguments are the number of lines, the surveys (picks, readings or both, with commas), and any overrides.
 */
public final class InterfaceCoverage {
    private static final String GRID =
            "x = { from = 0, to = 24, cells = 12 }\nz = { from = 0, to = 8, cells = 8 }\nmodes = 4\n";
    private static final String THICKNESS =
            ", thickness = { median = 'log-uniform(2, 4)', sd = 0.25, length = 12, modes = 6 }";
    private static final Map<String, Double> NOISE = Map.of("picks", 0.0003, "readings", 2.0);

    private InterfaceCoverage() {}

    private static String field(String name, String soil, String rock, boolean owner) {
        return "[fields." + name + "]\n" + GRID + (owner ? "" : "prior.interfaces = 'velocity'\n")
                + "prior.layers = [{ name = 'soil', median = 'log-uniform(" + soil + ")', sd = 0.05, length = 20"
                + (owner ? THICKNESS : "")
                + " }, { name = 'rock', median = 'log-uniform(" + rock + ")', sd = 0.05, length = 20 }]\n";
    }

    private static String dataset(String name, String kind) {
        return "[datasets." + name + "]\nmodel.kind = '" + kind + "'\ndata.file = '" + name + ".csv'\nnoise.sd = "
                + NOISE.get(name) + "\n";
    }

    private static String problem(String surveys) {
        boolean picks = !surveys.equals("readings");
        return (picks ? field("velocity", "400, 800", "1800, 3000", true) + dataset("picks", "traveltime") : "")
                + (surveys.equals("picks")
                        ? ""
                        : field("resistivity", "30, 80", "300, 1000", !picks) + dataset("readings", "resistivity"));
    }

    /** Four shots into twelve geophones, and Wenner readings on twelve electrodes. The values are those of both, end to end. */
    private static void writeData(Path folder, PrimitiveIterator.OfDouble values, Random random) throws IOException {
        StringBuilder picks = new StringBuilder("source_x,source_z,receiver_x,receiver_z,time\n");
        for (int row = 0; row < 48; row++) {
            picks.append(row / 12 * 8 + ",0," + (row % 12 * 2 + 1) + ",0,"
                    + (values.nextDouble() + NOISE.getOrDefault("picks", 0.0) * random.nextGaussian()) + "\n");
        }
        StringBuilder readings = new StringBuilder("a_x,a_z,m_x,m_z,n_x,n_z,b_x,b_z,rhoa\n");
        for (int gap = 2; gap <= 6; gap += 2) {
            for (int first = 1; first + 3 * gap < 24; first += 2) {
                for (int k = 0; k < 4; k++) {
                    readings.append(first + k * gap + ",0,");
                }
                readings.append(values.nextDouble() + NOISE.getOrDefault("readings", 0.0) * random.nextGaussian())
                        .append('\n');
            }
        }
        Files.writeString(folder.resolve("picks.csv"), picks);
        Files.writeString(folder.resolve("readings.csv"), readings);
    }

    private static Inversion prepare(Path folder, String surveys, List<String> overrides) throws IOException {
        return Inversion.prepare(new ProblemFiles(
                Files.writeString(folder.resolve(surveys + ".toml"), problem(surveys)), Optional.empty(), overrides));
    }

    public static void main(String[] arguments) throws IOException, ModelOutage {
        int lines = Integer.parseInt(arguments[0]);
        List<String> overrides = List.of(arguments).subList(2, arguments.length);
        Path folder = Files.createTempDirectory("sonde-layers");
        writeData(folder, DoubleStream.generate(() -> 50).iterator(), new Random(0));
        Target both =
                prepare(folder, "both", List.of("sampler.prior_only=true")).target();
        double[][] truths = PriorDraws.of(both.layout(), KernelPath.best(), lines);
        double[][] exact = new Predictor(both, KernelPath.best(), 1).predictEach(truths);
        Interfaces.Worker interfaces =
                ((LayeredField) both.fields().get(0).prior()).interfaces().worker(both.layout(), KernelPath.best());
        for (String surveys : arguments[1].split(",", -1)) {
            double[] held = new double[lines];
            double[] widths = new double[lines];
            int converged = 0;
            for (int line = 0; line < lines; line++) {
                writeData(folder, Arrays.stream(exact[line]).iterator(), new Random(line + 1));
                RunFolder place = new RunFolder(folder.resolve(surveys + line + ".run"));
                try (Engine engine = new Engine(Runtime.getRuntime().availableProcessors());
                        Run run = Run.create(place, prepare(folder, surveys, overrides), 0)) {
                    converged += run.execute(engine, snapshot -> {}, results -> {})
                                    .path("converged")
                                    .asBoolean()
                            ? 1
                            : 0;
                }
                try (RunView view = RunView.open(place)) {
                    InterfaceSummary.Base base =
                            view.results().interfaces().orElseThrow().bases().get(0);
                    double[] truth = interfaces.bases(truths[line], 1)[0];
                    for (int column = 0; column < truth.length; column++) {
                        held[line] += truth[column] >= base.q05()[column] && truth[column] <= base.q95()[column]
                                ? 1.0 / truth.length
                                : 0;
                        widths[line] += (base.q95()[column] - base.q05()[column]) / truth.length;
                    }
                }
            }
            System.out.printf(
                    Locale.ROOT,
                    "%s: the band holds %.0f%% ± %.0f%% and is %.2f m wide; %d of %d runs converged, in %s%n",
                    surveys,
                    100 * Sample.mean(held),
                    100 * Sample.sd(held) / Math.sqrt(lines),
                    Sample.mean(widths),
                    converged,
                    lines,
                    folder);
        }
    }
}
