package sonde.tests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import sonde.engine.problem.Inversion;
import sonde.engine.problem.ProblemFiles;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Predictor;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.Likelihood;
import sonde.inference.sampling.Setting;
import sonde.inference.sampling.Trial;
import sonde.inference.sampling.Work;
import sonde.tests.benchmarks.BareChains;
import sonde.tests.benchmarks.SyntheticNetwork;

/** The earthquakes model and its sampler, against an independent ray solver, finite differences and quadrature. */
class EarthquakesTest {
    private static final String HEADER = "event,station,phase,receiver_x,receiver_y,receiver_z,time\n";

    /** Near one plane, so that an event and its mirror image fit almost equally. Each has its x, y, z and pick. */
    private static final double[][] STATIONS = {
        {-5, -4, 0.3, 1.72},
        {5, -5, -0.2, 1.57},
        {4, 5, 0.1, 1.31},
        {-4, 4, -0.3, 1.53},
        {0, 0, 0, 0.83},
        {1, 3, 0.4, 0.97}
    };

    @TempDir
    Path scratch;

    private static Inversion prepare(Path problem, String... overrides) {
        return Inversion.prepare(new ProblemFiles(problem, Optional.empty(), List.of(overrides)));
    }

    @Test
    void timesAreThoseOfFermatsPrincipleThroughSlowZonesAndFromBoundaries() throws IOException {
        double[] velocities = {6.2, 3, 4.5, 5.5, 4, 4, 6, 5.8, 7.5, 7};
        double[] depths = {-1, 0, 1, 2.5, 5, 8.2, 9, 13, 16.5, 19};
        StringBuilder shots = new StringBuilder("event,x,y,z,origin_time\n");
        StringBuilder picks = new StringBuilder(HEADER);
        List<Double> expected = new ArrayList<>();
        for (int source = 0; source < depths.length; source++) {
            shots.append("E" + source + ",0,0," + depths[source] + ",2\n");
            for (int k = 0; k < 6 * depths.length; k++) {
                int offset = new int[] {0, 1, 5, 15, 40, 120}[k % 6];
                picks.append("E" + source + ",S" + k + "," + "PS".charAt(source % 2) + "," + 0.6 * offset + ","
                        + 0.8 * offset + "," + depths[k / 6] + ",1\n");
                expected.add(2
                        + (source % 2 == 0 ? 1 : 1.75)
                                * SyntheticNetwork.travelTime(velocities, depths[source], depths[k / 6], offset));
            }
        }
        Path problem = Files.writeString(scratch.resolve("problem.toml"), SyntheticNetwork.PROBLEM);
        Files.writeString(scratch.resolve("picks.csv"), picks);
        Files.writeString(scratch.resolve("shots.csv"), shots);
        Path field = Files.writeString(
                scratch.resolve("field.csv"),
                IntStream.range(0, 10)
                        .mapToObj(k -> 2 * k + "," + velocities[k] + "\n")
                        .collect(Collectors.joining("", "z,value\n", "")));
        double[] predicted = Csv.of(Sonde.call("simulate", problem, "--field", field, "--set", "model.shots=shots.csv")
                        .expect(0)
                        .out())
                .column("predicted");
        assertThat(predicted)
                .containsExactly(expected.stream().mapToDouble(time -> time).toArray(), within(2e-5));
        assertThat(Sonde.call("simulate", problem, "--field", field).expect(2).err())
                .contains("model.shots");
    }

