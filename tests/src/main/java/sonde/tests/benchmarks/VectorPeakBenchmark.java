package sonde.tests.benchmarks;

import java.io.IOException;
import java.util.stream.Stream;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;
import sonde.api.ModelOutage;
import sonde.engine.results.Results;
import sonde.inference.Figures;
import sonde.inference.NamedArrays;
import sonde.inference.diagnostics.Sample;
import sonde.inference.lanes.Blocks;
import sonde.inference.lanes.KernelPath;
import sonde.inference.method.surrogate.Polynomial;
import sonde.inference.posterior.Surrogate;

/** A surrogate's multiply-adds a second on one core, beside those of a loop that does nothing else. The two take turns. */
public final class VectorPeakBenchmark {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int LANES = 16;
    private static final int TURNS = 3000;
    private static final int ROUNDS = 20_000;
    private static final int SUMS = 10;
    private static final int BLOCKS = 10;

    private VectorPeakBenchmark() {}

    public static void main(String[] arguments) throws IOException, ModelOutage {
        System.out.println(
                "| Surrogate | Terms | Microseconds a field | GFlop/s | Peak, GFlop/s | Share |\n|---|---|---|---|---|---|");
        try (Cases cases = new Cases()) {
            measure(cases, "seismic", "surrogate.kind=adaptive");
            measure(cases, "diffusion-sin", "surrogate.kind=adaptive");
            measure(cases, "diffusion-sin", "surrogate.kind=chaos", "surrogate.level=5");
        }
    }

    private static void measure(Cases cases, String name, String... overrides) throws ModelOutage {
        Results results = cases.run(name, overrides);
        Polynomial surrogate =
                results.snapshot().surrogate().orElseThrow().surrogate().orElseThrow();
        NamedArrays arrays = results.snapshot().checkpoint().method().nested("polynomial");
        int products = Stream.of("whitening", "coefficients", "patterns")
                .mapToInt(matrix -> arrays.get(matrix).length)
                .sum();
        Surrogate.Evaluator evaluator = surrogate.evaluator(KernelPath.VECTOR, LANES);
        double[] block = Blocks.of(results.draws().spread(0, LANES), 0, LANES);
        double[] sums = new double[SUMS * SPECIES.length()];
        double[] peaks = new double[TURNS];
        double[] nanos = new double[TURNS];
        for (int turn = 0; turn < TURNS; turn++) {
            long start = System.nanoTime();
            for (int part = 0; part < ROUNDS; part += 1000) {
                spin(sums, 1000);
            }
            long middle = System.nanoTime();
            for (int i = 0; i < BLOCKS; i++) {
                evaluator.predict(block);
            }
            nanos[turn] = (double) (System.nanoTime() - middle) / BLOCKS / LANES;
            peaks[turn] = 2.0 * ROUNDS * sums.length / (double) (middle - start);
        }
        double peak = Sample.of(peaks).quantile(0.5);
        double each = Sample.of(nanos).quantile(0.5);
        System.out.println(String.join(
                " | ",
                "| `" + name + "` " + String.join(" ", overrides),
                Figures.count(surrogate.terms()),
                Figures.rounded(each / 1e3, 2),
                Figures.rounded(2 * products / each, 3),
                Figures.rounded(peak, 3),
                Figures.percent(2 * products / each / peak) + " |"));
    }

    /** Enough independent sums, all in registers, to hide the latency of two multipliers. */
    private static void spin(double[] sums, int rounds) {
        int width = SPECIES.length();
        DoubleVector x = DoubleVector.broadcast(SPECIES, 0.5);
        DoubleVector a = DoubleVector.fromArray(SPECIES, sums, 0);
        DoubleVector b = DoubleVector.fromArray(SPECIES, sums, width);
        DoubleVector c = DoubleVector.fromArray(SPECIES, sums, 2 * width);
        DoubleVector d = DoubleVector.fromArray(SPECIES, sums, 3 * width);
        DoubleVector e = DoubleVector.fromArray(SPECIES, sums, 4 * width);
        DoubleVector f = DoubleVector.fromArray(SPECIES, sums, 5 * width);
        DoubleVector g = DoubleVector.fromArray(SPECIES, sums, 6 * width);
        DoubleVector h = DoubleVector.fromArray(SPECIES, sums, 7 * width);
        DoubleVector i = DoubleVector.fromArray(SPECIES, sums, 8 * width);
        DoubleVector j = DoubleVector.fromArray(SPECIES, sums, 9 * width);
        for (int round = 0; round < rounds; round++) {
            a = x.fma(x, a);
            b = x.fma(x, b);
            c = x.fma(x, c);
            d = x.fma(x, d);
            e = x.fma(x, e);
            f = x.fma(x, f);
            g = x.fma(x, g);
            h = x.fma(x, h);
            i = x.fma(x, i);
            j = x.fma(x, j);
        }
        a.add(b)
                .add(c)
                .add(d)
                .add(e)
                .add(f)
                .add(g)
                .add(h)
                .add(i)
                .add(j)
                .mul(0.01)
                .intoArray(sums, 0);
    }
}
