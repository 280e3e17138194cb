package sonde.tests.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.engine.results.Snapshot;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.inference.method.pickle.Variant;
import sonde.inference.plan.Methods;
import sonde.storage.RunFolder;
import sonde.storage.RunStore;
import sonde.tests.Archives;
import sonde.tests.Checkout;
import sonde.tests.Sonde;
import sonde.tests.benchmarks.SyntheticNetwork;

/** Makes the fixtures of {@link StoredRunsTest} that the present store format lacks. docs/architecture.md says how to call it. */
public final class StoredRuns {
    /** The files of a store that are worth keeping. */
    public static final String STORE = "store/format|store/db/(CURRENT|MANIFEST.*|\\d.*)";

    /** An outside model, whose answers are in the store. */
    private static final Sample COMMAND =
            new Sample("command", Map.of(Sample.PROBLEM, """
                    model = { kind = "command", command = ["cat"], mode = "pipes" }
                    data.file = "data.csv"
                    field = { x = { from = 0, to = 3, cells = 3 }, modes = 2 }
                    prior = { kernel = "exponential", variance = 0.5, length = 1, mean = 0 }
                    noise.sd = 0.5
                    surrogate.kind = "none"
                    """, "data.csv", "value\n1.2\n0.8\n1.5\n"));

    private StoredRuns() {}

    record Recipe(String sample, List<String> overrides) {
        Recipe(String sample, String... overrides) {
            this(sample, List.of(overrides));
        }
    }

    static SortedMap<String, Recipe> recipes() {
        SortedMap<String, Recipe> recipes = new TreeMap<>();
        for (String method : Methods.names()) {
            recipes.put(method, new Recipe("site.vtk", "sampler.method=" + method, "prior.length=log-uniform(1, 5)"));
        }
        for (Variant variant : Variant.values()) {
            recipes.put(
                    variant.label(),
                    new Recipe(
                            "grid",
                            "sampler.method=" + variant.label(),
                            "prior.sd=0.5",
                            "sampler.residual_variance=0.01",
                            "sampler.prior_runs=50",
                            "sampler.chains=" + (variant == Variant.MODE ? 1 : 3)));
        }
        recipes.put("auto-with-measurements", new Recipe("grid"));
        recipes.put(
                "section",
                new Recipe("refraction", "prior.length={ x = \"log-uniform(2, 4)\", z = 2 }", "field.tail_modes=3"));
        recipes.put("independent", new Recipe("site.vtk", "prior.kernel=independent"));
        recipes.put(
                "layers",
                new Recipe(
                        "crosshole",
                        "prior.layers=[{ name = 'soil', median = 150, thickness = { median = 1.5, modes = 2 } }, { name = 'rock', median = 300, sd = 0 }]"));
        recipes.put("joint", new Recipe("joint"));
        recipes.put("earthquakes", new Recipe("earthquakes"));
        recipes.put("budget", new Recipe("site.vtk", "sampler.method=laplace", "stop.solves=200"));
        recipes.put("tempered", new Recipe("site.vtk", "sampler.temperatures=3"));
        recipes.put("chaos", new Recipe("site.vtk", "surrogate.kind=chaos", "surrogate.level=3"));
        recipes.put("adaptive-exact", new Recipe("site.vtk", "surrogate.kind=adaptive", "surrogate.exact=true"));
        recipes.put("learnt", new Recipe("ensemble", "prior.kernel=polynomial", "prior.order=2"));
        recipes.put("command", new Recipe("command", "sampler.warmup=25"));
        return recipes;
    }

