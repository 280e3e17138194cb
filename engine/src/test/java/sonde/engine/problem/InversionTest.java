package sonde.engine.problem;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.actors.RunPlan;
import sonde.api.ModelOutage;
import sonde.formats.InputException;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.lanes.MultiplyAdd;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Method;
import sonde.inference.sampling.Work;
import sonde.protocol.Checkpoint;
import sonde.protocol.Setup;
import sonde.protocol.Tally;

class InversionTest {
    @TempDir
    Path folder;

    private Inversion prepare(String... overrides) throws IOException {
        Files.writeString(folder.resolve("matrix.csv"), "1,0,0\n0,1,1\n");
        Files.writeString(folder.resolve("data.csv"), "value\n0.5\n-0.3\n");
        Files.writeString(folder.resolve("wells.csv"), "x,value,sd\n0.5,0.4,0.1\n");
        Files.writeString(folder.resolve("problem.toml"), """
            model = { kind = "linear", matrix = "matrix.csv" }
            data.file = "data.csv"
            field = { x = { from = 0, to = 3, cells = 3 }, transform = "none", modes = 3 }
            prior = { variance = "log-uniform(0.1, 1)", length = 1, mean = 0 }
            noise.sd = 0.5
            """);
        return Inversion.prepare(new ProblemFiles(folder, Optional.empty(), List.of(overrides)));
    }

    private static Inversion restored(Inversion inversion, Map<String, String> changes) {
        Setup setup = inversion.setup();
        Map<String, String> plan = new TreeMap<>(setup.plan());
        plan.putAll(changes);
        return Inversion.restore(inversion.inputs(), new Setup(setup.build(), setup.basis(), setup.warnings(), plan));
    }

    @Test
    void aRunKeepsItsStoredPlanWhateverAutoWouldChooseNow() throws IOException {
        Inversion inversion = prepare();
        assertThat(inversion.choices().method()).isEqualTo("transport");
        assertThat(restored(inversion, Map.of()).choices()).isEqualTo(inversion.choices());
        Method other = restored(inversion, Map.of("method", "hmc", "low_rank", "true"))
                .plan()
                .method();
        assertThat(other.report(other.start()).method()).isEqualTo("hmc");
    }

    @Test
    void checkTellsOfTheMethodThatMeasurementsCallFor() throws IOException {
        Inversion inversion = prepare("prior.measurements=wells.csv");
        assertThat(Check.of(inversion).path("planned_method").asText()).isEqualTo("hmc");
        assertThat(inversion.choices().lowRank()).isTrue();
    }

    @Test
    void aRunWithoutAStoredPlanGetsThatOfTheFirstRelease() throws IOException {
        Inversion inversion = prepare("prior.measurements=wells.csv");
        Setup old = new Setup("0.1.0", inversion.setup().basis(), List.of(), Map.of());
        assertThat(Inversion.restore(inversion.inputs(), old).choices().method())
                .isEqualTo("split");
    }

    @Test
    void temperingStillWhitensMeasurements() throws IOException, ModelOutage {
        RunPlan plan = prepare("prior.measurements=wells.csv", "sampler.temperatures=2")
                .plan();
        Likelihood likelihood = new Likelihood(plan.setting().target(), KernelPath.best(), 1);
        NamedArrays state = plan.method().start();
        while (plan.method().next(state) instanceof Work.Solve solve) {
            state = solve.then().apply(likelihood.solve(solve.inputs(), solve.withJacobians()));
        }
        assertThat(state.arrays().keySet()).anyMatch(name -> name.contains("measured"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "sampler.method=auto",
                "sampler.method=hmc",
                "sampler.method=laplace",
                "sampler.method=rescaled",
                "sampler.temperatures=2",
                "surrogate.kind=chaos"
            })
    void aStateOfALaterVersionIsRefused(String setting) throws IOException {
        RunPlan plan = prepare(setting).plan();
        NamedArrays start = plan.method().start();
        Checkpoint current = Checkpoint.before(start, Tally.NONE);
        assertThat(plan.migrate(current)).isSameAs(current);
        assertThatThrownBy(() -> plan.migrate(current.with(start.asVersion(start.version() + 1))))
                .hasMessageContaining("later");
    }

    @Test
    void aProcessorThatRoundsOtherwiseIsNamed() throws IOException {
        Inversion inversion = prepare();
        assertThat(restored(inversion, Map.of()).otherRounding()).isEmpty();
        assertThat(restored(inversion, Map.of("fused_multiply_add", Boolean.toString(!MultiplyAdd.isFused())))
                        .otherRounding()
                        .map(Warning::code))
                .contains("other_rounding");
    }

    @Test
    void aRefusalOfThePlannerNamesItsKey() {
        assertThatThrownBy(() -> prepare("sampler.method=pcn", "sampler.temperatures=3"))
                .isInstanceOf(InputException.class)
                .hasMessageContaining("sampler.temperatures");
    }
}
