package sonde.engine.problem;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.api.ForwardModel;
import sonde.api.ModelOutage;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Experiment;
import sonde.formats.problem.Problem;
import sonde.formats.results.Json;
import sonde.inference.RandomStream;
import sonde.inference.SamplingFailure;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.plan.Planner;
import sonde.inference.posterior.Field;
import sonde.inference.posterior.FieldPrior;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.Observations;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.PriorDraws;
import sonde.inference.posterior.Target;
import sonde.models.ModelProvider;

/** What Sonde understood of a problem. */
public final class Check {
    private static final int PRIOR_DRAWS = 4000;
    private static final int MIN_DRAWS = 320;

    /** Multiplications, roughly, in making the prior's draws. */
    private static final double MAX_WORK = 5e8;

    private static final int CELLS_A_DRAW = 16;
    private static final int LANES = 16;
    private static final long TIMING_NANOS = TimeUnit.SECONDS.toNanos(2);

    private Check() {}

    /** Where fields or data sets have names, the top of the report tells of the first, and {@code fields} and {@code datasets} of each. */
    public static ObjectNode of(Inversion inversion) {
        Problem problem = inversion.problem();
        ObjectNode report = Json.object().put("title", problem.title());
        putData(report, inversion);
        putField(report, inversion);
        report.put("observations", inversion.observations())
                .put("modes", inversion.layout().modes())
                .put("captured_variance", inversion.capturedVariance())
                .put("method", problem.sampling().method())
                .put("surrogate", problem.sampling().surrogate().kind().label())
                .put("chains", problem.sampling().chains())
                .put("planned_method", inversion.choices().method());
        for (Inversion each : problem.experiment().fieldName().isEmpty() ? List.<Inversion>of() : inversion.byField()) {
            putField(
                    report.withObjectProperty("fields")
                            .putObject(each.problem().experiment().fieldName()),
                    each);
        }
        for (Inversion each :
                problem.experiment().dataName().isEmpty() ? List.<Inversion>of() : inversion.byDataset()) {
            putData(
                    report.withObjectProperty("datasets")
                            .putObject(each.problem().experiment().dataName()),
                    each);
        }
        inversion
                .outline()
                .forecasts()
                .forEach(some -> some.all()
                        .forEach(forecast ->
                                report.withArrayProperty("forecasts").add(forecast.name())));
        ObjectNode priors = report.putObject("priors");
        for (Inversion each : inversion.byField()) {
            String name = each.problem().experiment().fieldName();
            each.problem()
                    .fieldPrior()
                    .parameters(each.derived())
                    .forEach((key, text) -> priors.put(name.isEmpty() ? key : key + "_" + name, text));
        }
        Stream.concat(
                        Stream.concat(
                                inversion.outline().scalars().stream(), problem.experiment().locals().sds().stream()),
                        inversion.byDataset().stream()
                                .flatMap(each -> each.data().noise().parameters().stream())
                                .filter(parameter -> parameter.prior().inferred()
                                        || parameter.prior().median() != 0))
                .forEach(parameter ->
                        priors.put(parameter.name(), parameter.prior().toString()));
        inversion.defaultPriors().forEach(report.putObject("defaults")::put);
        Json.putWarnings(report, inversion.setup().warnings());
        return report;
    }

    private static void putData(ObjectNode report, Inversion inversion) {
        Experiment experiment = inversion.problem().experiment();
        DataSet data = experiment.data();
        report.put("model", data.model().kind())
                .put("data", data.table().file())
                .put("rows", data.rows())
                .put("observations", inversion.data().observations().fitted().length);
        putColumns(report, data, Models.isOutside(experiment));
    }

    private static void putField(ObjectNode report, Inversion inversion) {
        Problem problem = inversion.problem();
        FieldPrior prior = inversion.field().prior();
        report.put("cells", prior.cells())
                .put("modes", prior.modes())
                .put("captured_variance", prior.capturedVariance())
                .put("kernel", problem.fieldPrior().label());
        problem.fieldPrior().figures(inversion.derived()).forEach((name, figure) -> report.set(name, Json.of(figure)));
        Sample property = priorProperty(inversion);
        report.putObject("prior_range")
                .put("property", problem.experiment().property())
                .put("units", problem.units())
                .put("q05", Json.number(property.quantile(0.05)))
                .put("q50", Json.number(property.quantile(0.5)))
                .put("q95", Json.number(property.quantile(0.95)));
    }

    /** An outside model is handed every column. */
    private static void putColumns(ObjectNode report, DataSet data, boolean outside) {
        ObjectNode columns = report.putObject("columns");
        data.columns().keySet().stream().filter(data::isNumeric).forEach(name -> {
            Sample values = Sample.of(
                    Arrays.stream(data.written(name)).filter(Double::isFinite).toArray());
            columns.putObject(name)
                    .put("min", Json.number(values.quantile(0)))
                    .put("max", Json.number(values.quantile(1)));
        });
        ArrayNode ignored = report.putArray("ignored_columns");
        List<String> names = data.table().names();
        IntStream.range(0, names.size())
                .filter(column -> !outside && !data.columns().containsValue(column))
                .mapToObj(names::get)
                .forEach(ignored::add);
    }