    /** With Vp/Vs as a second field, inferred sds, and a shot whose time is not known. */
    private Path withTwoFields() throws IOException {
        Files.writeString(scratch.resolve("picks.csv"), new SyntheticNetwork(1, 9, 5).table(0, 5));
        Files.writeString(scratch.resolve("shots.csv"), "event,x,y,z\nE0,1,2,0.5\n");
        return Files.writeString(scratch.resolve("two.toml"), """
                model = { kind = "earthquakes", shots = "shots.csv" }
                data.file = "picks.csv"
                fields.velocity = { z = { from = -1, to = 19, cells = 10 }, modes = 4, prior = { median = "log-uniform(4, 8)", sd = 0.1 } }
                fields.vp_vs = { z = { from = -1, to = 19, cells = 10 }, modes = 2, prior = { median = "log-uniform(1.6, 1.9)", sd = 0.03, length = 9 } }
                """);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theForceOfATrajectoryIsTheSlopeOfItsDensityOnBothKernelPaths(boolean twoFields) throws Exception {
        Inversion inversion = prepare(
                twoFields ? withTwoFields() : new SyntheticNetwork(1, 9, 5).write(scratch, 5),
                "sampler.warmup=40",
                "sampler.chains=2");
        Setting setting = inversion.plan().setting();
        Work.Walk walk =
                (Work.Walk) new BareChains(setting, 2).warmUp(inversion.plan().method());
        double[] draw = walk.starts()[0];
        assertThat(new Predictor(setting.target(), KernelPath.PLAIN, 1).predict(draw))
                .isEqualTo(new Predictor(setting.target(), KernelPath.best(), 1).predict(draw));
        ChainBlock block = new ChainBlock(walk.kernel(), setting.layout(), 0, new double[][] {draw}, 0);
        Likelihood likelihood = new Likelihood(setting.target(), setting.path(), 1);
        block.propose();
        block.reparameterize();
        block.evaluate(likelihood);
        Trial trial = block.trial();
        int dimension = setting.layout().dimension();
        assertThat(Arrays.copyOf(trial.draw, dimension)).containsExactly(Arrays.copyOf(draw, dimension), within(1e-7));
        double[] force = new double[dimension];
        trial.map.pullBack(trial.byDraw, force, true);
        for (int row = 0; row < dimension; row++) {
            double slope = 0;
            for (double step : new double[] {1e-4, -1e-4}) {
                trial.position[row] += step;
                block.reparameterize();
                block.evaluate(likelihood);
                trial.position[row] -= step;
                slope += trial.logDensity(0) / (2 * step);
            }
            assertThat(force[row]).as(setting.layout().name(row)).isCloseTo(slope, within(0.02));
        }
    }

    private Path oneEvent(String name) throws IOException {
        return Files.writeString(
                scratch.resolve(name),
                IntStream.range(0, STATIONS.length)
                        .mapToObj(k -> "Q,S" + k + ",P,"
                                + Arrays.stream(STATIONS[k])
                                        .mapToObj(Double::toString)
                                        .collect(Collectors.joining(",")) + "\n")
                        .collect(Collectors.joining("", HEADER, "")));
    }

    /** A uniform velocity, and a top that cuts through the upper mode. */
    private Path uniformProblem() throws IOException {
        return Files.writeString(scratch.resolve("problem.toml"), """
                model = { kind = "earthquakes", station_sd_p = "uniform(0.02, 0.14)", margin = 1, top = -4 }
                data.file = "picks.csv"
                field.z = { from = -8, to = 8, cells = 1 }
                prior = { kernel = "independent", sd = 0.1, median = 5 }
                noise.sd = 0.08
                """);
    }

    /**
     * The means of x, y, z, z², z > 0, the log velocity and the terms' sd, with the origin time integrated out.
     *
     * @param informs whether the event's picks tell of the velocity
     */
    private static double[] quadrature(double[] termSds, boolean informs) {
        double[] total = new double[8];
        for (double score = -4; score <= 4; score += 0.5) {
            double[] sums = new double[total.length];
            for (int at = 0; at < 30 * 30 * 60; at++) {
                double[] place = {
                    -6 + 0.4 * (at % 30 + 0.5), -6 + 0.4 * (at / 30 % 30 + 0.5), -4 + 0.2 * (at / 900 + 0.5)
                };
                double[] residuals = new double[STATIONS.length];
                double slowness = Math.exp(-0.1 * score) / 5;
                Arrays.setAll(
                        residuals,
                        k -> STATIONS[k][3] - slowness * Math.sqrt(Dense.square(Dense.plus(place, -1, STATIONS[k]))));
                double squares = (residuals.length - 1) * Math.pow(Sample.sd(residuals), 2);
                for (int k = 0; k < termSds.length && squares < 1; k++) {
                    double variance = 0.08 * 0.08 + termSds[k] * termSds[k];
                    Dense.addMultiple(
                            sums,
                            Math.exp(-squares / variance / 2) * Math.pow(variance, -(residuals.length - 1) / 2.0),
                            new double[] {
                                1,
                                place[0],
                                place[1],
                                place[2],
                                place[2] * place[2],
                                place[2] > 0 ? 1 : 0,
                                0.1 * score,
                                termSds[k]
                            });
                }
            }
            Dense.addMultiple(total, Math.exp(-score * score / 2) / (informs ? 1 : sums[0]), sums);
        }
        return Dense.times(1 / total[0], Arrays.copyOfRange(total, 1, total.length));
    }

    @Test
    void anEventWithTwoDepthsHasThePosteriorOfQuadrature() throws IOException {
        oneEvent("picks.csv");
        Csv draws = Csv.of(Sonde.draws(Sonde.run(uniformProblem(), scratch.resolve("run"), "stop.steps=4000")));
        double[] exact = quadrature(
                IntStream.range(0, 12).mapToDouble(k -> 0.025 + 0.01 * k).toArray(), true);
        double[] z = draws.column("z.Q");
        double[][] series = {
            draws.column("x.Q"),
            draws.column("y.Q"),
            z,
            Arrays.stream(z).map(depth -> depth * depth).toArray(),
            Arrays.stream(z).map(depth -> depth > 0 ? 1 : 0).toArray(),
            Dense.times(0.1, draws.column("xi.1")),
            draws.column("station_sd_p")
        };
        assertThat(exact[4]).as("the share of the lower mode").isBetween(0.5, 0.9);
        assertMeans(series, exact);
    }

    /** Each series has four chains of 4,000 draws. */
    private static void assertMeans(double[][] series, double[] exact) {
        for (int k = 0; k < series.length; k++) {
            double[] values = series[k];
            double ess = Marginal.plainEss(IntStream.range(0, 4)
                    .mapToObj(c -> Arrays.copyOfRange(values, 4000 * c, 4000 * (c + 1)))
                    .toArray(double[][]::new));
            assertThat(ess).isGreaterThan(500);
            assertThat(Sample.mean(values))
                    .as("quantity " + k)
                    .isCloseTo(exact[k], within(4.5 * Sample.sd(values) / Math.sqrt(ess)));
        }
    }

    /** Two shots at one place, of which the second has no origin time. The last station's picks disagree by 17 times the noise. */
    @Test
    void aStationTermWithTwoModesHasThePosteriorOfQuadrature() throws IOException {
        double[][] late = {{0.05, 0.07}, {-0.1, -0.08}, {0.1, 0.12}, {0, 0.03}, {-0.2, 0.3}};
        Files.writeString(scratch.resolve("shots.csv"), "event,x,y,z,origin_time\nA,0,0,0,0\nB,0,0,0,\n");
        Files.writeString(
                scratch.resolve("picks.csv"),
                IntStream.range(0, 2 * late.length)
                        .mapToObj(at -> "AB".charAt(at % 2) + ",S" + at / 2 + ",P," + 5 * Math.cos(at - at % 2) + ","
                                + 5 * Math.sin(at - at % 2) + ",0," + (1 + late[at / 2][at % 2]) + "\n")
                        .collect(Collectors.joining("", HEADER, "")));
        Path run = Sonde.run(
                uniformProblem(),
                scratch.resolve("run"),
                "model.shots=shots.csv",
                "model.station_sd_p=uniform(0.05, 0.65)",
                "prior.sd=1e-6",
                "noise.sd=0.03",
                "noise.distribution=student-t(4)",
                "stop.steps=4000");
        double[] sums = new double[4];
        for (int at = 0; at < 60 * 80; at++) {
            double sd = 0.055 + 0.01 * (at % 60);
            double time = -0.2 + 0.005 * (at - at % 60) / 60;
            double weight = 1;
            double term = 0;
            for (double[] picks : late) {
                double mass = 0;
                term = 0;
                for (double delay = -0.6; delay < 1; delay += 0.01) {
                    double density = Math.exp(-delay * delay / (2 * sd * sd))
                            / sd
                            * studentT((picks[0] - delay) / 0.03)
                            * studentT((picks[1] - time - delay) / 0.03);
                    mass += density;
                    term += density * delay;
                }
                weight *= mass;
                term /= mass;
            }
            Dense.addMultiple(sums, weight, new double[] {term, sd, time, 1});
        }
        Csv draws = Csv.of(Sonde.draws(run));
        assertThat(sums[0] / sums[3]).as("the mean lies between the modes").isBetween(-0.15, 0.25);
        assertMeans(
                new double[][] {draws.column("delay_p.S4"), draws.column("station_sd_p"), draws.column("origin_time.B")
                },
                Dense.times(1 / sums[3], sums));
    }

    /** With four degrees of freedom, up to a factor. */
    private static double studentT(double score) {
        double base = 1 + score * score / 4;
        return 1 / (base * base * Math.sqrt(base));
    }

    /** A shot with one pick and no origin time says nothing, so the run's draws are of the prior. */
    @Test
    void locateAveragesOverTheRunsVelocities() throws IOException {
        Files.writeString(scratch.resolve("picks.csv"), HEADER + "shot,far,P,0,0,0,1\n");
        Files.writeString(scratch.resolve("shots.csv"), "event,x,y,z\nshot,3,0,0\n");
        Path run = Sonde.run(
                uniformProblem(),
                scratch.resolve("run"),
                "model.shots=shots.csv",
                "model.station_sd_p=0",
                "stop.steps=400");
        Csv located = Csv.of(Sonde.call("locate", run, "--data", oneEvent("new.csv"))
                .expect(0)
                .out());
        double[] exact = quadrature(new double[1], false);
        for (int axis = 0; axis < 3; axis++) {
            String name = "xyz".substring(axis, axis + 1);
            assertThat(located.column(name)[0])
                    .as(name)
                    .isCloseTo(exact[axis], within(4.5 * located.column(name + "_sd")[0] / Math.sqrt(400)));
        }
        double sd = Math.sqrt(exact[3] - exact[2] * exact[2]);
        assertThat(located.column("z_sd")[0]).isCloseTo(sd, within(4.5 * sd / Math.sqrt(2 * 400)));
        Path shear = Files.writeString(
                scratch.resolve("shear.csv"),
                Files.readString(scratch.resolve("new.csv")).replace("S2,P", "S2,S"));
        assertThat(Sonde.call("locate", run, "--data", shear).expect(2).err())
                .contains("shear.csv:4", "no picks of this phase");
    }

    @Test
    void theExampleResumesUpdatesAndWritesItsResults() throws IOException {
        Path problem = Checkout.example("earthquakes");
        String[] brief = {"sampler.chains=2", "sampler.warmup=30", "stop.steps=20"};
        Path whole = Sonde.run(problem, scratch.resolve("whole"), brief);
        Path parts = Sonde.run(problem, scratch.resolve("parts"), brief[0], brief[1], "stop.steps=7");
        Sonde.call("resume", parts, "--quiet", "--threads", 1, "--set", brief[2])
                .expect(0);
        assertThat(Sonde.draws(parts)).isEqualTo(Sonde.draws(whole));
        assertThat(Csv.read(whole.resolve("events.csv")).header())
                .startsWith("event", "x", "y", "z", "origin_time", "x_sd", "x_q05", "x_q95");
        assertThat(Csv.read(whole.resolve("stations.csv")).column("delay")).isNotEmpty();
        assertThat(Files.readString(whole.resolve("report.html")))
                .contains("data-figure=\"hypocentres\"", "data-figure=\"station-terms\"")
                .doesNotContain("NaN");
        Sonde.call("export", whole, "--format", "arviz", "--to", scratch.resolve("run.zarr"))
                .expect(0);
        assertThat(scratch.resolve("run.zarr/posterior/local")).exists();
        assertThat(Sonde.call("compare", whole).expect(0).err()).contains("No evidence is given");
        Path all = scratch.resolve("all");
        Sonde.call("update", whole, "--data", problem.resolveSibling("new-picks.csv"), "--out", all, "--quiet")
                .expect(0);
        Csv events = Csv.read(all.resolve("events.csv"));
        Csv truth = Csv.read(problem.resolveSibling("truth-events.csv"));
        assertThat(events.rows()).hasSameSizeAs(truth.rows());
        assertThat(Sample.of(Arrays.stream(Dense.plus(events.column("x"), -1, truth.column("x")))
                                .map(Math::abs)
                                .toArray())
                        .quantile(0.5))
                .isLessThan(2 * Sample.mean(events.column("x_sd")));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "sampler.method=laplace",
                "sampler.method=transport",
                "sampler.temperatures=3",
                "surrogate.kind=chaos",
                "sampler.prior_only=true",
                "noise.shared.station=0.1",
                "noise.relative=0.01",
                "forecasts.depth.threshold=1"
            })
    void whatDoesNotCombineIsRefused(String override) {
        assertThat(Sonde.call("check", Checkout.example("earthquakes"), "--set", override)
                        .expect(2)
                        .err())
                .contains("cannot be used with");
    }
}
