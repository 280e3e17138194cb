package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.tomlj.Toml;
import org.tomlj.TomlTable;
import sonde.inference.field.Axis;

/** {@code init --data} on surveys' own files, and the problems that it writes. */
class SurveyFilesTest {
    @TempDir
    Path scratch;

    private TomlTable init(String model, Path data, String... more) throws IOException {
        Sonde.call("init", model, scratch.resolve("line"), "--data", data, List.of(more))
                .expect(0);
        return Toml.parse(scratch.resolve("line/problem.toml"));
    }

    private static Axis axis(TomlTable problem, String name) {
        Map<String, Object> keys = problem.getTable("field." + name).toMap();
        return new Axis(name, ((Number) keys.get("from")).doubleValue(), ((Number) keys.get("to")).doubleValue(), 2);
    }

    /** On four cells, which is quick. */
    private Csv simulateUniform(TomlTable problem, double value) throws IOException {
        Axis across = axis(problem, "x");
        Axis down = axis(problem, "z");
        Path field = Files.writeString(
                scratch.resolve("field.csv"),
                IntStream.range(0, 4)
                        .mapToObj(cell -> across.centre(cell % 2) + "," + down.centre(cell / 2) + "," + value + "\n")
                        .collect(Collectors.joining("", "x,z,value\n", "")));
        return Csv.of(Sonde.call(
                        "simulate",
                        scratch.resolve("line"),
                        "--field",
                        field,
                        Sonde.sets("field.x.cells=2", "field.z.cells=2"))
                .expect(0)
                .out());
    }

    /** The factor is the first reading's, worked out from its line of the file; topography moves a prediction from it. */
    @ParameterizedTest
    @CsvSource({
        "resistivity/gallery.dat, 116, rhoa, 107.57, 1, 1",
        "resistivity/bedrock.dat, 1223, rhoa, 23.21, 1, 1",
        "resistivity/slagdump.ohm, 222, resistance, 1.18411, 12.566, 15",
        "resistivity/res2dinv-ga.dat, 540, rhoa, 7366.8, 1, 3",
        "resistivity/res2dinv-wenner32.dat, 1648, rhoa, 9.8, 1, 1",
        "resistivity/sting_2D_noIP.stg, 712, resistance, 1.96439, 56.549, 1",
        "resistivity/syscal.csv, 344, resistance, -15.50928, -2.9452, 1",
        "schilthorn/ert.data, 358, rhoa, 1126.1031, 1, 4"
    })
    void aPublishedResistivityFileIsReadAsItIs(
            String file, int readings, String column, double first, double factor, double percent) throws IOException {
        Path data = Checkout.publicData(file);
        Csv predictions = simulateUniform(init("resistivity", data), 100);
        assertThat(predictions.column(column)).hasSize(readings);
        assertThat(predictions.column(column)[0]).isCloseTo(first, within(1e-4));
        assertThat(predictions.column("predicted")[0] * factor).isCloseTo(100, withinPercentage(percent));
    }

    @Test
    void aRefractionLineGetsItsGroundAndItsVelocities() throws IOException {
        StringBuilder picks = new StringBuilder("Sx,source_z,receiver_x,receiver_z,time\n");
        for (int shot : new int[] {100, 160}) {
            for (int x = 102; x < 160; x += 2) {
                picks.append(shot + "," + -shot / 10.0 + "," + x + "," + -x / 10.0 + ","
                        + Math.hypot(1, 0.1) * Math.abs(x - shot) / 0.8 + "\n");
            }
        }
        Path data = Files.writeString(scratch.resolve("my \"picks\".csv"), picks);
        assertThat(Sonde.call("init", "traveltime", scratch.resolve("line"), "--data", data)
                        .expect(2)
                        .err())
                .contains("--column source_x=");
        assertThat(scratch.resolve("line")).doesNotExist();

        TomlTable problem = init("traveltime", data, "--column", "source_x=Sx");
        assertThat(problem.getString("field.surface")).isEqualTo("sensors");
        assertThat(problem.getString("prior.median")).isEqualTo("log-uniform(0.64, 2.4)");
        assertThat(axis(problem, "z").to()).isBetween(5.0, 15.0);
        Csv predictions = simulateUniform(problem, 0.8);
        assertThat(predictions.column("predicted")).containsExactly(predictions.column("time"), within(0.2));
    }
}
