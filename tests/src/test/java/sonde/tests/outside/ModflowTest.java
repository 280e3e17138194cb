package sonde.tests.outside;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import sonde.tests.Checkout;
import sonde.tests.Csv;
import sonde.tests.Sonde;

/** A small version of examples/modflow, through MODFLOW 6 itself. */
class ModflowTest {
    @TempDir
    Path folder;

    private Path uniform(String name, int side, double value) throws IOException {
        return Files.writeString(
                folder.resolve(name + ".csv"),
                IntStream.range(0, side * side)
                        .mapToObj(cell -> (cell % side + 0.5) * 600 / side + "," + (cell / side + 0.5) * 600 / side
                                + "," + value + "\n")
                        .collect(Collectors.joining("", "x,y,value\n", "")));
    }

    /** In a uniform aquifer of 10 m/day by 20 m, the steady drawdown between two rivers is a series. */
    private static double steadyDrawdown(double x, double y) {
        double width = 560;
        double sum = 0;
        for (int n = 1; n < 100; n++) {
            double k = n * Math.PI / width;
            sum += Math.sin(k * (300 - 20))
                    * Math.sin(k * (x - 20))
                    * Math.cosh(k * 300)
                    * Math.cosh(k * (600 - y))
                    / (k * Math.sinh(k * 600));
        }
        return 800 / 200.0 * 2 / width * sum;
    }

    @Test
    void aDayOfPumpingForecastsTheSteadyDrawdown() throws IOException {
        Path problem = Checkout.example("modflow");
        String command = "datasets.drawdowns.model.command=['" + Checkout.tool("python") + "', '-S', 'run.py', '"
                + Checkout.tool("mf6") + "']";
        Csv exact = Csv.of(Sonde.call(
                        "simulate",
                        problem,
                        "--field",
                        uniform("conductivity", 15, 10),
                        "--field",
                        uniform("storage", 5, 0.004),
                        Sonde.sets(command))
                .expect(0)
                .out());
        int predicted = exact.header().indexOf("predicted");
        Path data = Files.writeString(
                folder.resolve("data.csv"),
                exact.rows().stream()
                        .map(row -> Stream.of("well", "x", "y", "time")
                                        .map(name -> row[exact.header().indexOf(name)] + ",")
                                        .collect(Collectors.joining())
                                + row[predicted] + "\n")
                        .collect(Collectors.joining("", "well,x,y,time,drawdown\n", "")));

        Path run = Sonde.run(
                problem,
                folder.resolve("run"),
                command,
                "datasets.drawdowns.data.file=" + data,
                "datasets.drawdowns.noise.correlated.sd=0.01",
                "fields.conductivity.modes=1",
                "fields.storage.modes=1");

        Csv forecast = Csv.read(run.resolve("forecasts.csv"));
        double truth = steadyDrawdown(380, 500);
        // Cells of 40 m give the series to within 1%.
        assertThat(forecast.column("mean")[0]).isCloseTo(truth, within(0.01 * truth + 2 * forecast.column("sd")[0]));
        assertThat(forecast.column("sd")[0]).isLessThan(forecast.column("prior_sd")[0] / 10);
        Csv storage = Csv.read(run.resolve("field-storage.csv"));
        assertThat(0.004).isBetween(storage.column("q05")[12], storage.column("q95")[12]);
    }
}
