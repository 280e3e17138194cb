package sonde.tests.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.tests.Checkout;
import sonde.tests.Chromium;
import sonde.tests.Sonde;

class ReportTest {
    /** Presses every button, and notes the name of each download that is an SVG with something drawn in it. */
    private static final String PROBE = """
            <script>
            const saved = [];
            let text;
            const RealBlob = Blob;
            Blob = function (parts, options) { text = parts.join(""); return new RealBlob(parts, options); };
            HTMLAnchorElement.prototype.click = function () {
              const svg = new DOMParser().parseFromString(text, "image/svg+xml");
              if (svg.documentElement instanceof SVGSVGElement && svg.querySelector("path") && !svg.querySelector("parsererror")) {
                saved.push(this.download);
              }
            };
            document.querySelectorAll("button").forEach((button) => button.click());
            const found = [saved.join(" "), document.querySelectorAll("img, i, u").length, document.title.length];
            document.documentElement.textContent = found.join("; ");
            </script>
            """;

    @TempDir
    static Path folder;

    private static Path problem;
    private static Path section;

    @BeforeAll
    static void run() throws Exception {
        problem = Section.write(folder);
        section = Sonde.run(problem, folder.resolve("section"));
    }

    @Test
    void aProfileHasEveryPartWithDepthPointingDown() throws Exception {
        Path run = Sonde.run(
                Checkout.example("seismic"),
                folder.resolve("seismic"),
                "field.z.cells=30",
                "field.modes=5",
                "sampler.chains=4",
                "sampler.seed=77",
                "stop.steps=100");
        Page page = Page.of(run);
        assertThat(page.all("//h2").subList(1, 6))
                .containsExactly("The field", "Parameters", "Fit to the data", "Chains", "Inputs");
        assertThat(page.figures()).containsExactly("field", "parameters", "fit", "residuals", "chains");
        assertThat(page.labels("field")).contains("median", "MAP", "5–95%", "1–99%", "velocity (m/s)", "depth z");
        assertThat(page.labels("parameters")).contains("variance", "length", "mean", "noise", "prior", "posterior");
        assertThat(page.labels("fit")).contains("receiver_z", "time", "source_x = 500");
        assertThat(height(page, "0")).isLessThan(height(page, "700"));
        assertThat(page.all("//tr[th='Seed']/td")).containsExactly("77");
        assertThat(page.all("//tr[th='Version']/td"))
                .containsExactly("Sonde " + Sonde.summary(run).path("version").asText());
        assertThat(page.verdict()).startsWith("Do not rely");
        assertThat(page.all("//li"))
                .isNotEmpty()
                .isEqualTo(Sonde.summary(run).path("warnings").findValuesAsText("message"));
        assertThat(page.source()).hasSizeLessThan(600_000).doesNotContain("NaN", "url(", "@import");
        assertThat(page.all("//@src | //@href | //@style")).isEmpty();
    }

    private static double height(Page page, String tick) throws Exception {
        return Double.parseDouble(
                page.all("//figure[@data-figure='field']//g[@class='y-axis']/text[.='" + tick + "']/@y")
                        .get(0));
    }

    @Test
    void aSectionIsMappedWithDepthPointingDown() throws Exception {
        Page page = Page.of(section);
        assertThat(page.figures()).startsWith("field", "field-quantiles", "field-draws");
        assertThat(height(page, "0")).isLessThan(height(page, "20"));
        // Colours are drawn from the lowest value to the highest, and a move is in cells from the top left.
        assertThat(page.all("(//figure[@data-figure='field']/svg//svg)[1]/path/@d"))
                .containsExactly("m0 0h1", "m1 0h1", "m2 0h1", "m0 1h1", "m1 1h1", "m2 1h1");
    }

    @Test
    void aVolumeIsSliced() throws Exception {
        Path run = Sonde.run(
                Checkout.example("blur"),
                folder.resolve("volume"),
                "field.x.cells=4",
                "field.y={from=0,to=5,cells=2}",
                "field.z={from=0,to=10,cells=5}",
                "field.modes=4",
                "sampler.chains=2",
                "stop.steps=20");
        assertThat(Page.of(run).labels("field")).contains("Median, z = 1", "MAP, z = 9", "x", "y");
    }

