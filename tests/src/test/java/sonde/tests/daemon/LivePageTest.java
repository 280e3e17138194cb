package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.WebElement;
import sonde.ops.daemon.queue.Limits;
import sonde.tests.Csv;
import sonde.tests.Sonde;
import sonde.tests.outside.Mirror;

/** The live page, in headless Chromium. */
class LivePageTest {
    private static final String TOKEN = "a-token-for-these-tests";

    @TempDir
    Path store;

    @TempDir
    Path scratch;

    private static Browser browser;

    @BeforeAll
    static void openBrowser() {
        browser = Browser.open();
    }

    @AfterAll
    static void closeBrowser() {
        if (browser != null) {
            browser.close();
        }
    }

    @Test
    void aUserWithTheTokenWatchesAndControlsARun() throws Exception {
        Path tokenFile = Files.writeString(scratch.resolve("token"), TOKEN);
        try (Local local = Local.start(store, Local.limits(4, 9), Optional.of(TOKEN))) {
            Http http = local.http();
            browser.driver().get("http://anyone:" + TOKEN + "@" + http.url().getAuthority() + "/");
            browser.awaitText("#empty", "No runs yet");

            String id = Sonde.call(
                            "submit",
                            Http.BLUR,
                            "--url",
                            http.url(),
                            "--token-file",
                            tokenFile,
                            Http.SMALL,
                            Sonde.sets(Http.ENDLESS, "title=" + Http.NASTY_TITLE, "field.units=<img src=x>"))
                    .expect(0)
                    .out()
                    .strip();
            browser.awaitText("#left", "left");
            assertThat(browser.text("#title")).isEqualTo(Http.NASTY_TITLE);
            assertThat(browser.text("#runs b")).isEqualTo(Http.NASTY_TITLE);
            Sonde.await("figures", () -> !browser.text("#figures").isEmpty());
            String first = browser.text("#figures");
            Sonde.await("newer figures", () -> !browser.text("#figures").equals(first));

            browser.press("pause");
            browser.awaitText("#status", "paused");
            browser.awaitText("#figures", "<img src=x>");
            assertThat(browser.all("#figures svg")).isNotEmpty();
            assertThat(browser.all("img")).isEmpty();
            long steps = http.summary(id).get("steps").asLong();

            browser.press("extend");
            browser.extend("stop.steps", 1);
            browser.awaitText("#error", "cannot be shortened");
            browser.extend("stop.steps", steps + 10);
            Sonde.await("the form to close", () -> !browser.find("#extend").isDisplayed());
            browser.press("resume");
            assertThat(http.await(id, "finished").get("steps").asLong()).isEqualTo(steps + 10);
            browser.awaitText("#census", "1 finished");
            assertThat(browser.driver().findElement(By.linkText("Report")).getDomAttribute("href"))
                    .isEqualTo("v1/runs/" + id + "/report");

            browser.press("delete");
            browser.driver().switchTo().alert().accept();
            Sonde.await("the list to empty", () -> browser.all("#runs li").isEmpty());
            assertThat(store.resolve("runs")).isEmptyDirectory();
        }
        browser.awaitText("#offline", "does not answer");
    }

    private static void show(Http http, String id, String status) throws Exception {
        browser.driver().get(http.url() + "/#" + id);
        browser.awaitText("#about", id);
        browser.awaitText("#status", status);
    }

    @Test
    void theTokenIsAskedForInAForm() throws Exception {
        try (Local local = Local.start(store, Local.limits(1, 1), Optional.of(TOKEN))) {
            browser.driver().get(local.http().url() + "/#abc");
            browser.find("#token").sendKeys("wrong é\n");
            browser.awaitText("#error", "not the daemon's token");
            browser.screenshot("sign-in");
            browser.find("#token").clear();
            browser.find("#token").sendKeys(TOKEN + "\n");
            browser.awaitText("#empty", "No runs yet");
            assertThat(browser.driver().getCurrentUrl()).endsWith("/#abc").doesNotContain(TOKEN);
            assertThat(browser.driver().manage().getCookies())
                    .isNotEmpty()
                    .allMatch(
                            cookie -> cookie.isHttpOnly() && !cookie.getValue().contains(TOKEN));
            local.http()
                    .with("Cookie", "sonde-session-" + local.http().url().getPort() + "=guess")
                    .get("/v1/runs")
                    .expect(401);
        }
    }

