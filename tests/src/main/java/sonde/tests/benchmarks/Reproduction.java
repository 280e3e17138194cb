package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.NormOps_DDRM;
import sonde.engine.results.Results;
import sonde.engine.results.Snapshot;
import sonde.formats.problem.KernelField;
import sonde.inference.Figures;
import sonde.inference.diagnostics.Marginal;
import sonde.inference.diagnostics.Sample;
import sonde.inference.distribution.Distribution;
import sonde.inference.linalg.Dense;
import sonde.inference.method.surrogate.SparseGrid;
import sonde.inference.method.surrogate.SurrogateState;
import sonde.inference.posterior.Layout;
import sonde.inference.prior.Basis;
import sonde.ops.chart.Figure;
import sonde.ops.chart.Scale;

/** Regenerates docs/reproduction.md's tables and figures. Name parts as arguments to do only those. */
public final class Reproduction {
    /** The paper's chain of a million steps after a quarter of a million, shared among 16 chains. */
    private static final List<String> DIFFUSION_CHAIN =
            List.of("sampler.chains=16", "sampler.warmup=15625", "sampler.adapt=1563", "stop.steps=62500");
    /** The cells above the deepest receiver of the seismic cases. */
    private static final int LIT_CELLS = 230;

    private final Cases cases;

    private interface Part {
        void make() throws IOException;
    }

    private Reproduction(Cases cases) {
        this.cases = cases;
    }

    public static void main(String[] arguments) throws IOException {
        try (Cases cases = new Cases()) {
            Reproduction paper = new Reproduction(cases);
            Map<String, Part> parts = new LinkedHashMap<>();
            parts.put("table", PriorFigures::table);
            parts.put("spectra", PriorFigures::spectra);
            parts.put("covariance", PriorFigures::covarianceErrors);
            parts.put("levels", paper::levels);
            parts.put("sensitivity", paper::sensitivity);
            parts.put("chains", paper::chains);
            parts.put("lengths", paper::lengths);
            parts.put("prior", paper::priorRecovery);
            for (String name : arguments.length > 0 ? List.of(arguments) : parts.keySet()) {
                Objects.requireNonNull(parts.get(name), "the parts are " + parts.keySet())
                        .make();
            }
        }
    }

    private Inverted invert(String name, List<String> common, String... more) {
        return Inverted.of(
                cases, name, Stream.concat(common.stream(), Arrays.stream(more)).toArray(String[]::new));
    }

    private void levels() throws IOException {
        Page page = new Page(
                "levels",
                "Case",
                "Level",
                "Grid points",
                "Error over the prior",
                "Error over noise at the posterior",
                "Importance ESS of 300",
                "Trusted");
        for (String name : List.of("diffusion-precise", "seismic")) {
            for (int level = 1; level <= (name.equals("seismic") ? 3 : 5); level++) {
                levelRow(page, "`" + name + "`", name, level);
            }
        }
        Path near = Files.write(
                cases.freshFolder(),
                Files.readAllLines(Cases.folder("seismic").resolve("picks.csv")).stream()
                        .filter(line -> line.matches("(source_x|100|200),.*"))
                        .toList());
        levelRow(page, "`seismic`, its two nearest shots", "seismic", 3, "data.file=" + near);
        page.save();
    }

    private void levelRow(Page page, String label, String name, int level, String... more) {
        Results results = cases.run(
                name,
                Stream.concat(
                                Stream.of("surrogate.level=" + level, "sampler.warmup=375", "stop.steps=400"),
                                Arrays.stream(more))
                        .toArray(String[]::new));
        SurrogateState state = results.snapshot().surrogate().orElseThrow();
        page.row(
                label,
                level,
                Figures.count(
                        (long) SparseGrid.size(results.inversion().layout().inputs(), level)),
                Figures.rounded(100 * state.priorError(), 2) + "%",
                state.trust().errorOverNoise(),
                Figures.ess(state.trust().essShare() * state.trust().solves()),
                state.trust().passes() ? "yes" : "no");
    }

