package sonde.engine.export;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import sonde.engine.problem.Inversion;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.formats.InputException;
import sonde.formats.export.Identifiers;
import sonde.formats.export.ZarrStore;
import sonde.formats.export.ZarrStore.Dimension;
import sonde.formats.export.ZarrStore.Group;
import sonde.formats.export.ZarrStore.Series;
import sonde.formats.problem.Arrivals;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Forecasts;
import sonde.formats.problem.Problem;
import sonde.formats.results.Json;
import sonde.inference.RandomStream;
import sonde.inference.comparison.LeaveOneOut;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Dataset;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Target;
import sonde.protocol.Checkpoint;

/**
 * A run as the groups that ArviZ expects, in Zarr. Fields and predictions are large and cost a solve each, so they are
 * given for some of the draws, under those draws' own numbers.
 */
final class ArvizExport {
    private static final String LIBRARY_KEY = "inference_library";
    private static final String LIBRARY = "sonde";
    private static final String ROW = "row";
    /** Fields and predictions are worked out in batches of about this many values. */
    private static final int MAX_VALUES = 1 << 23;
    /** Round 0 of the results' random numbers is that of the predictive bands. */
    private static final int NOISE_ROUND = 0x41525a;

    private final RunView view;
    private final Results results;
    private final Problem problem;
    private final Layout layout;
    private final int chains;
    private final long stride;
    /** The numbers of a chain's draws, from 1, and of those that get a field and predictions. */
    private final long[] all;

    private final long[] picked;

    /** Picks at least so many draws, as many from each chain. */
    ArvizExport(RunView view, int wanted) {
        Checkpoint checkpoint = view.store().checkpoint();
        this.view = view;
        this.results = view.results();
        this.problem = view.inversion().problem();
        this.layout = view.inversion().layout();
        this.chains = view.inversion().plan().setting().chains();
        this.stride = checkpoint.stride();
        long length = checkpoint.step() / stride;
        long each = (wanted - 1L) / chains + 1;
        this.all = LongStream.rangeClosed(1, length).toArray();
        this.picked = LongStream.range(0, each)
                .map(k -> (2 * k + 1) * length / (2 * each) + 1)
                .toArray();
    }

    /** Refuses a folder that holds anything but an earlier export. */
    static void requireReplaceable(Path folder) throws IOException {
        if (!Files.exists(folder)
                || ZarrStore.attributesOf(folder).path(LIBRARY_KEY).asText().equals(LIBRARY)) {
            return;
        }
        try (Stream<Path> entries = Files.list(folder)) {
            if (entries.findAny().isPresent()) {
                throw new InputException(
                        folder.toString(),
                        "this folder holds other files; give a new one, such as " + folder.resolve("run.zarr"));
            }
        }
    }

    void write(Path folder) throws IOException {
        ZarrStore store = new ZarrStore(folder, attributes());
        List<double[]> some = draws(store);
        Group observed = store.group("observed_data", attributes());
        Group constant = store.group("constant_data", attributes());
        for (Inversion each : view.inversion().byDataset()) {
            data(observed, constant, each);
        }
        for (Results each : results.byField()) {
            fields(store, each, some);
        }
        predictions(store, some);
        store.finish();
    }

    private ObjectNode attributes() {
        return Json.object()
                .put(LIBRARY_KEY, LIBRARY)
                .put("inference_library_version", view.inversion().setup().build())
                .put("title", problem.title())
                .put("method", results.snapshot().method())
                .put("seed", view.inversion().plan().setting().seed())
                .put("thin", stride)
                // NetCDF has no booleans, and people convert to it.
                .put("prior_only", view.inversion().target().priorOnly() ? 1 : 0)
                .put("converged", results.snapshot().converged() ? 1 : 0);
    }

