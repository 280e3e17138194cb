package sonde.tests.benchmarks;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.engine.problem.Inversion;
import sonde.engine.results.FaciesScore;
import sonde.engine.results.Results;
import sonde.engine.results.Score;
import sonde.engine.run.Engine;
import sonde.engine.run.Run;
import sonde.formats.results.Column;
import sonde.formats.results.ResultTables;
import sonde.inference.Figures;
import sonde.inference.RandomStream;
import sonde.inference.diagnostics.Convergence;
import sonde.inference.diagnostics.Sample;
import sonde.inference.kpca.KernelPca;
import sonde.inference.lanes.KernelPath;
import sonde.inference.linalg.Dense;
import sonde.ops.chart.Figure;
import sonde.storage.RunFolder;

/** Inverts fields that are not among the snapshots, under the learnt prior and under a Gaussian field. */
final class ChannelTruths {
    /** The noise's sd over the root mean square of the displacements, about as in the example. */
    private static final double NOISE = 0.4;

    private static final String[] SHORT_RUN = {
        "sampler.method=hmc", "sampler.chains=4", "sampler.warmup=375", "stop.steps=300"
    };

    private ChannelTruths() {}

    static void write(Cases cases, String snapshots, double[][] ensemble, double[][] truths)
            throws IOException, ModelOutage {
        Inversion example = Cases.prepare(ChannelStudy.EXAMPLE, snapshots);
        KernelPca map = (KernelPca) Cases.basis(example).map();
        Page page = new Page(
                "channel-truths",
                "Truth",
                "Prior",
                "Accuracy",
                "Brier score",
                "Miscalibration",
                "Mean's distance from the projected truth",
                "Least ESS",
                "Greatest R-hat");
        Figure figure = new Figure("channel-truths", 5, 205);
        Map<String, List<FaciesScore>> scores = new LinkedHashMap<>();
        try (Engine engine = new Engine(1)) {
            Results prior = run(cases, engine, snapshots, "sampler.prior_only=true", "stop.ess=4000");
            for (int k = 0; k < truths.length; k++) {
                String[] data = observe(example, truths[k], k, cases.freshFolder());
                double[] projected = map.project(truths[k], KernelPath.best());
                ChannelStudy.map(
                        figure,
                        "Truth " + (k + 1),
                        Arrays.stream(truths[k]).map(ChannelStudy::channelled).toArray());
                ChannelStudy.map(
                        figure,
                        "Projected",
                        Arrays.stream(projected).map(ChannelStudy::channelled).toArray());
                Map<String, Results> runs = new LinkedHashMap<>();
                runs.put("no data", prior);
                runs.put("kernel PCA", run(cases, engine, joined(SHORT_RUN, data, new String[] {snapshots})));
                runs.put("Gaussian field", run(cases, engine, joined(SHORT_RUN, data, gaussian(ensemble))));
                for (Map.Entry<String, Results> run : runs.entrySet()) {
                    Results results = run.getValue();
                    FaciesScore score = FaciesScore.of(results, truths[k]).orElseThrow();
                    scores.computeIfAbsent(run.getKey(), name -> new ArrayList<>())
                            .add(score);
                    Convergence convergence = results.snapshot().convergence();
                    row(
                            page,
                            Integer.toString(k + 1),
                            run.getKey(),
                            score,
                            Figures.rounded(
                                    ChannelStudy.distance(
                                            Score.of(results, exp(truths[k])).mean(), projected),
                                    2),
                            Figures.ess(convergence.minEss()),
                            Figures.rhat(convergence.maxRhat()));
                    ChannelStudy.map(
                            figure,
                            run.getKey(),
                            Arrays.stream(score.chances())
                                    .mapToDouble(chances -> chances[1])
                                    .toArray());
                }
            }
        }
        scores.forEach((name, all) -> row(page, "**all**", name, pooled(all), "", "", ""));
        page.save();
        Page.save("channel-truths", figure);
    }

