package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import sonde.engine.results.Summary;
import sonde.inference.Figures;
import sonde.storage.RunFolder;

/** Times the command itself on the Hanford Site, from its start to its last result file. It reads Linux's /proc. */
final class HanfordSpeed {
    private HanfordSpeed() {}

    /** The run that the tables are made from too. */
    static void coarse(Path out) throws IOException {
        Page table = table("hanford-speed");
        time(table, out, "stop.draws=10000");
        table.save();
    }

    static void fine(Path out) throws IOException {
        Page table = table("hanford-fine");
        time(
                table,
                out,
                "field.mesh=" + Aquifers.SITE.resolve("mesh-fine.vtk").toAbsolutePath(),
                "model.boundary=" + Aquifers.SITE.resolve("boundary-fine.csv").toAbsolutePath(),
                "stop.draws=16");
        table.save();
    }

    private static Page table(String name) {
        return new Page(
                name,
                "Cells",
                "Draws",
                "First map, core-s",
                "In all, core-s",
                "First map, s",
                "In all, s",
                "Peak memory, MB",
                "Failed");
    }

    private static void time(Page table, Path out, String... overrides) throws IOException {
        long start = System.nanoTime();
        Process process = new ProcessBuilder(Stream.concat(
                                Stream.of(
                                        "./sonde",
                                        "run",
                                        Aquifers.SITE.toString(),
                                        "--out",
                                        out.toString(),
                                        "--set",
                                        Aquifers.SCHEME),
                                Arrays.stream(overrides).flatMap(override -> Stream.of("--set", override)))
                        .toList())
                .inheritIO()
                .start();
        double firstMap = Double.NaN;
        long firstProcessor = 0;
        long processor = 0;
        long peak = 0;
        while (process.isAlive()) {
            if (Double.isNaN(firstMap) && Files.exists(out.resolve("field.csv"))) {
                firstMap = (System.nanoTime() - start) / 1e9;
                firstProcessor = processor;
            }
            processor =
                    process.info().totalCpuDuration().map(Duration::toSeconds).orElse(processor);
            peak = Math.max(peak, peakKilobytes(process));
            LockSupport.parkNanos(100_000_000);
        }
        double seconds = (System.nanoTime() - start) / 1e9;
        JsonNode summary = Summary.current(new RunFolder(out));
        table.row(
                Figures.count(Files.readAllLines(out.resolve("field.csv")).size() - 1L),
                Figures.count(summary.path("draws").asLong()),
                firstProcessor,
                processor,
                Math.round(firstMap),
                Math.round(seconds),
                peak / 1024,
                summary.at("/pickle/failed_optimisations").asLong());
    }

    /** Zero once the process has gone. */
    private static long peakKilobytes(Process process) {
        try {
            return Files.readAllLines(Path.of("/proc/" + process.pid() + "/status")).stream()
                    .filter(line -> line.startsWith("VmHWM"))
                    .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")))
                    .sum();
        } catch (IOException gone) {
            return 0;
        }
    }
}
