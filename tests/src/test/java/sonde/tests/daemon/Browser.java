package sonde.tests.daemon;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;
import org.openqa.selenium.support.ui.Select;
import sonde.tests.Chromium;
import sonde.tests.Sonde;

/** Headless Chromium, which can reach nothing but loopback. */
record Browser(ChromeDriver driver) implements AutoCloseable {
    static Browser open() {
        // Given both paths, Selenium downloads nothing.
        File program = Programs.require("chromedriver").toFile();
        ChromeOptions options = new ChromeOptions()
                .setBinary(Programs.require("chromium").toFile())
                .addArguments("--window-size=1280,900", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        options.addArguments(Chromium.flags());
        return new Browser(new ChromeDriver(
                new ChromeDriverService.Builder().usingDriverExecutable(program).build(), options));
    }

    WebElement find(String selector) {
        return driver.findElement(By.cssSelector(selector));
    }

    List<WebElement> all(String selector) {
        return driver.findElements(By.cssSelector(selector));
    }

    /** Empty if there is no such element. It is read in one step, since the page may replace the element. */
    String text(String selector) {
        return (String)
                driver.executeScript("return document.querySelector(arguments[0])?.textContent ?? ''", selector);
    }

    void awaitText(String selector, String expected) throws Exception {
        Sonde.await(selector + " to say " + expected, () -> text(selector).contains(expected));
    }

    void press(String action) throws Exception {
        WebElement button = find("[data-action=" + action + "]");
        Sonde.await(action, () -> button.isDisplayed() && button.isEnabled());
        button.click();
    }

    /** Fills in the open form, and sends it. */
    void extend(String key, long value) {
        new Select(find("[name=key]")).selectByValue(key);
        find("[name=value]").clear();
        find("[name=value]").sendKeys(value + "\n");
    }

    /** Points at a map, at shares of its width and height from the top left, and returns the lines that are shown. */
    List<String> pointAt(String figure, int map, double across, double down) {
        WebElement area = all("[data-figure=" + figure + "] [data-slice]").get(map);
        driver.executeScript(
                "arguments[0].scrollIntoView({block: 'center'}); return new Promise(requestAnimationFrame)", area);
        new Actions(driver, Duration.ZERO)
                .moveToElement(area, (int) ((across - 0.5) * area.getRect().width), (int)
                        ((down - 0.5) * area.getRect().height))
                .perform();
        return all(".sonde-readout:not([hidden]) tr").stream()
                .map(WebElement::getText)
                .toList();
    }

    void emulatePhone(int pixels) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", pixels, "height", 1600, "deviceScaleFactor", 1, "mobile", true));
    }

    void endEmulation() {
        driver.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
    }

    /** Saves a screenshot, if {@code -Dsonde.screenshots} names a folder. */
    void screenshot(String name) throws IOException {
        String folder = System.getProperty("sonde.screenshots");
        if (folder != null) {
            Files.write(
                    Files.createDirectories(Path.of(folder)).resolve(name + ".png"),
                    driver.getScreenshotAs(OutputType.BYTES));
        }
    }

    @Override
    public void close() {
        driver.quit();
    }
}
