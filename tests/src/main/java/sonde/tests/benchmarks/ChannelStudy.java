package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import sonde.api.ModelOutage;
import sonde.formats.SourceFile;
import sonde.formats.snapshots.ImageFile;
import sonde.formats.snapshots.SnapshotFile;
import sonde.inference.Figures;
import sonde.inference.snesim.Extent;
import sonde.inference.snesim.Image;
import sonde.inference.snesim.Snesim;
import sonde.ops.chart.ColourMap;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Panel;
import sonde.ops.chart.Scale;

/** Writes the tables and figures of docs/reproduction.md that concern channelled rock. Its arguments are the parts wanted; by default all. */
public final class ChannelStudy {
    static final String EXAMPLE = "channels";
    static final Extent EXTENT = Extent.of(32, 32);
    static final double HOST = StrictMath.log(1000);
    static final double CHANNEL = StrictMath.log(10);

    private ChannelStudy() {}

    public static void main(String[] parts) throws IOException, ModelOutage {
        Predicate<String> wanted = part -> parts.length == 0 || List.of(parts).contains(part);
        try (Cases cases = new Cases()) {
            Path image = Cases.folder(EXAMPLE).resolve("image.csv");
            double[][] codes = simulate(image, 1, 1000);
            // The same snapshots as the example simulates, so that each run need not.
            Path file = cases.freshFolder();
            try (Writer out = Files.newBufferedWriter(file)) {
                SnapshotFile.write(out, codes, EXTENT, false);
            }
            String snapshots = "prior.snapshots=" + file;
            if (wanted.test("prior")) {
                ChannelPriors.write(latent(codes), latent(simulate(image, 2, 64)));
            }
            if (wanted.test("langevin")) {
                ChannelWalks.write(snapshots);
            }
            if (wanted.test("samplers")) {
                samplers(cases, snapshots);
            }
            if (wanted.test("truths")) {
                ChannelTruths.write(cases, snapshots, latent(codes), latent(simulate(image, 2, 5)));
            }
        }
    }

    static double[][] simulate(Path file, long seed, int count) {
        Image image = ImageFile.read(SourceFile.read(file), EXTENT, code -> code, warning -> {});
        return new Snesim(image, EXTENT, image.proportions()).snapshots(seed, count);
    }

    static double[][] latent(double[][] codes) {
        return Arrays.stream(codes)
                .map(own -> Arrays.stream(own)
                        .map(code -> code == 0 ? HOST : CHANNEL)
                        .toArray())
                .toArray(double[][]::new);
    }

    /** A latent value as a share of the way from the host to the channel. */
    static double channelled(double latent) {
        return (HOST - latent) / (HOST - CHANNEL);
    }

    /** The root mean square difference of two latent fields, as a share of the contrast. */
    static double distance(double[] first, double[] second) {
        return Math.sqrt(IntStream.range(0, first.length)
                        .mapToDouble(cell -> Math.pow(first[cell] - second[cell], 2))
                        .average()
                        .orElseThrow())
                / (HOST - CHANNEL);
    }

    static void map(Figure figure, String title, double[] shares) {
        Panel.Box box = figure.next(1).inner();
        double side = box.width() + Panel.Box.MARGINS_ACROSS / 3;
        figure.panel(new Panel.Box(box.left() - Panel.Box.MARGINS_ACROSS / 4, box.top(), side, side), title)
                .axes(Scale.between("", 0, EXTENT.columns()), Scale.between("", 0, EXTENT.rows()))
                .cells(
                        Arrays.stream(shares)
                                .mapToInt(share -> (int) Math.round(7 * Math.min(Math.max(share, 0), 1)))
                                .toArray(),
                        EXTENT.columns(),
                        ColourMap.PROBABILITY.palette(8));
    }

    /** The example as it stands, and then two other samplers for a fixed length. */
    private static void samplers(Cases cases, String snapshots) throws IOException {
        Page page = new Page(
                "channel-samplers",
                "Method",
                "Converged",
                "Core-seconds",
                "Solves",
                "Least ESS",
                "Greatest R-hat",
                "ESS per 1,000 solves",
                "ESS per core-second");
        row(page, cases, "`auto`, which takes `hmc`");
        row(page, cases, "`mala`", snapshots, "sampler.method=mala", "sampler.warmup=775", "stop.steps=2500");
        row(
                page,
                cases,
                "`adaptive-metropolis`",
                snapshots,
                "sampler.method=adaptive-metropolis",
                "sampler.warmup=2000",
                "stop.steps=4000");
        page.save();
    }

    private static double coreSeconds() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow().toMillis() / 1e3;
    }

    private static void row(Page page, Cases cases, String method, String... overrides) {
        double before = coreSeconds();
        JsonNode summary = cases.run(EXAMPLE, overrides).summary();
        double ess = summary.path("min_ess").asDouble();
        double seconds = coreSeconds() - before;
        long solves = summary.at("/evaluations/model").asLong();
        page.row(
                method,
                summary.path("converged").asBoolean() ? "yes" : "no",
                Figures.rounded(seconds, 2),
                Figures.count(solves),
                Figures.ess(ess),
                Figures.rhat(summary.path("max_rhat").asDouble()),
                Figures.rounded(1000 * ess / (double) solves, 2),
                Figures.rounded(ess / seconds, 2));
    }
}
