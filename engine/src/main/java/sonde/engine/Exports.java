package sonde.engine;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import sonde.formats.InputException;
import sonde.formats.results.Column;
import sonde.formats.results.ResultTables;
import sonde.formats.table.CsvWriter;
import sonde.inference.Figures;
import sonde.inference.posterior.Posterior;
import sonde.inference.sampling.Draws;
import sonde.protocol.Checkpoint;
import sonde.storage.AtomicFile;

/** Writes a run's draws for other programs. The bytes depend on the draws alone. */
public final class Exports {
    /** Chains are gathered from the store in groups that fit this, so memory does not grow with the run. */
    private static final long MOST_VALUES = 1 << 23;

    private static final int DEFAULT_FIELDS = 100;

    private final RunView view;
    private final Posterior posterior;
    private final int chains;
    /** The parameters, then ξ. */
    private final int[] rows;

    private interface DrawWriter {
        void write(int chain, long index, double[] draw) throws IOException;
    }

    /** Refuses a run that has no draws. */
    public Exports(RunView view) {
        view.requireDraws();
        this.view = view;
        this.posterior = view.inversion().posterior();
        this.chains = view.inversion().plan().setting().chains();
        this.rows = IntStream.concat(Arrays.stream(posterior.parameterRows()), IntStream.range(0, posterior.modes()))
                .toArray();
    }

    /** One table, chain after chain, with chains and draws numbered from 1. */
    public void csv(Writer out) throws IOException {
        CsvWriter csv = new CsvWriter(out);
        csv.header(Stream.concat(Stream.of("chain", "draw"), Arrays.stream(rows).mapToObj(posterior::name))
                .toList());
        byChain(
                0,
                chains,
                (chain, index, draw) -> writeValues(csv.number(chain + 1).number((double) index), draw));
    }

    /** A file for each chain, as CmdStan writes them, with the comments that its readers look for. */
    public void stanCsv(Path folder) throws IOException {
        Files.createDirectories(folder);
        Checkpoint checkpoint = view.store().checkpoint();
        for (int c = 0; c < chains; c++) {
            int chain = c;
            AtomicFile.writeText(folder.resolve("chain-" + (chain + 1) + ".csv"), out -> {
                out.write(String.join(
                                "\n# ",
                                "# model = sonde",
                                "method = sample (Default)",
                                "  sample",
                                "    num_samples = " + checkpoint.step() / checkpoint.stride() * checkpoint.stride(),
                                "    num_warmup = 0",
                                "    save_warmup = 0",
                                "    thin = " + checkpoint.stride(),
                                "id = " + (chain + 1),
                                "random",
                                "  seed = " + view.inversion().plan().setting().seed())
                        + "\n");
                CsvWriter csv = new CsvWriter(out);
                csv.header(Stream.concat(Stream.of("lp__"), Arrays.stream(rows).mapToObj(this::stanName))
                        .toList());
                byChain(
                        chain,
                        chain + 1,
                        (same, index, draw) -> writeValues(csv.number(draw[posterior.dimension()]), draw));
            });
        }
    }

    /** In Stan's files a dot marks an index, and other punctuation is not allowed. */
    private String stanName(int row) {
        return row < posterior.modes()
                ? posterior.name(row)
                : posterior.name(row).replaceAll("[^A-Za-z0-9_]", "_");
    }

    /** Realisations of the property, a column each, spread evenly over the draws. */
    public void fields(Writer out, OptionalInt wanted) throws IOException {
        Draws draws = view.draws();
        int count = wanted.orElse(Math.min(DEFAULT_FIELDS, draws.count()));
        if (count > draws.count()) {
            throw new InputException(
                    "--draws " + count, "the run has only " + Figures.count(draws.count()) + " draws to choose from");
        }
        double[][] fields = view.results().fieldsOf(draws.spread(0, count));
        ResultTables.byCell(
                out,
                view.inversion().problem().experiment().grid().cells(),
                IntStream.range(0, count)
                        .mapToObj(k -> new Column("draw." + (k + 1), fields[k]))
                        .toList());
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
        int width = posterior.drawWidth();
        long stride = checkpoint.stride();
        int gathered = (int) Math.min(MOST_VALUES / (checkpoint.step() / stride * width), chains);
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
