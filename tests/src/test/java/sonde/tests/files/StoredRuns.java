package sonde.tests.files;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;
import sonde.engine.Engine;
import sonde.engine.Inversion;
import sonde.engine.ProblemFiles;
import sonde.engine.Run;
import sonde.inference.pickle.Variant;
import sonde.inference.sampling.Methods;
import sonde.storage.RunFolder;
import sonde.storage.RunStore;
import sonde.tests.Archives;
import sonde.tests.Checkout;
import sonde.tests.Sonde;

/** Makes the fixtures of {@link StoredRunsTest} that the present store format lacks. docs/architecture.md says how to call it. */
public final class StoredRuns {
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
        recipes.put("tempered", new Recipe("site.vtk", "sampler.temperatures=3"));
        recipes.put("chaos", new Recipe("site.vtk", "surrogate.kind=chaos", "surrogate.level=3"));
        recipes.put("adaptive-exact", new Recipe("site.vtk", "surrogate.kind=adaptive", "surrogate.exact=true"));
        recipes.put("learnt", new Recipe("ensemble", "prior.kernel=polynomial", "prior.order=2"));
        return recipes;
    }

    static String fileOf(String name) {
        return "format-" + RunFolder.FORMAT + "/" + name + ".zip";
    }

    public static void main(String[] arguments) throws IOException {
        try (Engine engine = new Engine(1)) {
            for (Map.Entry<String, Recipe> recipe : recipes().entrySet()) {
                Path fixture = StoredRunsTest.FIXTURES.resolve(fileOf(recipe.getKey()));
                if (!Files.exists(fixture)) {
                    Path folder = Files.createTempDirectory(Checkout.ROOT.resolve("tests/target"), "fixture");
                    run(recipe.getValue(), new RunFolder(folder), engine);
                    // Opening it again folds the log, and the warm-up in it, into a table.
                    RunStore.open(new RunFolder(folder)).close();
                    Files.writeString(folder.resolve("draws.csv"), Sonde.draws(folder));
                    Archives.zip(
                            folder,
                            name -> name.matches(
                                    "draws.csv|field.csv|summary.json|store/format|store/db/(CURRENT|MANIFEST.*|\\d.*)"),
                            fixture);
                }
            }
        }
    }

    private static void run(Recipe recipe, RunFolder folder, Engine engine) {
        Sample sample = Sample.all().stream()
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
            run.execute(engine, snapshot -> {}, results -> {});
        }
    }
}
