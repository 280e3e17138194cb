package sonde.tests.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.formats.results.Json;
import sonde.tests.Checkout;
import sonde.tests.Sonde;

/** The metrics, and the files in {@code deploy} that rest on them. */
class MonitoringTest {
    private static final Path DEPLOY = Checkout.ROOT.resolve("deploy");
    private static final List<String> PROMISED = List.of(
            "sonde_draws_total",
            "sonde_min_ess",
            "sonde_max_rhat",
            "sonde_acceptance_ratio",
            "sonde_model_evaluations_total",
            "sonde_surrogate_evaluations_total",
            "sonde_checkpoint_age_seconds",
            "sonde_store_size_bytes");

    @TempDir
    Path store;

    @TempDir
    Path scratch;

    @Test
    void seriesOutliveAPauseAndGoWithTheirRun() throws Exception {
        try (Local local = Local.start(store, Local.limits(1, 100), Optional.empty())) {
            Http http = local.http();
            List<String> before = series(http);
            String id = http.submit(Http.ENDLESS);
            http.awaitSteps(id, 200);
            long steps = http.act(id, "pause").json().get("steps").asLong();
            System.gc();
            String paused = http.get("/metrics").body();
            assertThat(value(paused, "sonde_draws_total", id)).isEqualTo(4.0 * steps);
            assertThat(paused)
                    .contains("sonde_runs{status=\"paused\"} 1")
                    .doesNotContain("sonde_checkpoint_age_seconds{");

            http.act(id, "resume").expect(200);
            http.awaitSteps(id, steps + 1);
            System.gc();
            String resumed = http.get("/metrics").body();
            PROMISED.forEach(
                    name -> assertThat(value(resumed, name, id)).as(name).isFinite());
            // Of the 200 more, most wait behind that one, since starting is what takes the time.
            for (int i = 0; i < 180; i++) {
                http.delete(http.submit(Http.ENDLESS)).expect(204);
            }
            http.delete(id).expect(204);
            for (int i = 0; i < 20; i++) {
                http.delete(http.submit(Http.ENDLESS)).expect(204);
            }
            assertThat(series(http)).isEqualTo(before);
        }
    }

    @Test
    void aTitleStaysTextInTheLog() throws Exception {
        try (Local local = Local.start(store)) {
            local.http().submit(Http.SHORT, "title=" + Http.NASTY_TITLE);
            assertThat(local.log()).noneMatch(line -> line.contains("\n"));
            assertThat(local.log().stream()
                            .map(line ->
                                    Json.read(line).orElseThrow().path("title").asText()))
                    .contains(Http.NASTY_TITLE);
        }
    }

    @Test
    void theShippedConfigurationAndRulesPassPromtool() throws Exception {
        promtool("", "check", "config", "prometheus.yml");
        promtool("", "test", "rules", "alerts.test.yml");
    }

    @Test
    void prometheusScrapesARunAndAnswersEveryDashboardQuery() throws Exception {
        Path program = Programs.require("prometheus");
        try (Local local = Local.start(store)) {
            Path log = scratch.resolve("log");
            Files.copy(DEPLOY.resolve("alerts.yml"), scratch.resolve("alerts.yml"));
            Path config = Files.writeString(
                    scratch.resolve("prometheus.yml"),
                    Files.readString(DEPLOY.resolve("prometheus.yml"))
                            .replace("15s", "1s")
                            .replace("127.0.0.1:8470", local.http().url().getAuthority()));
            Process prometheus = new ProcessBuilder(
                            program.toString(),
                            "--config.file=" + config,
                            "--storage.tsdb.path=" + scratch.resolve("data"),
                            "--web.listen-address=127.0.0.1:0")
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
            try {
                String id = local.http().submit(Http.ENDLESS, "title=" + Http.NASTY_TITLE);
                local.http().awaitSteps(id, 200);
                String scrape = local.http().get("/metrics").body();
                promtool(scrape, "check", "metrics");
                assertThat(names(Files.readString(DEPLOY.resolve("alerts.yml"))))
                        .isSubsetOf(names(scrape));

                String address =
                        Programs.awaitLogged(prometheus, log, "(?s)Listening on\" address=(\\S+).*ready to receive");
                Sonde.await(
                        "two scrapes",
                        () -> !query(address, "rate(sonde_max_rhat[1m])").isEmpty());
                assertThat(query(address, "sonde_run_info")
                                .at("/0/metric/title")
                                .asText())
                        .isEqualTo(Http.NASTY_TITLE);
                List<String> queries = Json.read(Files.readString(DEPLOY.resolve("grafana-dashboard.json")))
                        .orElseThrow()
                        .findValuesAsText("expr");
                assertThat(queries).isNotEmpty();
                for (String expression : queries) {
                    assertThat(query(
                                    address,
                                    expression
                                            .replace("$job", "sonde")
                                            .replace("$run", id)
                                            .replace("$__rate_interval", "1m")))
                            .as(expression)
                            .isNotEmpty();
                }
            } finally {
                prometheus.destroyForcibly().waitFor();
            }
        }
    }

    private static JsonNode query(String address, String expression) throws IOException, InterruptedException {
        URI target = URI.create("http://" + address + "/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8));
        return Http.exchange(HttpRequest.newBuilder(target)).expect(200).json().at("/data/result");
    }

    private static void promtool(String input, String... arguments) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(
                        Stream.concat(Stream.of(Programs.require("promtool").toString()), Stream.of(arguments))
                                .toList())
                .directory(DEPLOY.toFile())
                .redirectErrorStream(true)
                .start();
        try (OutputStream in = process.getOutputStream()) {
            in.write(input.getBytes(UTF_8));
        }
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
    }

    private static List<String> names(String text) {
        return Pattern.compile("sonde_\\w+")
                .matcher(text)
                .results()
                .map(MatchResult::group)
                .toList();
    }

    private static List<String> series(Http http) throws IOException, InterruptedException {
        return http.get("/metrics")
                .body()
                .lines()
                .filter(line -> line.startsWith("sonde_"))
                .map(line -> line.replaceFirst(" \\S+$", ""))
                .toList();
    }

    private static double value(String scrape, String name, String id) {
        String series = name + "{run=\"" + id + "\"} ";
        return scrape.lines()
                .filter(line -> line.startsWith(series))
                .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
                .findAny()
                .orElse(Double.NaN);
    }
}
