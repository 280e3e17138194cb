package sonde.ops.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import sonde.formats.InputException;
import sonde.formats.SourceFile;
import sonde.formats.snapshots.ImageFile;
import sonde.formats.snapshots.SnapshotFile;
import sonde.inference.Figures;
import sonde.inference.Warning;
import sonde.inference.snesim.Extent;
import sonde.inference.snesim.Image;
import sonde.inference.snesim.Snesim;
import sonde.storage.AtomicFile;

/** {@code sonde snapshots}. */
@Command(name = "snapshots", description = "Simulate fields of facies from a training image, by SNESIM.")
final class SnapshotsCommand implements Callable<Integer> {
    private static final Pattern SIZE = Pattern.compile("[1-9]\\d{0,3}(?:[xX×][1-9]\\d{0,3}){1,2}");
    private static final long MAX_VALUES = 1 << 25;

    /** A proportion that is missed by more than this draws a warning. */
    private static final double MISS = 0.03;

    @Parameters(paramLabel = "IMAGE", description = "A GSLIB or SGeMS grid of facies codes, or a matrix of them.")
    private Path source;

    @Option(
            names = "--size",
            required = true,
            paramLabel = "NXxNY",
            description = "The cells of each snapshot, such as 32x32 or 32x32x8.")
    private String size = "";

    @Option(names = "--count", paramLabel = "N", description = "How many to make (default 1000).")
    private int count = 1000;

    @Option(
            names = "--to",
            required = true,
            paramLabel = "FILE",
            description = "CSV if the name ends in .csv, and otherwise GSLIB.")
    private Path target = Path.of("");

    @Option(
            names = "--proportions",
            split = ",",
            paramLabel = "SHARE",
            description = "Each facies' share, by ascending code, such as 0.7,0.3 (default: the image's).")
    private double[] proportions = {};

    @Option(names = "--seed", paramLabel = "N", description = "The seed (default 1).")
    private long seed = 1;

    private final Terminal terminal;

    SnapshotsCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {
        Extent extent = extent();
        if (Files.exists(target)) {
            throw new InputException(target.toString(), "this already exists; give another name");
        }
        if (!Files.isDirectory(target.toAbsolutePath().resolveSibling("."))) {
            throw new InputException(target.toString(), "its folder does not exist");
        }
        SourceFile file = SourceFile.readTable(source);
        Image image = ImageFile.read(file, extent, code -> code, terminal::warn);
        // Snapshots of a vertical section say so too.
        Extent stated = extent.dimensions() == 2 && ImageFile.isLayered(file)
                ? new Extent(extent.columns(), 1, extent.rows())
                : extent;
        double[] wanted = proportions(image);
        double[][] snapshots = new Snesim(image, extent, wanted).snapshots(seed, count);
        AtomicFile.writeText(
                target,
                out -> SnapshotFile.write(
                        out,
                        snapshots,
                        stated,
                        target.toString().toLowerCase(Locale.ROOT).endsWith(".csv")));
        terminal.show("Wrote " + Figures.count(count) + (count == 1 ? " snapshot of " : " snapshots of ")
                + extent.label() + " cells to " + target + ".\n");
        for (int kind = 0; kind < wanted.length; kind++) {
            double code = image.codes()[kind];
            double share = (double) Arrays.stream(snapshots)
                            .flatMapToDouble(Arrays::stream)
                            .filter(value -> value == code)
                            .count()
                    / (count * extent.cells());
            terminal.show("  Facies " + Figures.full(code) + " fills " + Figures.percent(share) + " of them, and "
                    + Figures.percent(image.proportions()[kind]) + " of the image.\n");
            if (Math.abs(share - wanted[kind]) > MISS) {
                terminal.warn(
                        new Warning(
                                "proportion",
                                "Facies " + Figures.full(code) + " misses its target of "
                                        + Figures.percent(wanted[kind])
                                        + ". The target is for the whole ensemble: make more snapshots, or ask for a share nearer the image's."));
            }
        }
        return ExitStatus.DONE;
    }

    private Extent extent() {
        if (!SIZE.matcher(size).matches()) {
            throw new InputException("--size " + size, "give the cells along each axis, such as 32x32");
        }
        Extent extent = Extent.of(Pattern.compile("\\D")
                .splitAsStream(size)
                .mapToInt(Integer::parseInt)
                .toArray());
        if (count < 1) {
            throw new InputException("--count " + count, "give 1 or more");
        }
        if (extent.cells() > MAX_VALUES / count) {
            throw new InputException(
                    "--count " + count,
                    "so many snapshots of " + extent.label() + " would pass the limit of " + Figures.count(MAX_VALUES)
                            + " values; ask for fewer, or smaller");
        }
        return extent;
    }

    private double[] proportions(Image image) {
        if (proportions.length == 0) {
            return image.proportions();
        }
        double sum = Arrays.stream(proportions).sum();
        if (proportions.length != image.codes().length
                || !(Math.abs(sum - 1) < 0.011)
                || Arrays.stream(proportions).anyMatch(share -> share <= 0)) {
            throw new InputException(
                    "--proportions",
                    "give a positive share for each of the facies "
                            + Arrays.stream(image.codes())
                                    .mapToObj(Figures::full)
                                    .collect(Collectors.joining(", ")) + ", in that order, with a sum of 1");
        }
        return Arrays.stream(proportions).map(share -> share / sum).toArray();
    }
}
