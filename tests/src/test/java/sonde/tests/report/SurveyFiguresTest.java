package sonde.tests.report;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** Sections as the trade draws them, and {@code sonde contour}. */
class SurveyFiguresTest {
    @TempDir
    static Path folder;

    private static Path section;

    /** Independent cells in 2 columns of 3. The first column is read as 0, 1 and 0; of the second, only its top, as 0. */
    @BeforeAll
    static void run() throws Exception {
        Files.writeString(folder.resolve("matrix.csv"), "1,0,0,0,0,0\n0,0,1,0,0,0\n0,0,0,0,1,0\n0,1,0,0,0,0\n");
        Files.writeString(folder.resolve("data.csv"), "value\n0\n1\n0\n0\n");
        Files.writeString(folder.resolve("ground.csv"), "x,z\n0,-100\n20,-100\n");
        section = Sonde.run(Files.writeString(folder.resolve("problem.toml"), """
                model = { kind = "linear", matrix = "matrix.csv" }
                data.file = "data.csv"
                prior = { kernel = "exponential", mean = 0, sd = 1, length = 0.5 }
                noise.sd = 0.02
                sampler.chains = 4
                stop.ess = 2000
                [field]
                x = { from = 0, to = 20, cells = 2 }
                z = { from = -100, to = -70, cells = 3 }
                modes = 6
                transform = "none"
                surface = "ground.csv"
                units = "km/s"
                """), folder.resolve("section"));
    }

    private static Csv contour(Object... options) {
        return Csv.of(Sonde.call("contour", section, "--value", 0.5, List.of(options))
                .expect(0)
                .out());
    }

    /** The tolerances are four Monte Carlo errors at an ESS of 2,000. */
    @Test
    void theContoursDepthAndShareMatchTheirClosedForms() {
        Csv any = contour();
        assertThat(any.header()).containsExactly("x", "q05", "q50", "q95", "share");
        assertThat(any.column("x")).containsExactly(5, 15);
        // Halfway between two readings of sd 0.02 that differ by 1 over 10 m, the depth has an sd of 0.1414 m.
        assertThat(any.column("q50")[0]).isCloseTo(-90, within(0.02));
        assertThat(any.column("q05")[0]).isCloseTo(-90 - 1.645 * 0.1414, within(0.03));
        assertThat(any.column("q95")[0]).isCloseTo(-90 + 1.645 * 0.1414, within(0.03));
        // Unless both unread cells lie below 0.5, each with probability 0.6915.
        assertThat(any.column("share")).containsExactly(new double[] {1, 1 - 0.6915 * 0.6915}, within(0.045));
        assertThat(contour("--crossing", "falling").column("q50")[0]).isCloseTo(-80, within(0.02));
        Csv never =
                Csv.of(Sonde.call("contour", section, "--value", 50).expect(0).out());
        assertThat(never.column("share")).containsOnly(0);
        assertThat(never.column("q50")[0]).isNaN();
        assertThat(Sonde.call("contour", section, "--value", "NaN").expect(2).err())
                .contains("finite");
    }

    @Test
    void aSectionHasElevationUpAndOneColourRangeThatTheUserSets() throws Exception {
        Sonde.call("report", section, Sonde.sets("report.range=[-30, 30]", "report.contours=[0.25]"))
                .expect(0);
        Page page = Page.of(section);
        assertThat(page.labels("field")).contains("elevation (km)", "x (km)", "0.25");
        String tick = "(//figure[@data-figure='field']//g[@class='y-axis'])[1]/text[.='%s']/@y";
        assertThat(Double.parseDouble(page.all(tick.formatted(100)).get(0)))
                .isLessThan(Double.parseDouble(page.all(tick.formatted(70)).get(0)));
        for (String figure : List.of("field", "field-quantiles", "field-draws")) {
            assertThat(page.all("//figure[@data-figure='" + figure
                            + "']//g[text='property (km/s)']/text[.='0' or .='-20' or .='20']"))
                    .containsSequence("-20", "0", "20");
        }
        assertThat(Sonde.call("report", section, "--set", "report.range=[3, 1]")
                        .expect(2)
                        .err())
                .contains("lowest and the highest");
        assertThat(Sonde.call("report", section, "--set", "stop.ess=9")
                        .expect(2)
                        .err())
                .contains("can change only");
        assertThat(Sonde.call("check", folder.resolve("problem.toml"), "--set", "report.contours=many")
                        .expect(2)
                        .err())
                .contains("report.contours must list");
    }