    private static final Sample JOINT = new Sample(
            "joint",
            Map.of(
                    Sample.PROBLEM,
                    """
        fields.k = { x = { from = 0, to = 2, cells = 2 }, modes = 2, prior.median = 1 }
        fields.s = { z = { from = 0, to = 2, cells = 2 }, prior = { kernel = "independent", median = 2 } }
        datasets.a = { model = { kind = "linear", matrix = "a.csv", fields = "k" }, data.file = "data.csv" }
        datasets.b = { model = { kind = "linear", matrix = "b.csv", fields = "s" }, data.file = "data.csv" }
        forecasts.total = { threshold = 2 }
        """,
                    "a.csv",
                    "1,2\n2,0.5\n1,1\n",
                    "b.csv",
                    "0.5,1\n1,0.25\n",
                    "data.csv",
                    "value\n3.25\n2.5\n"));

    private static final Sample EARTHQUAKES = new Sample(
            "earthquakes",
            Map.of(Sample.PROBLEM, SyntheticNetwork.PROBLEM, "picks.csv", new SyntheticNetwork(1, 6, 3).table(0, 3)));

    private static final Predicate<Snapshot> SOLVING = snapshot -> snapshot.modelEvaluations() > 60;
    private static final Predicate<Snapshot> WALKING =
            snapshot -> snapshot.checkpoint().step() > 0;

    /** Those that are also stored as they stand when interrupted, early in a round of solves or a window of warm-up. */
    static final Map<String, Predicate<Snapshot>> UNFINISHED = Map.of(
            "auto",
            SOLVING,
            "chaos",
            SOLVING,
            "rpickle",
            SOLVING,
            "ensemble",
            SOLVING,
            "transport",
            WALKING,
            "hmc",
            WALKING,
            "adaptive-metropolis",
            WALKING,
            "split",
            WALKING,
            "tempered",
            WALKING,
            "adaptive-exact",
            WALKING);

    static String unfinishedFileOf(String name) {
        return fileOf("unfinished/" + name);
    }

    static String fileOf(String name) {
        return "format-" + RunFolder.FORMAT + "/" + name + ".zip";
    }

    public static void main(String[] arguments) throws IOException {
        try (Engine engine = new Engine(1)) {
            for (Map.Entry<String, Recipe> recipe : recipes().entrySet()) {
                write(fileOf(recipe.getKey()), folder -> run(recipe.getValue(), folder, engine, snapshot -> false));
                if (UNFINISHED.containsKey(recipe.getKey())) {
                    write(
                            unfinishedFileOf(recipe.getKey()),
                            folder -> run(recipe.getValue(), folder, engine, UNFINISHED.get(recipe.getKey())));
                }
            }
        }
    }

    private static void write(String name, Consumer<RunFolder> maker) throws IOException {
        Path fixture = StoredRunsTest.FIXTURES.resolve(name);
        if (Files.exists(fixture)) {
            return;
        }
        Path folder = Files.createTempDirectory(Checkout.ROOT.resolve("tests/target"), "fixture");
        maker.accept(new RunFolder(folder));
        // Opening it again folds the log, and the warm-up in it, into a table.
        RunStore.open(new RunFolder(folder)).close();
        if (!name.contains("unfinished")) {
            Files.writeString(folder.resolve("draws.csv"), Sonde.draws(folder));
        }
        Archives.zip(folder, file -> file.matches("draws.csv|field.*csv|summary.json|" + STORE), fixture);
    }

    private static void run(Recipe recipe, RunFolder folder, Engine engine, Predicate<Snapshot> interrupts) {
        Sample sample = Stream.concat(Sample.all().stream(), Stream.of(COMMAND, JOINT, EARTHQUAKES))
                .filter(any -> any.name().equals(recipe.sample()))
                .findAny()
                .orElseThrow();
        List<String> overrides = Stream.concat(
                        Stream.of("sampler.chains=3", "sampler.warmup=75", "stop.steps=12"),
                        recipe.overrides().stream())
                .toList();
        try (Run run = Run.create(
                folder,
                Inversion.prepare(ProblemFiles.uploaded(
                        sample.with("", new byte[0]).upload().orElseThrow(), overrides)),
                0)) {
            run.execute(
                    engine,
                    snapshot -> {
                        if (interrupts.test(snapshot)) {
                            run.interrupt();
                        }
                    },
                    results -> {});
        }
    }
}
