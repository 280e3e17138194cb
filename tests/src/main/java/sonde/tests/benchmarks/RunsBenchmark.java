package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import sonde.engine.results.Summary;
import sonde.inference.Figures;
import sonde.storage.RunFolder;

/** Whole runs through the launcher, as a user starts them: their time, solves and peak memory. It needs Linux. */
public final class RunsBenchmark {
    private static final Pattern PEAK = Pattern.compile("VmHWM:\\s*(\\d+) kB");

    private RunsBenchmark() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        System.out.println(
                "| Case | Seconds | Peak memory, MB | Store, MB | Least ESS | Greatest R-hat | True solves | Sampling steps per ESS |\n|---|---|---|---|---|---|---|---|");
        try (Cases cases = new Cases()) {
            for (String name :
                    List.of("diffusion-sin", "diffusion-step", "diffusion-precise", "seismic", "seismic-smooth")) {
                measure(cases, name);
            }
            if (Files.isDirectory(PublicData.of("arrenaes"))) {
                measure(cases, "arrenaes");
            }
            measure(cases, "diffusion-sin", "stop.steps=20000");
            measure(cases, "diffusion-sin", "stop.steps=200000");
        }
    }

    private static void measure(Cases cases, String name, String... overrides)
            throws IOException, InterruptedException {
        RunFolder folder = new RunFolder(cases.freshFolder());
        List<String> command = new ArrayList<>(List.of(
                "./sonde",
                "run",
                Cases.folder(name).toString(),
                "--out",
                folder.path().toString()));
        Arrays.stream(overrides).forEach(override -> command.addAll(List.of("--set", override)));
        long start = System.nanoTime();
        Process process = new ProcessBuilder(command)
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                .start();
        long peak = 0;
        while (!process.waitFor(50, TimeUnit.MILLISECONDS)) {
            peak = Math.max(peak, peakKilobytes(process));
        }
        double seconds = (System.nanoTime() - start) / 1e9;
        JsonNode summary = Summary.current(folder);
        double ess = summary.path("min_ess").asDouble();
        System.out.println(Stream.of(
                        ("`" + name + "` " + String.join(" ", overrides)).strip(),
                        Figures.rounded(seconds, 2),
                        Long.toString(peak / 1024),
                        Figures.rounded(folder.storeBytes() / 1e6, 2),
                        Figures.ess(ess),
                        Figures.rhat(summary.path("max_rhat").asDouble()),
                        Figures.count(summary.at("/evaluations/model").asLong()),
                        Figures.rounded(
                                summary.path("steps").asDouble()
                                        * summary.path("chains").asInt()
                                        / ess,
                                2))
                .collect(Collectors.joining(" | ", "| ", " |")));
    }

    private static long peakKilobytes(Process process) {
        try {
            Matcher peak = PEAK.matcher(Files.readString(Path.of("/proc", Long.toString(process.pid()), "status")));
            return peak.find() ? Long.parseLong(peak.group(1)) : 0;
        } catch (IOException ended) {
            return 0;
        }
    }
}