    @Test
    void usersTextStaysText() throws Exception {
        Page page = Page.of(section);
        assertThat(page.all("//title | //h1")).containsExactly(Section.TITLE, Section.TITLE);
        assertThat(page.all("//script")).hasSize(1);
        assertThat(page.all("//img | //i | //u")).isEmpty();
        assertThat(page.labels("field")).contains("property (" + Section.UNITS + ")");
        assertThat(page.labels("fit")).contains(Section.COLUMN, "not fitted").containsAll(Section.GROUPS);
        assertThat(page.labels("parameters")).contains("noise_" + Section.GROUPS.get(0));
        assertThat(page.all("//tr[th='data.file']/td").get(0)).endsWith(Section.DATA_FILE);
    }

    @Test
    void aBrowserSavesEveryFigure() throws Exception {
        Optional<Path> chromium = Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                .map(directory -> Path.of(directory, "chromium"))
                .filter(Files::isExecutable)
                .findFirst();
        assumeTrue(chromium.isPresent(), "chromium is not on the PATH");
        Page page = Page.of(section);
        Path probed = Files.writeString(folder.resolve("probed.html"), page.source() + PROBE);
        List<String> command = new ArrayList<>(List.of(
                chromium.get().toString(),
                "--user-data-dir=" + folder.resolve("profile"),
                "--dump-dom",
                probed.toUri().toString()));
        command.addAll(1, Chromium.flags());
        assertThat(Program.output(folder, command))
                .contains(">" + String.join(".svg ", page.figures()) + ".svg; 0; " + Section.TITLE.length() + "<");
    }

    @Test
    void aPriorOnlyRunIsNotPassedOffAsAPosterior() throws Exception {
        Page page = Page.of(Sonde.run(problem, folder.resolve("prior"), "sampler.prior_only=true"));
        assertThat(page.all("//section").get(0))
                .containsPattern("data (are|were) ignored")
                .doesNotContain("misfit");
        assertThat(page.figures()).contains("field", "fit").doesNotContain("residuals");
    }

    @Test
    void aSingleDrawIsDrawnWithUndefinedDiagnostics() throws Exception {
        Page page = Page.of(Sonde.run(problem, folder.resolve("short"), "stop.steps=1"));
        assertThat(page.verdict()).startsWith("Do not rely");
        assertThat(page.all("//dd/b")).startsWith("undefined", "undefined");
        assertThat(page.figures()).contains("field", "parameters", "chains");
        assertThat(page.source()).doesNotContain("NaN");
    }

    @Test
    void aRunIsReportedWhileItGoesOnAndAfterItIsKilled() throws Exception {
        Path run = folder.resolve("live");
        Process process = Sonde.process(
                        folder.resolve("live.log"),
                        List.of(),
                        "run",
                        problem,
                        "--out",
                        run,
                        Sonde.sets("stop.steps=100000000", "sampler.thin=100"))
                .start();
        try {
            Sonde.await(
                    "draws",
                    () -> Files.exists(run.resolve("summary.json"))
                            && Sonde.summary(run).path("draws").asLong() > 0);
            Sonde.call("report", run).expect(0);
            assertThat(Page.of(run).verdict()).startsWith("Still sampling");
        } finally {
            process.destroyForcibly().waitFor();
        }
        Sonde.call("report", run).expect(0);
        Page page = Page.of(run);
        assertThat(page.verdict()).startsWith("Unfinished");
        assertThat(page.figures()).contains("field", "chains");
    }

    @Test
    void aRunThatEndsInWarmUpHasAVerdictAndItsInputs() throws Exception {
        Path run = folder.resolve("early");
        Sonde.call("run", problem, "--out", run, "--quiet", Sonde.sets("stop.time=0.000001s"))
                .expect(3);
        Page page = Page.of(run);
        assertThat(page.all("//h2")).containsExactly("There are no results", "Inputs");
        assertThat(page.figures()).isEmpty();
    }

    @Test
    void rewritingAtOnceAndInAnotherLocaleGivesTheSamePage() throws Exception {
        Sonde.call("report", section).expect(0);
        String before = Page.of(section).source();
        Locale locale = Locale.getDefault();
        ExecutorService pool = Executors.newFixedThreadPool(4);
        try {
            Locale.setDefault(Locale.forLanguageTag("tr-TR"));
            Callable<Sonde.Result> rewrite = () -> Sonde.call("report", section);
            for (Future<Sonde.Result> result : pool.invokeAll(Collections.nCopies(8, rewrite))) {
                result.get().expect(0);
            }
        } finally {
            Locale.setDefault(locale);
            pool.shutdown();
        }
        assertThat(Page.of(section).source()).isEqualTo(before);
        assertThat(section.toFile().list())
                .filteredOn(name -> name.contains("report"))
                .containsExactly("report.html");
    }
}
