package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.support.ui.Select;
import sonde.tests.Chromium;
import sonde.tests.Sonde;

/** The live page, in headless Chromium. */
class LivePageTest {
    private static final String TOKEN = "a-token-for-these-tests";

    @TempDir
    Path store;

    @TempDir
    Path scratch;

    private ChromeDriver browser;

    @BeforeEach
    void openBrowser() {
        // Given both paths, Selenium downloads nothing.
        File driver = Programs.require("chromedriver").toFile();
        ChromeOptions options = new ChromeOptions()
                .setBinary(Programs.require("chromium").toFile())
                .addArguments("--window-size=1280,900", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        options.addArguments(Chromium.flags());
        browser = new ChromeDriver(
                new ChromeDriverService.Builder().usingDriverExecutable(driver).build(), options);
    }

    @AfterEach
    void closeBrowser() {
        if (browser != null) {
            browser.quit();
        }
    }

    @Test
    void aUserWithTheTokenWatchesAndControlsARun() throws Exception {
        Path tokenFile = Files.writeString(scratch.resolve("token"), TOKEN);
        try (Local local = Local.start(store, Local.limits(4, 9), Optional.of(TOKEN))) {
            Http http = local.http();
            browser.get("http://anyone:" + TOKEN + "@" + http.url().getAuthority() + "/");
            awaitText("#empty", "No runs yet");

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
            awaitText("#left", "left");
            assertThat(text("#title")).isEqualTo(Http.NASTY_TITLE);
            assertThat(text("#runs b")).isEqualTo(Http.NASTY_TITLE);
            Sonde.await("figures", () -> !text("#figures").isEmpty());
            String first = text("#figures");
            Sonde.await("newer figures", () -> !text("#figures").equals(first));

            press("pause");
            awaitText("#status", "paused");
            awaitText("#figures", "<img src=x>");
            assertThat(browser.findElements(By.cssSelector("#figures svg"))).isNotEmpty();
            assertThat(browser.findElements(By.tagName("img"))).isEmpty();
            long steps = http.summary(id).get("steps").asLong();

            press("extend");
            extendTo(1);
            awaitText("#error", "cannot be shortened");
            extendTo(steps + 10);
            Sonde.await(
                    "the form to close",
                    () -> !browser.findElement(By.id("extend")).isDisplayed());
            press("resume");
            assertThat(http.await(id, "finished").get("steps").asLong()).isEqualTo(steps + 10);
            awaitText("#census", "1 finished");
            assertThat(browser.findElement(By.linkText("Report")).getDomAttribute("href"))
                    .isEqualTo("v1/runs/" + id + "/report");

            press("delete");
            browser.switchTo().alert().accept();
            Sonde.await(
                    "the list to empty",
                    () -> browser.findElements(By.cssSelector("#runs li")).isEmpty());
            assertThat(store.resolve("runs")).isEmptyDirectory();
        }
        awaitText("#offline", "does not answer");
    }

    private void extendTo(long steps) {
        new Select(browser.findElement(By.name("key"))).selectByValue("stop.steps");
        browser.findElement(By.name("value")).clear();
        browser.findElement(By.name("value")).sendKeys(steps + "\n");
    }

    private void press(String action) throws Exception {
        By button = By.cssSelector("[data-action=" + action + "]");
        Sonde.await(
                action,
                () -> browser.findElement(button).isDisplayed()
                        && browser.findElement(button).isEnabled());
        browser.findElement(button).click();
    }

    private void awaitText(String selector, String expected) throws Exception {
        Sonde.await(selector + " to say " + expected, () -> text(selector).contains(expected));
    }

    private String text(String selector) {
        return browser.findElement(By.cssSelector(selector)).getDomProperty("textContent");
    }
}