    /** The two cells that were not read keep their prior, and the four that were keep a fiftieth of its sd. */
    @Test
    void justTheCellsThatTheDataDoNotReachAreFaded() throws Exception {
        assertThat(Page.of(section).all("//figure[@data-figure='field']//g[@opacity]/svg/path/@d"))
                .containsExactly("m1 1h1m-1 1h1", "m1 1h1m-1 1h1", "m1 1h1m-1 1h1");
    }

    @Test
    void aLateShotStandsOutAmongTheResidualsAndBoreholesAreMarked() throws Exception {
        StringBuilder picks = new StringBuilder("source_x,source_z,receiver_x,receiver_z,time\n");
        for (int shot = 3; shot < 24; shot += 6) {
            for (int geophone = 2; geophone < 24; geophone += 4) {
                double time = Math.hypot(16, shot - geophone) / 2000 + (shot == 9 ? 0.002 : 0);
                picks.append("0," + shot + ",16," + geophone + "," + time + "\n");
            }
        }
        Page page = Page.of(Sonde.run(
                Checkout.example("crosshole"),
                folder.resolve("late"),
                "data.file=" + Files.writeString(folder.resolve("picks.csv"), picks),
                "field={x={from=0,to=16,cells=4},z={from=0,to=24,cells=6},modes=1,units='m/s'}",
                "prior={median=2000,sd=0.001,length=10}",
                "noise.sd=0.001",
                "sampler={chains=2,warmup=25}",
                "stop.steps=10"));
        assertThat(page.labels("field")).contains("borehole", "sources", "receivers", "depth z (m)");
        assertThat(page.labels("time-distance")).contains("time (s)", "geophone depth z (m)");
        // The reddest dots are the late shot's six, in one row, second from the top.
        List<String> dots = page.all("//figure[@data-figure='residuals-by-shot']//g/path[@stroke-width='11']/@d");
        List<Double> rows =
                heights(String.join("", dots)).stream().distinct().sorted().toList();
        assertThat(rows).hasSize(4);
        assertThat(heights(dots.get(dots.size() - 1))).hasSize(6).containsOnly(rows.get(1));
    }

    /** Over a half-space, every array's resistance is the same apparent resistivity, here but for noise of 3%. */
    @Test
    void resistancesAreDrawnAsApparentResistivitiesInPseudosections() throws Exception {
        StringBuilder readings = new StringBuilder("a_x,a_z,b_x,b_z,m_x,m_z,n_x,n_z,resistance\n");
        for (int a = 1; a <= 4; a++) {
            double resistance = (a % 2 == 0 ? 103 : 97) / (2 * Math.PI * a);
            readings.append("0,0," + 3 * a + ",0," + a + ",0," + 2 * a + ",0," + resistance + "\n");
        }
        Page page = Page.of(Sonde.run(
                Checkout.example("resistivity"),
                folder.resolve("ert"),
                "data.file=" + Files.writeString(folder.resolve("readings.csv"), readings),
                "field={x={from=0,to=12,cells=4},z={from=0,to=4,cells=2},modes=1,units='ohm m'}",
                "prior={median=100,sd=0.001,length=10}",
                "noise.sd=1",
                "sampler={method='laplace',chains=2}",
                "stop.draws=16"));
        assertThat(page.labels("pseudosections"))
                .contains(
                        "Observed",
                        "Predicted",
                        "Misfit",
                        "pseudo-depth (m)",
                        "apparent resistivity (ohm m)",
                        "98",
                        "100",
                        "102");
        assertThat(page.labels("field")).contains("sensors");
    }

    private static List<Double> heights(String path) {
        return Arrays.stream(path.split("h0"))
                .map(move -> Double.valueOf(move.replaceFirst(".* ", "")))
                .toList();
    }
}
