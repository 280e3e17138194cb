package sonde.tests;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the table of modules in docs/architecture.md. */
class ArchitectureTest {
    private static final List<String> MODULES =
            List.of("api", "inference", "models", "formats", "protocol", "storage", "actors", "engine", "ops", "tests");
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages(MODULES.stream()
                    .filter(name -> !name.equals("tests"))
                    .map(name -> "sonde." + name)
                    .toList());

    @ParameterizedTest
    @CsvSource({
        "api, ''",
        "inference, api",
        "models, api inference",
        "formats, api inference",
        "protocol, inference",
        "storage, protocol",
        "actors, api inference protocol storage",
        "engine, api inference models formats protocol storage actors",
        "ops, api inference models formats protocol storage actors engine"
    })
    void aModuleUsesOnlyThoseBelowIt(String module, String allowed) {
        List<String> own = List.of((module + " " + allowed).split(" "));
        noClasses()
                .that()
                .resideInAPackage("sonde." + module + "..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(MODULES.stream()
                        .filter(name -> !own.contains(name))
                        .map(name -> "sonde." + name + "..")
                        .toArray(String[]::new))
                .check(PRODUCT);
    }

    @ParameterizedTest
    @CsvSource({
        "akka.., sonde.actors..",
        "org.rocksdb.., sonde.storage..",
        "sonde.protocol.v1.., sonde.protocol..",
        "io.micrometer.., sonde.ops..",
        "picocli.., sonde.ops..",
        "org.tomlj.., sonde.formats.."
    })
    void aLibraryStaysInItsModule(String library, String home) {
        noClasses()
                .that()
                .resideOutsideOfPackage(home)
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library)
                .check(PRODUCT);
    }

    @Test
    void theApiNeedsOnlyTheJdk() {
        noClasses()
                .that()
                .resideInAPackage("sonde.api..")
                .should()
                .dependOnClassesThat()
                .resideOutsideOfPackages("java..", "sonde.api..")
                .check(PRODUCT);
    }

    /** The plain path must load without the incubator module. */
    @Test
    void onlyVectorClassesUseTheVectorApi() {
        noClasses()
                .that()
                .haveSimpleNameNotStartingWith("Vector")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("jdk.incubator.vector")
                .check(PRODUCT);
    }

    @Test
    void theMathematicsHasNoIoThreadsOrClock() {
        noClasses()
                .that()
                .resideInAPackage("sonde.inference..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("java.io..", "java.nio..", "java.net..", "java.util.concurrent..", "java.time..")
                .orShould()
                .dependOnClassesThat()
                .areAssignableTo(Thread.class)
                .orShould()
                .callMethod(System.class, "nanoTime")
                .check(PRODUCT);
    }

    /** These may give other bits once compiled, or on another processor. */
    @ParameterizedTest
    @ValueSource(strings = {"exp", "log", "log10", "sin", "cos", "tan", "tanh", "cbrt"})
    void nothingThatFeedsADrawUsesAnIntrinsicFunction(String function) {
        noClasses()
                .that()
                .resideInAnyPackage("sonde.inference..", "sonde.models..")
                .should()
                .callMethod(Math.class, function, double.class)
                .orShould()
                .callMethod(Math.class, "pow", double.class, double.class)
                .check(PRODUCT);
    }

    @Test
    void noPackagesFormACycle() {
        SlicesRuleDefinition.slices()
                .matching("sonde.(**)")
                .should()
                .beFreeOfCycles()
                .check(PRODUCT);
    }

    /** Their results and advice come from a method's traits and reports. */
    @Test
    void whatRunsOrShowsARunKnowsNoMethodByName() {
        noClasses()
                .that()
                .resideInAnyPackage("sonde.actors..", "sonde.engine.run..", "sonde.engine.export..", "sonde.ops..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("sonde.inference.method..", "sonde.inference.mcmc..")
                .check(PRODUCT);
    }

    @Test
    void onlyProblemFilesKnowANoiseModelByName() {
        noClasses()
                .that()
                .resideOutsideOfPackages("sonde.inference.noise..", "sonde.formats..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("sonde.inference.noise..")
                .check(PRODUCT);
    }
}
