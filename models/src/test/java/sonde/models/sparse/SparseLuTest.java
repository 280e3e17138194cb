package sonde.models.sparse;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SparseLuTest {
    @Test
    void solvesAnyPatternAndItsTranspose() {
        Random random = new Random(1);
        for (int trial = 0; trial < 200; trial++) {
            int size = 2 + random.nextInt(40);
            int[] first = random.ints(random.nextInt(3 * size), 0, size).toArray();
            int[] second = IntStream.of(first)
                    .map(i -> (i + 1 + random.nextInt(size - 1)) % size)
                    .toArray();
            double[] diagonal = random.doubles(size, 20, 30).toArray();
            double[] forward = random.doubles(first.length, -1, 1).toArray();
            double[] backward = random.doubles(first.length, -1, 1).toArray();
            SparseLu lu = new SparseLu(size, first, second);
            double[] factor = new double[lu.entries()];
            assertThat(lu.factorise(diagonal, forward, backward, factor)).isTrue();

            double[] x = random.doubles(size).toArray();
            double[] product = IntStream.range(0, size)
                    .mapToDouble(i -> diagonal[i] * x[i])
                    .toArray();
            double[] transposed = product.clone();
            for (int k = 0; k < first.length; k++) {
                product[first[k]] += forward[k] * x[second[k]];
                product[second[k]] += backward[k] * x[first[k]];
                transposed[first[k]] += backward[k] * x[second[k]];
                transposed[second[k]] += forward[k] * x[first[k]];
            }
            lu.solve(factor, product);
            lu.solveTransposed(factor, transposed);
            assertThat(product).containsExactly(x, within(1e-12));
            assertThat(transposed).containsExactly(x, within(1e-12));
        }
    }
}