    private static FaciesScore pooled(List<FaciesScore> all) {
        return new FaciesScore(
                all.stream().flatMap(score -> Arrays.stream(score.chances())).toArray(double[][]::new),
                all.stream().flatMapToInt(score -> Arrays.stream(score.truth())).toArray());
    }

    private static void row(Page page, String truth, String prior, FaciesScore score, String... rest) {
        Object[] cells = joined(
                new String[] {
                    truth,
                    prior,
                    Math.round(100 * score.accuracy()) + "%",
                    Figures.rounded(score.brier(), 2),
                    Figures.rounded(score.miscalibration(), 2)
                },
                rest);
        System.err.println(Arrays.toString(cells));
        page.row(cells);
    }

    private static String[] joined(String[]... parts) {
        return Arrays.stream(parts).flatMap(Arrays::stream).toArray(String[]::new);
    }

    private static double[] exp(double[] latent) {
        return Arrays.stream(latent).map(StrictMath::exp).toArray();
    }

    /** One thread keeps the four chains in one vector. */
    private static Results run(Cases cases, Engine engine, String... overrides) {
        AtomicReference<Results> results = new AtomicReference<>();
        try (Run run =
                Run.create(new RunFolder(cases.freshFolder()), Cases.prepare(ChannelStudy.EXAMPLE, overrides), 0)) {
            System.err.println(run.execute(engine, snapshot -> {}, results::set).path("evaluations"));
        }
        return Objects.requireNonNull(results.get());
    }

    /** Writes noisy displacements at the example's places, and gives the overrides that use them. */
    private static String[] observe(Inversion example, double[] truth, int number, Path file)
            throws IOException, ModelOutage {
        ForwardModel model = example.models().get();
        double[] clean = new double[model.outputs()];
        model.solve(new FieldBlock(1, exp(truth), Map.of()), clean);
        double sd = NOISE * Math.sqrt(Dense.dot(clean, 0, clean, clean.length) / clean.length);
        RandomStream random = new RandomStream(number, RandomStream.Purpose.RESULTS, 0);
        try (Writer out = Files.newBufferedWriter(file)) {
            ResultTables.byDatum(
                    out,
                    example.problem().experiment().data(),
                    List.of(new Column(
                            "value",
                            Arrays.stream(clean)
                                    .map(value -> value + sd * random.normal())
                                    .toArray())));
        }
        return new String[] {"data.file=" + file, "noise.sd=" + sd};
    }

    /** A field under the Gaussian (squared-exponential) kernel, with the snapshots' own mean, variance and lengths. */
    private static String[] gaussian(double[][] ensemble) {
        double[] all = Arrays.stream(ensemble).flatMapToDouble(Arrays::stream).toArray();
        double mean = Sample.mean(all);
        double sd = Sample.sd(all);
        double[] scores = Arrays.stream(all).map(value -> (value - mean) / sd).toArray();
        return new String[] {
            "prior.training_image=auto",
            "prior.count=auto",
            "prior.order=auto",
            "prior.kernel=squared-exponential",
            "field.modes=40",
            "prior.mean=" + mean,
            "prior.sd=" + sd,
            "prior.length={x=" + length(scores, 1) + ",y=" + length(scores, ChannelStudy.EXTENT.columns()) + "}"
        };
    }

    /** The lag at which the correlation along an axis falls to exp(−½). */
    private static double length(double[] scores, int stride) {
        int side = ChannelStudy.EXTENT.columns();
        double before = 1;
        for (int lag = 1; lag < side; lag++) {
            int own = lag;
            double correlation = IntStream.range(0, scores.length)
                    .filter(at -> at / stride % side + own < side)
                    .mapToDouble(at -> scores[at] * scores[at + own * stride])
                    .average()
                    .orElseThrow();
            if (correlation < Math.exp(-0.5)) {
                return lag - (Math.exp(-0.5) - correlation) / (before - correlation);
            }
            before = correlation;
        }
        return side;
    }
}