    /** Writes every stored draw in one pass, and returns those picked, with the chains varying fastest. */
    private List<double[]> draws(ZarrStore store) throws IOException {
        Group group = sampled(store, "posterior", all);
        Identifiers names = new Identifiers("chain", "draw", "mode", "xi");
        int[] rows = layout.parameterRows();
        List<Series> parameters = new ArrayList<>();
        for (int row : rows) {
            ObjectNode about = Json.object()
                    .put("long_name", layout.name(row))
                    .put("prior", layout.prior(row).toString());
            parameters.add(group.series(names.of(layout.name(row)), shape(all, List.of()), about));
        }
        Series xi = group.series("xi", shape(all, List.of(numbered(group, "mode", layout.modes()))), Json.object());
        Optional<Series> eta = layout.stateRows() == 0
                ? Optional.empty()
                : Optional.of(group.series(
                        "eta", shape(all, List.of(numbered(group, "state_mode", layout.stateRows()))), Json.object()));
        Optional<Series> locals = layout.localRows() == 0 ? Optional.empty() : Optional.of(locals(group));
        Series lp = sampled(store, "sample_stats", all).series("lp", shape(all, List.of()), Json.object());
        List<double[]> some = new ArrayList<>();
        int width = layout.drawWidth();
        try {
            view.store().visitDraws((step, values) -> {
                double[][] byChain = new double[chains][];
                Arrays.setAll(byChain, c -> Arrays.copyOfRange(values, c * width, (c + 1) * width));
                try {
                    for (int i = 0; i < rows.length; i++) {
                        parameters.get(i).add(byChain, rows[i]);
                    }
                    xi.add(byChain, 0);
                    if (locals.isPresent()) {
                        locals.get().add(byChain, layout.inputs() - layout.localRows());
                    }
                    if (eta.isPresent()) {
                        eta.get().add(byChain, layout.dimension() - layout.stateRows());
                    }
                    lp.add(byChain, layout.dimension());
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
                if (Arrays.binarySearch(picked, step / stride) >= 0) {
                    some.addAll(List.of(byChain));
                }
            });
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
        return some;
    }

    /** One variable holds them all, along a coordinate of their names. */
    private Series locals(Group group) throws IOException {
        group.texts(
                "name",
                "name",
                IntStream.range(layout.inputs() - layout.localRows(), layout.inputs())
                        .mapToObj(layout::name)
                        .toList());
        return group.series("local", shape(all, List.of(new Dimension("name", layout.localRows()))), Json.object());
    }

    /** A name in the export, for a field or data set whose own name may be empty. */
    private static String named(String name, String owner) {
        return owner.isEmpty() ? name : name + "_" + owner;
    }

    private static void data(Group observed, Group constant, Inversion inversion) throws IOException {
        DataSet data = inversion.problem().experiment().data();
        String owner = inversion.problem().experiment().dataName();
        String row = named(ROW, owner);
        numbered(observed, row, data.rows());
        observed.numbers(
                named(data.model().observedColumn(), owner),
                row,
                inversion.data().observations().values(),
                Json.object());
        numbered(constant, row, data.rows());
        for (String name : data.columns().keySet()) {
            if (data.isNumeric(name) && !name.equals(data.model().observedColumn())) {
                constant.numbers(named(name, owner), row, data.column(name), Json.object());
            }
        }
        for (String name : data.arrivals().isPresent() ? Arrivals.LABELS : List.<String>of()) {
            int column = Objects.requireNonNull(data.columns().get(name));
            constant.texts(
                    named(name, owner),
                    row,
                    IntStream.range(0, data.rows())
                            .mapToObj(at -> data.table().text(at, column))
                            .toList());
        }
        if (data.has("group")) {
            constant.texts(
                    named("group", owner),
                    row,
                    IntStream.range(0, data.rows()).mapToObj(data::group).toList());
        }
        constant.integers(
                named("fitted", owner),
                row,
                IntStream.range(0, data.rows())
                        .mapToLong(at -> data.isFitted(at) ? 1 : 0)
                        .toArray());
    }

    private void fields(ZarrStore store, Results own, List<double[]> some) throws IOException {
        Problem part = own.inversion().problem();
        Group group = sampled(store, named("posterior_field", part.experiment().fieldName()), picked);
        List<Dimension> axes = new ArrayList<>();
        Domain domain = part.experiment().domain();
        if (domain instanceof Mesh mesh) {
            axes.add(cellsOf(mesh, group));
        }
        for (Axis axis : domain instanceof Grid grid ? grid.axes() : List.<Axis>of()) {
            double[] centres =
                    IntStream.range(0, axis.cells()).mapToDouble(axis::centre).toArray();
            group.numbers(
                    axis.name(),
                    axis.name(),
                    centres,
                    axis.name().equals("z") ? Json.object().put("positive", "down") : Json.object());
            // The first axis varies fastest, so it is the last dimension.
            axes.add(0, new Dimension(axis.name(), axis.cells()));
        }
        ObjectNode about = Json.object().put("long_name", part.experiment().property());
        if (!part.units().isEmpty()) {
            about.put("units", part.units());
        }
        Series field = group.series("field", shape(picked, axes), about);
        for (double[][] batch : batches(some, domain.count())) {
            add(field, own.fieldsOf(batch), 0);
        }
    }

    private static Dimension cellsOf(Mesh mesh, Group group) throws IOException {
        group.integers("cell", "cell", LongStream.range(0, mesh.count()).toArray());
        for (String name : mesh.axisNames()) {
            group.numbers(
                    name,
                    "cell",
                    Arrays.stream(mesh.cells().centres())
                            .mapToDouble(centre -> centre[mesh.axisNames().indexOf(name)])
                            .toArray(),
                    Json.object());
        }
        return new Dimension("cell", mesh.count());
    }

    private void predictions(ZarrStore store, List<double[]> some) throws IOException {
        Target target = view.inversion().target();
        Group group = sampled(store, "posterior_predictive", picked);
        List<Output> outputs = new ArrayList<>();
        for (Inversion each : view.inversion().byDataset()) {
            String owner = each.problem().experiment().dataName();
            Series series = group.series(
                    named(each.problem().experiment().model().observedColumn(), owner),
                    shape(
                            picked,
                            List.of(numbered(
                                    group, named(ROW, owner), each.data().rows()))),
                    Json.object().put("noise_included", target.priorOnly() ? 0 : 1));
            outputs.add(new Output(each.data(), 0, series, !target.priorOnly()));
        }
        addForecasts(store, outputs);
        List<Output> likelihoods = likelihoods(store);
        RandomStream random =
                new RandomStream(view.inversion().plan().setting().seed(), RandomStream.Purpose.RESULTS, NOISE_ROUND);
        for (double[][] batch : batches(some, target.observations().rows())) {
            double[][] all = results.predictionsOf(batch);
            for (Output output : likelihoods) {
                add(output.series(), LeaveOneOut.logDensities(target, output.rows(), batch, all), 0);
            }
            for (Output output : outputs) {
                double[][] solved = target.rowsOf(output.rows(), all);
                NoiseModel.Predictive noise = output.rows().noise().predictive(layout);
                for (int k = 0; k < batch.length && output.noisy(); k++) {
                    Dense.addMultiple(solved[k], 1, noise.sample(batch[k], solved[k], random));
                }
                add(output.series(), solved, output.first());
            }
        }
    }

    /** They are of the fitted rows alone, since ArviZ sums all that it is given. */
    private List<Output> likelihoods(ZarrStore store) throws IOException {
        List<Output> outputs = new ArrayList<>();
        List<Dataset> counted = view.inversion().target().counted();
        if (counted.isEmpty()) {
            return outputs;
        }
        Group group = sampled(store, "log_likelihood", picked);
        for (Inversion each : view.inversion().byDataset()) {
            int[] fitted = each.data().observations().fitted();
            if (fitted.length > 0) {
                String owner = each.problem().experiment().dataName();
                String row = named(ROW, owner);
                group.integers(
                        row, row, Arrays.stream(fitted).mapToLong(at -> at + 1L).toArray());
                Series series = group.series(
                        named(each.problem().experiment().model().observedColumn(), owner),
                        shape(picked, List.of(new Dimension(row, fitted.length))),
                        Json.object());
                outputs.add(new Output(each.data(), 0, series, false));
            }
        }
        return outputs;
    }

    /** A variable that holds some of the target's rows, from one of them on. */
    private record Output(Dataset rows, int first, Series series, boolean noisy) {}

    private void addForecasts(ZarrStore store, List<Output> outputs) throws IOException {
        List<Forecasts> all = view.inversion().outline().forecasts();
        if (all.isEmpty()) {
            return;
        }
        Group group = sampled(store, "predictions", picked);
        Identifiers names = new Identifiers("chain", "draw");
        for (Forecasts some : all) {
            for (int k = 0; k < some.all().size(); k++) {
                Forecasts.Forecast forecast = some.all().get(k);
                Series series = group.series(
                        names.of(forecast.name()),
                        shape(picked, List.of()),
                        Json.object().put("units", forecast.units()));
                outputs.add(new Output(view.inversion().target().dataset(some.datasetName()), k, series, false));
            }
        }
    }

    /** Each holds whole steps of all chains. */
    private List<double[][]> batches(List<double[]> some, int valuesEach) {
        int size = chains * Math.max(MAX_VALUES / valuesEach / chains, 1);
        List<double[][]> batches = new ArrayList<>();
        for (int from = 0; from < some.size(); from += size) {
            batches.add(some.subList(from, Math.min(from + size, some.size())).toArray(double[][]::new));
        }
        return batches;
    }

    private void add(Series series, double[][] batch, int first) throws IOException {
        for (int from = 0; from < batch.length; from += chains) {
            series.add(Arrays.copyOfRange(batch, from, from + chains), first);
        }
    }

    private Group sampled(ZarrStore store, String name, long[] draws) throws IOException {
        Group group = store.group(name, attributes());
        numbered(group, "chain", chains);
        group.integers("draw", "draw", draws);
        return group;
    }

    private List<Dimension> shape(long[] draws, List<Dimension> own) {
        return Stream.concat(
                        Stream.of(new Dimension("chain", chains), new Dimension("draw", draws.length)), own.stream())
                .toList();
    }

    private static Dimension numbered(Group group, String name, int size) throws IOException {
        group.integers(name, name, LongStream.rangeClosed(1, size).toArray());
        return new Dimension(name, size);
    }
}
