package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.formats.SourceFile;
import sonde.formats.mesh.MeshFile;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;

/** On the Hanford Site's mesh. The problem of 2,000 coordinates takes minutes, and is in the benchmarks. */
class HanfordTest {
    private static final int CHAINS = 8;

    /** The scheme that made the site's heads. */
    private static final String TWO_POINT = "model.scheme=two-point";

    @TempDir
    Path folder;

    @Test
    void theTrueFieldGivesTheHeads() {
        Path site = Checkout.publicData("hanford");
        Csv simulated = Csv.of(Sonde.call(
                        "simulate",
                        site.resolve("problem.toml"),
                        "--field",
                        site.resolve("truth.csv"),
                        Sonde.sets(TWO_POINT))
                .expect(0)
                .out());
        assertThat(simulated.column("predicted")).hasSize(323).containsExactly(simulated.column("head"), within(1e-6));
    }

    private Path smooth(String name, String override) {
        return Sonde.run(
                Checkout.publicData("hanford/smooth.toml"),
                folder.resolve(name),
                override,
                TWO_POINT,
                "prior.sd=0.2",
                "prior.length=0.15",
                "sampler.prior_runs=200",
                "sampler.chains=" + CHAINS,
                "stop.draws=800");
    }

    /** Under the fitted prior, which is five times as wide, the residuals are far from linear and the plain draws do not agree. */
    @Test
    void underANarrowPriorRandomizedDrawsAgreeWithHmc() throws IOException {
        Csv exact = Csv.of(Sonde.draws(smooth("hmc", "sampler.method=pickle-hmc")));
        for (boolean metropolize : new boolean[] {false, true}) {
            Csv draws = Csv.of(Sonde.draws(smooth("rpickle-" + metropolize, "sampler.metropolize=" + metropolize)));
            assertThat(draws.header()).hasSize(2 + 15);
            for (String name : draws.header().subList(2, 17)) {
                double centre = Sample.mean(exact.column(name));
                assertSameMean(name, draws.column(name), exact.column(name));
                assertSameMean(
                        name + "'s variance", squares(draws.column(name), centre), squares(exact.column(name), centre));
            }
        }
        assertThat(Files.readString(folder.resolve("hmc/report.html")))
                .contains("data-figure=\"state\"", "1,475 cells")
                .hasSizeLessThan(1_000_000);
        Path vtk = folder.resolve("field.vtk");
        Sonde.call("export", folder.resolve("hmc"), "--format", "vtk", "--to", vtk)
                .expect(0);
        assertThat(MeshFile.read(SourceFile.read(vtk)).cells().centres())
                .isDeepEqualTo(MeshFile.read(SourceFile.read(Checkout.publicData("hanford/mesh.vtk")))
                        .cells()
                        .centres());
    }

    private static double[] squares(double[] values, double centre) {
        return Arrays.stream(values)
                .map(value -> (value - centre) * (value - centre))
                .toArray();
    }

    private static void assertSameMean(String what, double[] first, double[] second) {
        assertThat(Sample.mean(first))
                .as(what)
                .isCloseTo(Sample.mean(second), within(4 * Math.hypot(error(first), error(second))));
    }

    private static double error(double[] values) {
        int length = values.length / CHAINS;
        return Sample.sd(values)
                / Math.sqrt(Marginal.plainEss(IntStream.range(0, CHAINS)
                        .mapToObj(c -> Arrays.copyOfRange(values, c * length, (c + 1) * length))
                        .toArray(double[][]::new)));
    }
}