    /** The property over the prior and the active cells. */
    private static Sample priorProperty(Inversion inversion) {
        Layout layout = inversion.layout();
        Field field = inversion.field();
        KernelPath path = inversion.plan().setting().path();
        int[] active = IntStream.range(0, field.cells())
                .filter(inversion.problem().experiment().active())
                .toArray();
        double work = (double) layout.modes() * (field.cells() + layout.modes() * layout.modes() / 8.0);
        int blocks = (int) Math.max(Math.min(PRIOR_DRAWS, MAX_WORK / work), MIN_DRAWS) / LANES;
        double[][] draws = PriorDraws.of(layout, path, blocks * LANES);
        FieldPrior.Worker synthesis = field.prior().worker(layout, path);
        RandomStream random = new RandomStream(0, RandomStream.Purpose.SETUP, 2);
        double[] fields = new double[field.cells() * LANES];
        double[] values = new double[draws.length * CELLS_A_DRAW];
        for (int first = 0; first < draws.length; first += LANES) {
            synthesis.latent(Blocks.of(draws, first, LANES), LANES, 0, fields);
            for (int k = 0; k < LANES * CELLS_A_DRAW; k++) {
                values[first * CELLS_A_DRAW + k] = fields[active[random.index(active.length)] * LANES + k % LANES];
            }
        }
        field.transform().toProperty(values);
        return Sample.of(values);
    }

    /** Solves the prior's median field, and adds a rough cost of the run. A fast built-in model is timed on further fields. */
    public static void addCost(ObjectNode report, Inversion inversion) {
        Target target = inversion.target();
        KernelPath path = inversion.plan().setting().path();
        double[][] draws = PriorDraws.of(target.layout(), path, LANES);
        try {
            long start = System.nanoTime();
            double[] median =
                    new Predictor(target, path, 1).predict(target.layout().inputCentres());
            double first = (System.nanoTime() - start) / 1e9;
            double best = Math.min(first, first * 1e9 < TIMING_NANOS ? secondsOnceStarted(inversion) : first);
            // A fast model shows its speed only in blocks, and once it has been compiled.
            Predictor predictor = new Predictor(target, path, LANES);
            while (!inversion.isOutside() && System.nanoTime() - start + best * LANES * 1e9 < TIMING_NANOS) {
                long before = System.nanoTime();
                predictor.predictEach(draws);
                best = Math.min(best, (System.nanoTime() - before) / 1e9 / LANES);
            }
            long solves = Planner.solves(inversion.choices(), inversion.request(), target.layout());
            Observations data = inversion.data().observations();
            double misfit = Math.sqrt(Arrays.stream(data.fitted())
                    .mapToDouble(row -> Math.pow(data.values()[row] - median[row], 2))
                    .average()
                    .orElse(0));
            report.putObject("cost")
                    .put("solved", Double.isFinite(misfit))
                    .put("rms_misfit", Json.number(misfit))
                    .put("solve_seconds", best)
                    .put("projected_solves", solves)
                    .put(
                            "projected_seconds",
                            best * (double) solves / Runtime.getRuntime().availableProcessors());
        } catch (ModelOutage e) {
            throw new SamplingFailure(e);
        }
    }

    /** Times a model that keeps running between solves, without the cost of starting it. Infinity for any other. */
    private static double secondsOnceStarted(Inversion inversion) {
        Experiment experiment = inversion.problem().experiment();
        ExperimentSurvey survey = new ExperimentSurvey(inversion.outline().modelOf(experiment), warning -> {});
        ModelProvider provider = Models.provider(experiment);
        double best = Double.POSITIVE_INFINITY;
        if (!provider.keepsRunning(survey) || inversion.outline().models().size() > 1) {
            return best;
        }
        Target target = inversion.target();
        KernelPath path = inversion.plan().setting().path();
        ForwardModel model = provider.prepare(survey, path).get();
        AutoCloseable closer = model instanceof AutoCloseable closeable ? closeable : () -> {};
        try (closer) {
            Predictor predictor =
                    new Predictor(target.with(List.of(target.datasets().get(0).with(() -> model))), path, 1);
            long start = System.nanoTime();
            for (double[] draw : PriorDraws.of(target.layout(), path, LANES)) {
                long before = System.nanoTime();
                predictor.predict(draw);
                best = Math.min(best, (System.nanoTime() - before) / 1e9);
                if (System.nanoTime() - start > TIMING_NANOS) {
                    break;
                }
            }
        } catch (Exception e) {
            // The median field has been solved, so a failure on another only ends the timing.
            return best;
        }
        return best;
    }
}
