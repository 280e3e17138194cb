package sonde.models.elasticity;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorSpecies;

/** {@link NodeTiles} through the Vector API: the same operations in the same order. */
final class VectorNodeTiles extends NodeTiles {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int WIDTH = SPECIES.length();
    private static final int TILE = 4 * WIDTH;

    private static DoubleVector load(double[] values, int at) {
        return DoubleVector.fromArray(SPECIES, values, at);
    }

    @Override
    int width() {
        return WIDTH;
    }

    @Override
    void add(double[] factor, int tile, double[] entries, int from, double[] moduli, int cell) {
        DoubleVector modulus = load(moduli, cell * WIDTH);
        for (int entry = 0, at = tile * TILE; entry < 4; entry++, at += WIDTH) {
            load(factor, at).add(modulus.mul(entries[from + entry])).intoArray(factor, at);
        }
    }

    @Override
    void subtract(double[] factor, int tile, int first, int second, int count) {
        DoubleVector sum0 = DoubleVector.zero(SPECIES);
        DoubleVector sum1 = sum0;
        DoubleVector sum2 = sum0;
        DoubleVector sum3 = sum0;
        for (int k = 0; k < count; k++) {
            int a = first * TILE + k * TILE;
            int b = second * TILE + k * TILE;
            DoubleVector a0 = load(factor, a);
            DoubleVector a2 = load(factor, a + 2 * WIDTH);
            DoubleVector b0 = load(factor, b);
            DoubleVector b2 = load(factor, b + 2 * WIDTH);
            DoubleVector a1 = load(factor, a + WIDTH);
            DoubleVector a3 = load(factor, a + 3 * WIDTH);
            DoubleVector b1 = load(factor, b + WIDTH);
            DoubleVector b3 = load(factor, b + 3 * WIDTH);
            sum0 = sum0.add(a1.fma(b1, a0.mul(b0)));
            sum1 = sum1.add(a1.fma(b3, a0.mul(b2)));
            sum2 = sum2.add(a3.fma(b1, a2.mul(b0)));
            sum3 = sum3.add(a3.fma(b3, a2.mul(b2)));
        }
        int at = tile * TILE;
        load(factor, at).sub(sum0).intoArray(factor, at);
        load(factor, at + WIDTH).sub(sum1).intoArray(factor, at + WIDTH);
        load(factor, at + 2 * WIDTH).sub(sum2).intoArray(factor, at + 2 * WIDTH);
        load(factor, at + 3 * WIDTH).sub(sum3).intoArray(factor, at + 3 * WIDTH);
    }

    @Override
    void scale(double[] factor, int tile, int pivot) {
        DoubleVector upper = load(factor, pivot * TILE);
        DoubleVector cross = load(factor, pivot * TILE + 2 * WIDTH);
        DoubleVector lower = load(factor, pivot * TILE + 3 * WIDTH);
        for (int row = 0, at = tile * TILE; row < 2; row++, at += 2 * WIDTH) {
            DoubleVector left = load(factor, at);
            left.mul(cross).add(load(factor, at + WIDTH).mul(lower)).intoArray(factor, at + WIDTH);
            left.mul(upper).intoArray(factor, at);
        }
    }

    @Override
    void eliminate(double[] factor, int tile, boolean transposed, double[] x, int from, int to) {
        int at = tile * TILE;
        DoubleVector x0 = load(x, 2 * from * WIDTH);
        DoubleVector x1 = load(x, (2 * from + 1) * WIDTH);
        load(x, 2 * to * WIDTH)
                .sub(load(factor, at)
                        .mul(x0)
                        .add(load(factor, at + (transposed ? 2 : 1) * WIDTH).mul(x1)))
                .intoArray(x, 2 * to * WIDTH);
        load(x, (2 * to + 1) * WIDTH)
                .sub(load(factor, at + (transposed ? 1 : 2) * WIDTH)
                        .mul(x0)
                        .add(load(factor, at + 3 * WIDTH).mul(x1)))
                .intoArray(x, (2 * to + 1) * WIDTH);
    }
}
