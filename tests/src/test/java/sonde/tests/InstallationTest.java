package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.engine.Version;

/** The archive that {@code mvn package} makes, used as someone without the checkout would. */
class InstallationTest {
    /** What docs/installation.md says that a runtime needs. */
    private static final String MODULES = "java.se,jdk.httpserver,jdk.management,jdk.unsupported,jdk.crypto.ec";

    @TempDir
    static Path scratch;

    private static Path home;

    @BeforeAll
    static void unpack() throws IOException {
        Path archive = Checkout.ROOT.resolve("ops/target/sonde-" + Version.current() + ".zip");
        home = Archives.unzip(archive, scratch.resolve("my programs")).resolve("sonde-" + Version.current());
    }

    private static String shell(String script) throws IOException, InterruptedException {
        ProcessBuilder builder = new ProcessBuilder("bash", "-ec", script)
                .directory(scratch.toFile())
                .redirectError(scratch.resolve("log").toFile());
        builder.environment().put("PATH", home.resolve("bin") + File.pathSeparator + System.getenv("PATH"));
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        builder.environment().put("SONDE_JAVA_OPTS", "-Duser.language=de -Duser.country=DE");
        Process process = builder.start();
        String out = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
        assertThat(process.waitFor())
                .as(Files.readString(scratch.resolve("log")))
                .isZero();
        return out;
    }

    @Test
    void itInvertsFromAPathWithSpacesInGerman() throws Exception {
        assertThat(shell("sonde init diffusion 'a rod' && sonde run 'a rod' --out 'a run'"))
                .contains("Converged", "R-hat 1.0");
        Path here = Sonde.run(Checkout.example("diffusion-sin"), scratch.resolve("here"));
        assertThat(scratch.resolve("a run/field.csv")).hasSameBinaryContentAs(here.resolve("field.csv"));
        assertThat(Sonde.summary(scratch.resolve("a run")).path("kernels").asText())
                .isEqualTo("vector");
    }

    @Test
    void aBareRuntimeGivesTheSameDrawsOnThePlainKernels() throws Exception {
        ToolProvider jlink = ToolProvider.findFirst("jlink").orElse(null);
        assumeTrue(jlink != null, "this Java cannot make a runtime");
        Path runtime = scratch.resolve("a runtime");
        assertThat(jlink.run(System.out, System.err, "--add-modules", MODULES, "--output", runtime.toString()))
                .isZero();
        assertThat(runtime.resolve("bin/javac")).doesNotExist();

        shell("sonde init diffusion rod && JAVA_HOME='" + runtime + "' sonde run rod --out bare --set stop.steps=50");

        Path here = Sonde.run(Checkout.example("diffusion-sin"), scratch.resolve("short"), "stop.steps=50");
        assertThat(scratch.resolve("bare/field.csv")).hasSameBinaryContentAs(here.resolve("field.csv"));
        assertThat(Sonde.summary(scratch.resolve("bare")).path("kernels").asText())
                .isEqualTo("plain");
    }

    @Test
    void aLinkToItKnowsItsVersionAndCompletesCommands() throws Exception {
        assertThat(shell("ln -s \"$(command -v sonde)\" link && ./link --version"))
                .isEqualTo("sonde " + Version.current() + "\n");
        assertThat(
                        shell(
                                "set +e; source <(sonde completion); COMP_WORDS=(sonde run --thr) COMP_CWORD=2 COMP_LINE='sonde run --thr'; _complete_sonde; echo \"${COMPREPLY[@]}\""))
                .isEqualTo("--threads\n");
    }

    /** Stand-ins for Slurm's srun and for Java record how the script starts the installed launcher. */
    @ParameterizedTest
    @ValueSource(strings = {"", "PATH=${PATH#*:}; export SONDE=$launcher", "PATH=${PATH#*:}; cd \"${launcher%/*/*}\""})
    void theSlurmScriptFindsAnInstalledCopy(String how) throws Exception {
        assertThat(shell("""
                job=$(mktemp -d "$PWD/job.XXXX"); mkdir "$job/bin"
                launcher=$(command -v sonde); cp "${launcher%%/*/*}/deploy/sonde.sbatch" "$job/script"
                printf '#!/bin/sh\\nshift; exec "$@"\\n' > "$job/bin/srun"
                printf '#!/bin/sh\\necho "${*}" | sed "s/.*sonde.jar //"\\n' > "$job/bin/java"
                chmod +x "$job"/bin/*
                %s
                PATH=$job/bin:$PATH JAVA_HOME=$job SLURM_CPUS_PER_TASK=3 bash "$job/script" p.toml survey.run
                """.formatted(how)))
                .contains("certificate survey.run.p12", "worker --join", "--slots 3", "run p.toml --out survey.run");
    }

    /** CVE-2022-36944 is in Scala 2.13 before 2.13.9. */
    @Test
    void itsScalaLibraryIsNotTheVulnerableOne() {
        assertThat(home.resolve("lib").toFile().list())
                .filteredOn(name -> name.startsWith("scala-library"))
                .singleElement()
                .asString()
                .matches("scala-library-2\\.13\\.(9|\\d\\d)\\.jar");
    }

    @Test
    void itHoldsWhatOtherSystemsNeed() throws IOException {
        assertThat(Files.readString(home.resolve("bin/sonde.cmd"))).startsWith("@echo off\r\n");
        try (Stream<Path> jars = Files.list(home.resolve("lib"));
                ZipFile rocks = new ZipFile(
                        jars.filter(jar -> jar.getFileName().toString().startsWith("rocksdbjni"))
                                .findAny()
                                .orElseThrow()
                                .toFile())) {
            assertThat(rocks.stream().map(ZipEntry::getName))
                    .contains(
                            "librocksdbjni-linux64.so",
                            "librocksdbjni-linux-aarch64.so",
                            "librocksdbjni-osx-arm64.jnilib",
                            "librocksdbjni-osx-x86_64.jnilib",
                            "librocksdbjni-win64.dll");
        }
    }
}
