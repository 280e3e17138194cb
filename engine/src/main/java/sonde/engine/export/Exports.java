package sonde.engine.export;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.engine.results.Results;
import sonde.engine.results.RunView;
import sonde.formats.InputException;
import sonde.formats.export.Identifiers;
import sonde.formats.export.VtkFile;
import sonde.formats.problem.Experiment;
import sonde.formats.results.Column;
import sonde.formats.results.ResultTables;
import sonde.formats.table.CsvWriter;
import sonde.inference.Figures;
import sonde.inference.posterior.Layout;
import sonde.protocol.Checkpoint;
import sonde.storage.AtomicFile;

/** Writes a run's draws for other programs. The bytes depend on the draws alone. */
public final class Exports {
    /** Chains are gathered from the store in groups that fit this, so memory does not grow with the run. */
    private static final long MAX_VALUES = 1 << 23;

    private static final int DEFAULT_FIELDS = 100;
    private static final int DEFAULT_PREDICTIONS = 1000;

    /** The times are 0, since an export depends on the draws alone. */
    private static final String STAN_FOOTER = """
        #\s
        #  Elapsed Time: 0 seconds (Warm-up)
        #                0 seconds (Sampling)
        #                0 seconds (Total)
        #\s
        """;

    private final RunView view;
    private final Layout layout;
    private final int chains;

    private final int[] rows;

    private interface DrawWriter {
        void write(int chain, long index, double[] draw) throws IOException;
    }

    /** Refuses a run that has no draws. */
    public Exports(RunView view) {
        view.requireDraws();
        this.view = view;
        this.layout = view.inversion().layout();
        this.chains = view.inversion().plan().setting().chains();
        this.rows = view.inversion().reportedRows();
    }

    /** One table, chain after chain, with chains and draws numbered from 1. */
    public void csv(Writer out) throws IOException {
        CsvWriter csv = new CsvWriter(out);
        csv.header(Stream.concat(Stream.of("chain", "draw"), Arrays.stream(rows).mapToObj(layout::name))
                .toList());
        byChain(
                0,
                chains,
                (chain, index, draw) -> writeValues(csv.number(chain + 1).number((double) index), draw));
    }

    /** A file for each chain, as CmdStan writes them, with the comments that its readers look for. CmdStanPy needs a warm-up, and takes fixed_param to mean that there is no metric. */
    public void stanCsv(Path folder) throws IOException {
        Files.createDirectories(folder);
        Checkpoint checkpoint = view.store().checkpoint();
        for (int c = 0; c < chains; c++) {
            int chain = c;
            AtomicFile.writeText(stanFile(folder, chain + 1), out -> {
                out.write(String.join(
                                "\n# ",
                                "# model = sonde",
                                "method = sample (Default)",
                                "  sample",
                                "    num_samples = " + checkpoint.step() / checkpoint.stride() * checkpoint.stride(),
                                "    num_warmup = 1",
                                "    save_warmup = 0",
                                "    thin = " + checkpoint.stride(),
                                "    algorithm = fixed_param",
                                "id = " + (chain + 1),
                                "random",
                                "  seed = " + view.inversion().plan().setting().seed())
                        + "\n");
                CsvWriter csv = new CsvWriter(out);
                csv.header(stanHeader());
                byChain(
                        chain,
                        chain + 1,
                        (same, index, draw) -> writeValues(csv.number(draw[layout.dimension()]), draw));
                out.write(STAN_FOOTER);
            });
        }
        // Readers take every file that matches, so those of an earlier export with more chains must go.
        int stale = chains + 1;
        while (Files.deleteIfExists(stanFile(folder, stale))) {
            stale++;
        }
    }

    private static Path stanFile(Path folder, int chain) {
        return folder.resolve("chain-" + chain + ".csv");
    }