    private void sensitivity() throws IOException {
        Inverted exact = invert("diffusion-precise", List.of("stop.ess=10000"));
        int cells = exact.truth().length;
        Page page = new Page("sensitivity", "Change", "From the unchanged median", "From the truth");
        page.row("none", 0, exact.distanceTo(exact.truth(), cells));
        Figure figure = Inverted.figure(4, 220);
        for (String change : List.of(
                "surrogate.level=1",
                "surrogate.level=2",
                "surrogate.level=3",
                "surrogate.level=5",
                "field.modes=3",
                "field.modes=4",
                "field.modes=6",
                "field.modes=12")) {
            Inverted changed = invert("diffusion-precise", List.of("stop.steps=1000"), change);
            page.row(
                    "`" + change + "`",
                    changed.distanceTo(exact.field("q50"), cells),
                    changed.distanceTo(exact.truth(), cells));
            changed.draw(figure, change, Scale.between("diffusivity", 0, 3.5));
        }
        for (int order : new int[] {3, 7, 15}) {
            double[] median = medianUnderExpandedPrior(exact.results(), order);
            page.row(
                    "Σ expanded to order " + order,
                    exact.distanceTo(median, cells),
                    Inverted.distance(median, exact.truth(), cells));
        }
        page.save();
        Page.save("sensitivity", figure);
    }

    /** The exact draws, weighted to the prior that the paper's expansions of Σ^−½ and log det Σ define. */
    private static double[] medianUnderExpandedPrior(Results results, int order) {
        Layout layout = results.inversion().layout();
        Layout.Span span = layout.spans().get(0);
        Basis basis = Cases.basis(results.inversion());
        Distribution length = ((KernelField) results.inversion().problem().fieldPrior())
                .prior()
                .length();
        CovarianceChaos expanded = new CovarianceChaos(basis, length, order, PriorFigures.RIDGE);
        CovarianceChaos exact = new CovarianceChaos(basis, length, 0, 0);
        double[][] draws = results.draws().spread(0, 16_384);
        double[] weights = Arrays.stream(draws)
                .mapToDouble(draw -> {
                    ToDoubleFunction<CovarianceChaos.Value> logDensity = value -> -0.5 * value.logDeterminant()
                            - 0.5
                                    * basis.meanVariance()
                                    / span.variance().of(draw)
                                    * Math.pow(
                                            NormOps_DDRM.normF(CommonOps_DDRM.mult(
                                                    value.inverseRoot(),
                                                    new DMatrixRMaj(Arrays.copyOf(draw, layout.modes())),
                                                    null)),
                                            2);
                    double at = span.lengths().get(0).of(draw);
                    return Math.exp(logDensity.applyAsDouble(expanded.expanded(at))
                            - logDensity.applyAsDouble(exact.exact(at)));
                })
                .toArray();
        double[][] fields = results.fieldsOf(draws);
        return IntStream.range(0, fields[0].length)
                .mapToDouble(cell -> {
                    double left = Arrays.stream(weights).sum() / 2;
                    for (int k : IntStream.range(0, draws.length)
                            .boxed()
                            .sorted(Comparator.comparingDouble(i -> fields[i][cell]))
                            .toList()) {
                        left -= weights[k];
                        if (left <= 0) {
                            return fields[k][cell];
                        }
                    }
                    return Double.NaN;
                })
                .toArray();
    }

    private void chains() throws IOException {
        Page page = new Page(
                "chains",
                "Case",
                "Method",
                "Steps in all",
                "Acceptance",
                "Multivariate ESS",
                "Paper",
                "Least ESS",
                "Converged");
        Page coordinates = new Page("coordinates", "", "Change of measure", "Change of coordinates", "Projected truth");
        Figure figure = Inverted.figure(4, 240);
        for (String name : List.of("diffusion-sin", "diffusion-step")) {
            List<Inverted> both = Stream.of("adaptive-metropolis", "change-of-coordinates")
                    .map(method -> invert(name, DIFFUSION_CHAIN, "sampler.method=" + method))
                    .toList();
            for (Inverted run : both) {
                chainRow(page, name, run, "10,000");
                run.draw(
                        figure,
                        name.replace("diffusion-", "") + ", "
                                + run.results().snapshot().method(),
                        Scale.between("diffusivity", 0, 4));
            }
            if (name.equals("diffusion-sin")) {
                coordinateRows(coordinates, both);
            }
        }
        chainRow(
                page,
                "seismic",
                invert(
                        "seismic",
                        List.of(
                                "sampler.method=adaptive-metropolis",
                                "surrogate.kind=adaptive",
                                "sampler.chains=16",
                                "sampler.warmup=62500",
                                "sampler.adapt=3125",
                                "stop.steps=312500")),
                "6,000");
        chainRow(page, "diffusion-sin", invert("diffusion-sin", List.of("stop.steps=1000")), "");
        chainRow(page, "seismic", invert("seismic", List.of("stop.steps=1000")), "");
        page.save();
        coordinates.save();
        Page.save("diffusion", figure);
    }