    @Test
    void aRunAtALimitSaysWhichAndAButtonTakesItToItsGoal() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            String id = http.submit("stop.time=0.000001s", "stop.max_steps=20", "stop.ess=200", "stop.rhat=1.1");
            http.await(id, "finished");
            show(http, id, "not converged");
            assertThat(browser.text("#remedy")).contains("The time ran out");
            browser.find("#remedy button").click();
            browser.awaitText("#remedy", "stop.max_steps, of 20 steps");
            browser.awaitText(".verdict", "Extend the run with a higher stop.max_steps");
            assertThat(browser.text("main")
                            + http.get("/v1/runs/" + id + "/report").body())
                    .doesNotContain("sonde resume");
            browser.screenshot("at-limit");

            // Every state of the page from here on is recorded, as its badge and then its verdict.
            browser.driver().executeScript("""
                    window.seen = new Set();
                    const text = (selector) => document.querySelector(selector)?.textContent ?? "";
                    new MutationObserver(() => seen.add(text("#status") + ": " + text(".verdict h2")))
                      .observe(document.body, { subtree: true, childList: true });
                    """);
            browser.find("#remedy button").click();
            browser.awaitText("#status", "finished");
            browser.awaitText(".verdict", "met its stop rule");
            assertThat(browser.find("#remedy").isDisplayed()).isFalse();
            assertThat(((String) browser.driver().executeScript("return [...seen].join('\\n')")).lines())
                    .isNotEmpty()
                    .allMatch(
                            state -> state.matches(
                                    "not converged: (Do not rely.*)?|(queued|running): (Still sampling.*)?|finished: (Use with care.*)?"));

