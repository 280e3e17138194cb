package sonde.engine.export;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.formats.InputException;
import sonde.formats.export.Identifiers;
import sonde.formats.export.ZarrStore;
import sonde.formats.export.ZarrStore.Dimension;
import sonde.formats.export.ZarrStore.Group;
import sonde.formats.export.ZarrStore.Series;
import sonde.formats.problem.DataSet;
import sonde.formats.problem.Problem;
import sonde.formats.results.Json;
import sonde.inference.RandomStream;
import sonde.inference.field.Axis;
import sonde.inference.field.Domain;
import sonde.inference.field.Grid;
import sonde.inference.field.Mesh;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Layout;
import sonde.inference.posterior.NoiseModel;
import sonde.inference.posterior.Observations;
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
        data(store);
        fields(store, some);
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

    private void data(ZarrStore store) throws IOException {
        DataSet data = problem.experiment().data();
        Group observed = store.group("observed_data", attributes());
        numbered(observed, ROW, data.rows());
        observed.numbers(
                data.model().observedColumn(),
                ROW,
                view.inversion().target().observations().values(),
                Json.object());
        Group constant = store.group("constant_data", attributes());
        numbered(constant, ROW, data.rows());
        for (String name : data.columns().keySet()) {
            if (data.isNumeric(name) && !name.equals(data.model().observedColumn())) {
                constant.numbers(name, ROW, data.column(name), Json.object());
            }
        }
        if (data.has("group")) {
            constant.texts(
                    "group",
                    ROW,
                    IntStream.range(0, data.rows()).mapToObj(data::group).toList());
        }
        constant.integers(
                "fitted",
                ROW,
                IntStream.range(0, data.rows())
                        .mapToLong(row -> data.isFitted(row) ? 1 : 0)
                        .toArray());
    }

    private void fields(ZarrStore store, List<double[]> some) throws IOException {
        Group group = sampled(store, "posterior_field", picked);
        List<Dimension> axes = new ArrayList<>();
        Domain domain = problem.experiment().domain();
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
        ObjectNode about =
                Json.object().put("long_name", problem.experiment().model().property());
        if (!problem.units().isEmpty()) {
            about.put("units", problem.units());
        }
        Series field = group.series("field", shape(picked, axes), about);
        for (double[][] batch : batches(some, domain.count())) {
            add(field, results.fieldsOf(batch));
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
        Observations data = view.inversion().target().observations();
        NoiseModel.Predictive noise = view.inversion().data().noise().predictive(layout);
        Group group = sampled(store, "posterior_predictive", picked);
        Series predictive = group.series(
                problem.experiment().model().observedColumn(),
                shape(picked, List.of(numbered(group, ROW, data.rows()))),
                Json.object().put("noise_included", view.inversion().target().priorOnly() ? 0 : 1));
        RandomStream random =
                new RandomStream(view.inversion().plan().setting().seed(), RandomStream.Purpose.RESULTS, NOISE_ROUND);
        for (double[][] batch : batches(some, data.rows())) {
            double[][] solved = results.predictionsOf(batch);
            for (int k = 0; k < batch.length && !view.inversion().target().priorOnly(); k++) {
                Dense.addMultiple(solved[k], 1, noise.sample(batch[k], solved[k], random));
            }
            add(predictive, solved);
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

    private void add(Series series, double[][] batch) throws IOException {
        for (int from = 0; from < batch.length; from += chains) {
            series.add(Arrays.copyOfRange(batch, from, from + chains), 0);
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
