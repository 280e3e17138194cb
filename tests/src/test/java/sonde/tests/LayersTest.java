package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import sonde.inference.distribution.StandardNormal;

/** Layers, from the problem file to the results. */
class LayersTest {
    private static final String LAYERS = """
        [[prior.layers]]
        name = "soil"
        median = 500
        sd = 0
        thickness = "uniform(2, 6)"
        [[prior.layers]]
        name = "clay"
        median = 1000
        sd = 0
        thickness = 0.3
        [[prior.layers]]
        name = "rock"
        median = 2500
        sd = 0
        """;

    @TempDir
    Path folder;

    /** One vertical ray, whose time is linear in the soil's thickness, and which was made for 4.4. */
    private Path borehole() throws IOException {
        Files.writeString(
                folder.resolve("picks.csv"),
                "source_x,source_z,receiver_x,receiver_z,time\n0,0,0,10," + (4.4 / 500 + 0.3 / 1000 + 5.3 / 2500)
                        + "\n");
        Files.writeString(folder.resolve("log.csv"), "layer,depth,sd\nclay,4.3,0.25\n");
        return Files.writeString(folder.resolve("problem.toml"), """
            model.kind = "traveltime"
            data.file = "picks.csv"
            field.z = { from = 0, to = 10, cells = 10 }
            noise.sd = 0.0004
            """ + LAYERS);
    }

    /** The ray gives 4.4 ± 0.25, and the log 4 ± 0.25. */
    @ParameterizedTest
    @CsvSource({"title=ray, 4.4, 0.25", "prior.boreholes=log.csv, 4.2, 0.176777"})
    void theInterfaceIsThatOfTheClosedForm(String override, double mean, double sd) throws IOException {
        Path run = Sonde.run(borehole(), folder.resolve("run"), override);
        Csv bases = Csv.read(run.resolve("interfaces.csv"));
        double error = 4 * sd / Math.sqrt(1000);
        assertThat(bases.header()).containsExactly("x", "layer", "mean", "q05", "q50", "q95");
        assertThat(bases.column("mean")).containsExactly(new double[] {mean, mean + 0.3}, within(error));
        // The error of this quantile is 2.1 times that of the mean.
        assertThat(bases.column("q95")[0]).isCloseTo(mean + 1.645 * sd, within(2.1 * error));
        Csv field = Csv.read(run.resolve("field.csv"));
        assertThat(field.column("p_soil")[4])
                .isCloseTo(StandardNormal.cdf((mean - 4.5) / sd), within(2 / Math.sqrt(1000)));
        assertThat(field.column("p_soil")[4] + field.column("p_clay")[4] + field.column("p_rock")[4])
                .isCloseTo(1, within(1e-12));
    }

    @Test
    void twoFieldsOnOtherGridsShareTheirInterfaces() throws IOException {
        borehole();
        Files.writeString(folder.resolve("sum.csv"), "0.5,".repeat(19) + "0.5\n");
        Path problem =
                Files.writeString(folder.resolve("joint.toml"), """
            datasets.picks = { model.kind = "traveltime", data.file = "picks.csv", noise.sd = 0.0004 }
            datasets.total = { model = { kind = "linear", matrix = "sum.csv", fields = "density" }, data.file = "total.csv", noise.sd = 0.25 }
            [fields.density]
            z = { from = 0, to = 10, cells = 20 }
            prior.interfaces = "velocity"
            prior.layers = [{ name = "soil", median = 1, sd = 0 }, { name = "clay", median = 2, sd = 0 }, { name = "rock", median = 2, sd = 0 }]
            [fields.velocity]
            z = { from = 0, to = 10, cells = 10 }
            """ + LAYERS.replace("[[", "[[fields.velocity."));
        // The total is 20 less the soil's thickness, so this one gives 4 ± 0.25.
        Files.writeString(folder.resolve("total.csv"), "value\n16\n");
        Path run = Sonde.run(problem, folder.resolve("run"));
        assertThat(Csv.read(run.resolve("interfaces.csv")).column("mean"))
                .containsExactly(new double[] {4.2, 4.5}, within(4 * 0.177 / Math.sqrt(1000)));
        assertThat(Sonde.summary(run).path("parameters").fieldNames())
                .toIterable()
                .containsExactly("mean_soil_thickness_velocity");
        assertThat(Csv.read(run.resolve("field-density.csv")).column("p_soil")[8])
                .isCloseTo(StandardNormal.cdf(-0.05 / 0.177), within(2 / Math.sqrt(1000)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        prior.median=3                         | give it in each layer
        prior.layers.rock.thickness=3          | the last goes on to the bottom
        prior.layers.soil.thicknes.sd=3        | unknown key prior.layers.soil.thicknes.sd
        prior.layers.soil.thickness=-3         | prior.layers.soil.thickness.median
        prior.layers=[{ median = 3 }]          | from 2 to 16 layers
        prior.layers=[{ name = 'a' }, { name = 'a' }] | two layers are called a
        prior.interfaces=velocity              | must name another
        prior.boreholes=picks.csv              | depth
        field.tail_modes=2                     | cannot complete layers
        """)
    void whatIsWrongIsNamedAsTheFileHasIt(String override, String message) throws IOException {
        assertThat(Sonde.call("check", borehole(), Sonde.sets(override))
                        .expect(2)
                        .err())
                .contains(message);
    }
}