            browser.awaitText("#files", "predictions.csv");
            assertThat(browser.all("#files [download]").stream().map(WebElement::getText))
                    .containsExactly("field.csv", "predictions.csv", "report.html", "summary.json", "draws.csv");
            assertThat(http.get("/"
                                    + browser.find("[download='predictions.csv']")
                                            .getDomAttribute("href"))
                            .expect(200)
                            .body())
                    .isEqualTo(Files.readString(Http.folder(store, id).resolve("predictions.csv")));
            assertThat(http.get("/v1/runs/" + id + "/file?name=../ticket.json").error(404))
                    .contains("it has field.csv");
        }
    }

    @Test
    void anExtensionPassesTheOldLimitsAndOneFromAShellIsShown() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            String id = http.submit("stop.time=0.000001s", "stop.max_steps=20", "stop.rhat=1.1");
            http.await(id, "finished");
            show(http, id, "not converged");
            browser.press("extend");
            browser.extend("stop.ess", 150);
            browser.awaitText("#status", "finished");
            assertThat(http.summary(id).get("min_ess").asDouble()).isGreaterThanOrEqualTo(150);

            Sonde.call("resume", Http.folder(store, id), "--quiet", "--set", "stop.steps=3000")
                    .expect(0);
            browser.awaitText("#tally", "12,000 draws");

            // A refusal is shown even if the run itself is no longer there to show.
            browser.press("extend");
            browser.driver().executeScript("Object.defineProperty(document, 'hidden', { value: true })");
            http.delete(id).expect(204);
            browser.driver()
                    .executeScript(
                            "document.querySelector('[name=value]').value = 500; document.querySelector('#extend').requestSubmit()");
            browser.awaitText("#error", "Could not extend the run: there is no run " + id);
            browser.awaitText("#empty", "No runs yet");
            assertThat(browser.find("#error").isDisplayed()).isTrue();
            browser.screenshot("refused");
        }
    }

    @Test
    void aFailedRunsReportGivesTheModelsError() throws Exception {
        Limits limits = new Limits(1, 1, 1, Limits.MEGABYTE, 200 * Limits.MEGABYTE, Set.of("command"));
        try (Local local = Local.start(store, limits, Optional.empty())) {
            Path problem = new Mirror(scratch).script("echo 'no <licence>' >&2; exit 9", "retries = 0");
            String id = Sonde.call("submit", problem, "--url", local.http().url())
                    .expect(0)
                    .out()
                    .strip();
            local.http().await(id, "failed");
            browser.driver().get(local.http().url() + "/v1/runs/" + id + "/report");
            assertThat(browser.text(".verdict")).contains("The run failed", "exit status 9", "no <licence>");
            browser.screenshot("failed");
            Sonde.call("report", Http.folder(store, id)).expect(0);
            assertThat(Http.folder(store, id).resolve("report.html")).content().contains("no &lt;licence&gt;");
        }
    }

    @Test
    void aMapShowsTheCellUnderThePointerAndIsLegibleOnAPhone() throws Exception {
        Files.writeString(scratch.resolve("ground.csv"), "x,z\n500000,-1200\n500040,-1190\n");
        try (Local local = Local.start(store)) {
            String id = local.http()
                    .submit(
                            Http.SHORT,
                            "field.x={from=500000,to=500040,cells=8}",
                            "field.z={from=-1200,to=-1175,cells=5}",
                            "field.surface=" + scratch.resolve("ground.csv"),
                            "prior.length=15",
                            "report.length_units=m");
            local.http().await(id, "finished");
            Csv field = Csv.read(Http.folder(store, id).resolve("field.csv"));
            show(local.http(), id, "");
            browser.awaitText("#figures", "Median");
            assertThat(browser.pointAt("field", 0, 0.95, 0.1))
                    .as("above the ground")
                    .isEmpty();
            assertCell(browser.pointAt("field", 1, 0.3, 0.7), field);
            browser.screenshot("pointer");

            browser.emulatePhone(375);
            try {
                for (String page : List.of("/#" + id, "/v1/runs/" + id + "/report")) {
                    browser.driver().get(local.http().url() + page);
                    Sonde.await(
                            "narrow figures",
                            () -> !browser.all("figure > svg.narrow").isEmpty()
                                    && browser.all("figure > svg:not(.narrow)").isEmpty());
                    assertThat(
                                    number(
                                            "Math.min(...[...document.querySelectorAll('svg text')].map((text) =>"
                                                    + " parseFloat(getComputedStyle(text).fontSize) * Math.hypot(text.getScreenCTM().a, text.getScreenCTM().b)))"))
                            .as("the smallest label, in pixels")
                            .isGreaterThan(9.5);
                    assertThat(
                                    number(
                                            "Math.max(...[document.documentElement, ...document.querySelectorAll('figure')].map((box) => box.scrollWidth))"))
                            .isLessThanOrEqualTo(375);
                    browser.screenshot(page.endsWith("report") ? "phone-report" : "phone-page");
                    assertCell(browser.pointAt("field", 1, 0.3, 0.7), field);
                }
            } finally {
                browser.endEmulation();
            }
        }
    }

    private static double number(String expression) {
        return ((Number) browser.driver().executeScript("return " + expression)).doubleValue();
    }

    /** The third cell of the fourth row. Values are shown to four digits. */
    private static void assertCell(List<String> lines, Csv field) {
        assertThat(lines).startsWith("x (m) 500012.5", "elevation (m) 1182.5");
        Map.of("Median ", "q50", "5% ", "q05", "95% ", "q95", "MAP ", "map", "Standard deviation ", "sd")
                .forEach((title, column) -> assertThat(lines)
                        .filteredOn(line -> line.startsWith(title))
                        .map(line -> Double.valueOf(line.substring(title.length())))
                        .singleElement(InstanceOfAssertFactories.DOUBLE)
                        .isCloseTo(field.column(column)[3 * 8 + 2], withinPercentage(0.06)));
    }

    @Test
    void thePointerFindsAMeshsPolygonAndNotItsNearestCentre() throws Exception {
        Files.writeString(scratch.resolve("mesh.vtk"), """
                # vtk DataFile Version 3.0
                a large square, and a thin triangle on top of it
                ASCII
                DATASET UNSTRUCTURED_GRID
                POINTS 5 double
                0 0 0  6 0 0  6 6 0  0 6 0  0 9 0
                CELLS 2 9
                4 0 1 2 3
                3 3 2 4
                CELL_TYPES 2
                9 5
                """);
        Files.writeString(scratch.resolve("matrix.csv"), "1,0\n0,1\n");
        Files.writeString(scratch.resolve("data.csv"), "value\n1\n2\n");
        Path run = Sonde.run(Files.writeString(scratch.resolve("problem.toml"), """
                model = { kind = "linear", matrix = "matrix.csv" }
                data.file = "data.csv"
                field = { mesh = "mesh.vtk", modes = 2 }
                prior = { mean = 0, sd = 1, length = 2 }
                noise.sd = 0.1
                sampler = { chains = 2, warmup = 25 }
                stop.steps = 10
                """), scratch.resolve("run"));
        browser.driver().get(run.resolve("report.html").toUri().toString());
        assertThat(browser.pointAt("field", 0, 0.3, 0.37)).startsWith("x 3", "y 3");
        assertThat(browser.pointAt("field", 0, 0.3, 0.28)).startsWith("x 2", "y 7");
        assertThat(browser.pointAt("field", 0, 0.9, 0.05)).isEmpty();
    }
}