    /** In Stan's files a dot marks an index, and other punctuation is not allowed. */
    private List<String> stanHeader() {
        Identifiers names = new Identifiers("chain", "draw", "xi");
        List<String> header = new ArrayList<>(List.of("lp__"));
        for (int row : rows) {
            header.add(
                    row < layout.modes() || row >= layout.dimension() - layout.stateRows()
                            ? layout.name(row).replace('-', '_')
                            : names.of(layout.name(row)));
        }
        return header;
    }

    /** Realisations of the property, a column each, spread evenly over the draws. */
    public void fields(Writer out, OptionalInt wanted) throws IOException {
        Results results = view.results();
        int count = count(wanted, DEFAULT_FIELDS, results.draws().count());
        ResultTables.byCell(out, experiment().domain().cells(), realisations(results, count));
    }

    /** The active cells with the columns of {@code field.csv} and {@code state.csv}, and as many realisations as are wanted. */
    public void vtk(Writer out, OptionalInt wanted) throws IOException {
        Results results = view.results();
        int count = count(wanted, 0, results.draws().count());
        List<Column> columns = new ArrayList<>(List.of(new Column("cell", cell -> cell)));
        columns.addAll(results.field());
        results.state().forEach(column -> columns.add(new Column("state_" + column.name(), column.values())));
        columns.addAll(realisations(results, count));
        VtkFile.write(
                out,
                view.inversion().problem().title(),
                experiment().domain(),
                experiment().active(),
                columns);
    }

    /** A Zarr folder with all the draws, and the fields and predictions of some. It replaces an earlier export. */
    public void arviz(Path folder, OptionalInt wanted) throws IOException {
        Checkpoint checkpoint = view.store().checkpoint();
        int count = count(
                wanted,
                Math.min(DEFAULT_PREDICTIONS, view.results().affordablePredictions()),
                checkpoint.step() / checkpoint.stride() * chains);
        ArvizExport.requireReplaceable(folder);
        DraftFolder.write(folder, new ArvizExport(view, count)::write);
    }

    private Experiment experiment() {
        return view.inversion().problem().experiment();
    }

    private static int count(OptionalInt wanted, int usual, long available) {
        int count = wanted.orElse((int) Math.min(usual, available));
        if (count > available) {
            throw new InputException(
                    "--draws " + count, "the run has only " + Figures.count(available) + " draws to choose from");
        }
        return count;
    }

    private List<Column> realisations(Results results, int count) {
        if (count == 0) {
            return List.of();
        }
        double[][] fields = results.fieldsOf(results.draws().spread(0, count));
        IntPredicate active = experiment().active();
        return IntStream.range(0, count)
                .mapToObj(k -> new Column("draw." + (k + 1), cell -> active.test(cell) ? fields[k][cell] : Double.NaN))
                .toList();
    }

    private void writeValues(CsvWriter csv, double[] draw) throws IOException {
        for (int row : rows) {
            csv.number(draw[row]);
        }
        csv.endRow();
    }

    /** The store holds steps of all chains, so each pass writes one chain as it goes and gathers the next few. */
    private void byChain(int from, int to, DrawWriter writer) throws IOException {
        Checkpoint checkpoint = view.store().checkpoint();
        int width = layout.drawWidth();
        long stride = checkpoint.stride();
        int gathered = (int) Math.min(MAX_VALUES / (checkpoint.step() / stride * width), chains);
        for (int next = from; next < to; next += 1 + gathered) {
            int first = next;
            int end = Math.min(first + 1 + gathered, to);
            List<double[]> held = new ArrayList<>();
            try {
                view.store().visitDraws((step, row) -> {
                    try {
                        writer.write(first, step / stride, Arrays.copyOfRange(row, first * width, (first + 1) * width));
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                    if (end > first + 1) {
                        held.add(Arrays.copyOfRange(row, (first + 1) * width, end * width));
                    }
                });
            } catch (UncheckedIOException e) {
                throw e.getCause();
            }
            for (int chain = first + 1, at = 0; chain < end; chain++, at += width) {
                for (int i = 0; i < held.size(); i++) {
                    writer.write(chain, i + 1L, Arrays.copyOfRange(held.get(i), at, at + width));
                }
            }
        }
    }
}
