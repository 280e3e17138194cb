package sonde.ops.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.formats.results.Json;
import sonde.inference.Warning;
import sonde.inference.sampling.StopRule;
import sonde.ops.chart.Markup;

class VerdictTest {
    private final ObjectNode summary = Json.object()
            .put("status", "finished")
            .put("converged", true)
            .put("draws", 8000)
            .put("chains", 4)
            .put("min_ess", 1500)
            .put("max_rhat", 1.004)
            .putNull("surrogate");
    private final Fit.Coverage coverage = new Fit.Coverage(88, 100);

    private String verdict() {
        Markup out = new Markup();
        new VerdictSection(summary, new StopRule(1000, 1.01, 0, 1000), coverage, Fit.Coverage.NONE).writeTo(out);
        return out.toString();
    }

    @Test
    void aCleanRunIsGood() {
        assertThat(verdict()).contains("verdict good", "1,500", "1.004", "88%").doesNotContain("Surrogate", "<li>");
    }

    @Test
    void everyWarningIsListedAndTakesTheGoodGradeAway() {
        Json.putWarnings(summary, List.of(new Warning("a", "First <b>."), new Warning("b", "Second.")));
        assertThat(verdict()).contains("verdict caution", "<li>First &lt;b&gt;.</li><li>Second.</li>");
    }

    @Test
    void meetingALooseRuleIsNotEnough() {
        summary.put("min_ess", 60);
        assertThat(verdict()).contains("verdict caution", "stop rule is loose");
        summary.put("min_ess", 1500).put("max_rhat", 1.0101);
        assertThat(verdict()).contains("verdict caution", "<b>1.011</b>");
    }

    @Test
    void aPoorFitIsToldFromAFailureToConverge() {
        summary.put("fits", false);
        assertThat(verdict()).contains("verdict caution", "converged, but the model does not fit the data");
        summary.put("converged", false).put("stop_reason", "divergences");
        assertThat(verdict()).contains("verdict bad", "missed part of the posterior");
    }

    @Test
    void undefinedFiguresAreSaidToBe() {
        summary.put("converged", false).putNull("min_ess").putNull("max_rhat");
        assertThat(verdict()).contains("verdict bad", "ESS</dt><dd><b>undefined", "R-hat</dt><dd><b>undefined");
    }

    @ParameterizedTest
    @ValueSource(strings = {"running", "queued", "paused", "interrupted", "cancelled", "failed"})
    void anUnfinishedRunIsNeverGood(String status) {
        summary.put("status", status);
        assertThat(verdict()).contains("do not rely on these results").doesNotContain("verdict good");
        summary.put("draws", 0);
        assertThat(verdict()).contains("no results yet").doesNotContain("ESS");
    }

    @Test
    void anApproximationIsFlagged() {
        summary.put("approximate", true);
        assertThat(verdict()).contains("verdict caution", "an approximation");
    }

    @Test
    void aSurrogateGetsALine() {
        ObjectNode surrogate =
                summary.putObject("surrogate").put("kind", "chaos").put("exact", false);
        surrogate.put("error_over_noise", 0.0312).putNull("pareto_k").put("trusted", true);
        assertThat(verdict())
                .contains("Surrogate: chaos", "0.031 times the noise", "It is trusted")
                .doesNotContain("Pareto");
        surrogate.put("pareto_k", 1.24).put("trusted", false);
        summary.put("converged", false);
        assertThat(verdict()).contains("verdict bad", "the surrogate failed its check", "Pareto k is 1.2");
    }
}
