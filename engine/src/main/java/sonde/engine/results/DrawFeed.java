package sonde.engine.results;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.util.Arrays;
import java.util.stream.Stream;
import sonde.formats.table.CsvWriter;
import sonde.inference.posterior.Layout;
import sonde.protocol.Checkpoint;
import sonde.storage.RunFolder;
import sonde.storage.StoredRun;

/** Writes a run's draws as CSV in the order that they were made. It reads only the disk, so no chain waits for it. */
public final class DrawFeed {
    private final RunFolder folder;
    private final CsvWriter csv;
    private final int width;

    private final int[] rows;

    private Position position;

    /** The last step that a reader has whole. A later epoch starts again from its first step. */
    public record Position(int epoch, long step) {
        public static final Position START = new Position(Checkpoint.WARM_UP, 0);
    }

    /** Writes the header. */
    public DrawFeed(RunFolder folder, Position after, Writer out) throws IOException {
        Layout layout;
        try (RunView view = RunView.open(folder)) {
            layout = view.inversion().layout();
            this.rows = view.inversion().reportedRows();
        }
        this.folder = folder;
        this.position = after;
        this.width = layout.drawWidth();

        this.csv = new CsvWriter(out)
                .header(Stream.concat(
                                Stream.of("epoch", "step", "chain"),
                                Arrays.stream(rows).mapToObj(layout::name))
                        .toList());
    }

    /** Writes the draws that have been saved since the last call. */
    public void catchUp() throws IOException {
        try (StoredRun store = StoredRun.read(folder)) {
            Checkpoint checkpoint = store.checkpoint();
            int epoch = checkpoint.epoch();
            long after = epoch == position.epoch() ? position.step() : 0;
            if (checkpoint.warmingUp() || epoch < position.epoch() || checkpoint.step() <= after) {
                return;
            }
            store.visitDraws((step, values) -> {
                if (step > after) {
                    write(new Position(epoch, step), values);
                }
            });
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    private void write(Position at, double[] values) {
        try {
            for (int chain = 0; chain < values.length / width; chain++) {
                csv.number(at.epoch()).number((double) at.step()).number(chain + 1);
                for (int row : rows) {
                    csv.number(values[chain * width + row]);
                }
                csv.endRow();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        position = at;
    }
}
