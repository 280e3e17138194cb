package sonde.tests.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.UncheckedIOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.formats.results.Json;
import sonde.tests.Sonde;

/** Draws and events, as they reach a client. */
class StreamsTest {
    @TempDir
    Path store;

    @Test
    void aFollowerGetsEveryDrawOnceAndCanResume() throws Exception {
        try (Local local = Local.start(store, Local.limits(1, 10), Optional.empty())) {
            Http http = local.http();
            String ahead = http.submit(Http.ENDLESS);
            String id = http.submit("stop.steps=3000");
            String draws = "/v1/runs/" + id + "/draws";
            assertThat(http.get(draws).error(409)).contains("not been set up");
            Stream<String> follower = http.lines(draws + "?follow=true");
            Stream<String> events = http.lines("/v1/runs/" + id + "/events");
            http.delete(ahead).expect(204);

            List<String> lines = follower.filter(line -> !line.startsWith("#")).toList();
            List<String> exported = Sonde.draws(Http.folder(store, id)).lines().toList();
            assertThat(lines.get(0)).isEqualTo(exported.get(0).replace("chain,draw", "epoch,step,chain"));
            assertThat(lines.stream()
                            .skip(1)
                            .map(line -> line.replaceFirst("^\\d+,(\\d+),(\\d+)", "$2,$1"))
                            .sorted()
                            .toList())
                    .hasSize(12_000)
                    .isEqualTo(exported.stream().skip(1).sorted().toList());
            String epoch = http.summary(id).get("epoch").asText();
            assertThat(http.get(draws + "?after=" + epoch + ":2990")
                            .body()
                            .lines()
                            .skip(1))
                    .containsExactlyElementsOf(lines.subList(lines.size() - 40, lines.size()));
            assertThat(http.get(draws + "?after=0:2990").body().lines().count()).isEqualTo(lines.size());
            assertThat(http.get(draws + "?after=soon").error(400)).contains("EPOCH:STEP");
            assertThat(http.get(draws + "?follow=perhaps").error(400)).contains("true or false");

            assertThat(events.filter(line -> line.startsWith("data: "))
                            .map(line -> Json.read(line.substring(6))
                                    .orElseThrow()
                                    .get("status")
                                    .asText()))
                    .startsWith("queued")
                    .endsWith("finished");
            assertThat(http.get("/v1/runs/" + id + "/events").body()).startsWith("event: summary\ndata: {");
        }
    }

    @Test
    void aClientThatNeverReadsHoldsNothingUp() throws Exception {
        try (Local local = Local.start(store);
                Socket stuck = new Socket("127.0.0.1", local.http().url().getPort())) {
            Http http = local.http();
            String id = http.submit(Http.ENDLESS, "sampler.chains=64");
            stuck.getOutputStream()
                    .write(("GET /v1/runs/" + id + "/draws?follow=true HTTP/1.1\r\nHost: localhost\r\n\r\n")
                            .getBytes(StandardCharsets.US_ASCII));
            // The draws of so many steps are far more than the sockets can buffer.
            long steps = http.awaitSteps(id, 2000).get("steps").asLong();
            assertThat(stuck.getInputStream().available()).isPositive();
            http.awaitSteps(id, steps + 1000);
            http.delete(id).expect(204);
        }
    }

    @Test
    void aStreamThatIsCutShortDoesNotLookWhole() throws Exception {
        try (Local local = Local.start(store)) {
            Http http = local.http();
            String id = http.submit(Http.ENDLESS);
            http.act(id, "pause").expect(200);
            Stream<String> events = http.lines("/v1/runs/" + id + "/events");
            http.delete(id).expect(204);
            assertThatThrownBy(events::toList).isInstanceOf(UncheckedIOException.class);
        }
    }
}