    private static void chainRow(Page page, String name, Inverted run, String paper) {
        Snapshot end = run.results().snapshot();
        page.row(
                "`" + name + "`",
                "`" + end.method() + "`",
                Figures.count(end.steps() * end.chains()),
                Figures.percent(end.acceptance()),
                Figures.ess(run.convergence().multivariateEss()),
                paper,
                Figures.ess(run.convergence().minEss()),
                run.verdict());
    }

    private static void coordinateRows(Page page, List<Inverted> both) {
        Layout layout = both.get(0).results().inversion().layout();
        Basis basis = Cases.basis(both.get(0).results().inversion());
        DMatrixRMaj projected = Dense.leastSquares(
                DMatrixRMaj.wrap(basis.cells(), basis.modes(), basis.shapes()),
                new DMatrixRMaj(
                        Arrays.stream(both.get(0).truth()).map(Math::log).toArray()));
        for (int row = 0; row < layout.dimension(); row++) {
            int own = row;
            List<String> found = both.stream()
                    .map(run -> run.convergence().marginals().get(own))
                    .map(marginal -> String.format(Locale.ROOT, "%.3f ± %.3f", marginal.mean(), marginal.sd()))
                    .toList();
            page.row(
                    layout.name(row),
                    found.get(0),
                    found.get(1),
                    row < basis.modes() ? String.format(Locale.ROOT, "%.3f", projected.get(row)) : "");
        }
    }

    private void lengths() throws IOException {
        Page page = new Page(
                "lengths",
                "Case",
                "Length",
                "Posterior of the length, 5–95%",
                "Error of ln v",
                "Mean sd of ln v",
                "Truth in the 5–95% band",
                "Converged");
        Figure figure = Inverted.figure(4, 330);
        for (String name : List.of("seismic-smooth", "seismic-rough")) {
            for (String length : List.of("uniform(10, 100)", "10", "36", "80")) {
                Inverted run = invert(
                        name,
                        List.of("sampler.method=transport", "field.tail_modes=60", "stop.max_steps=4000"),
                        "prior.length=" + length);
                JsonNode found = run.results().summary().at("/parameters/length");
                String label = found.isMissingNode() ? length : "inferred";
                page.row(
                        "`" + name + "`",
                        label,
                        found.isMissingNode()
                                ? ""
                                : Math.round(found.path("q05").asDouble()) + "–"
                                        + Math.round(found.path("q95").asDouble()),
                        run.distanceTo(run.truth(), LIT_CELLS),
                        Sample.mean(Arrays.copyOf(run.field("latent_sd"), LIT_CELLS)),
                        run.coverage(LIT_CELLS),
                        run.verdict());
                run.draw(figure, name.replace("seismic-", "") + ", l " + label, Scale.between("velocity", 1000, 3200));
            }
        }
        page.save();
        Page.save("seismic", figure);
    }

    private void priorRecovery() throws IOException {
        Page page = new Page("prior-recovery", "Method", "5%", "50%", "95%", "ESS of the length", "Converged");
        page.row("The prior", 14.5, 55, 95.5, "", "");
        for (String method : Calibration.methods()) {
            Inverted run = invert(
                    "seismic",
                    List.of("sampler.prior_only=true", "sampler.chains=16", "stop.max_steps=100000"),
                    "sampler.method=" + method);
            Marginal length = run.convergence()
                    .marginals()
                    .get(run.results()
                            .inversion()
                            .layout()
                            .spans()
                            .get(0)
                            .lengths()
                            .get(0)
                            .row());
            page.row(
                    "`" + method + "`",
                    length.q05(),
                    length.q50(),
                    length.q95(),
                    Figures.ess(length.essBulk()),
                    run.verdict());
        }
        page.save();
    }
}
