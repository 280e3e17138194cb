package sonde.models.elasticity;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DissectionTest {
    @ParameterizedTest
    @CsvSource({"2, 400", "400, 4", "16, 16", "8, 200", "64, 64"})
    void theLeastMemoryIsLessThanIsTakenButNotFarLess(int columns, int rows) {
        Dissection dissection = new Dissection(columns, rows);
        double taken = 4.0 * Double.BYTES * dissection.tiles() + (double) Integer.BYTES * dissection.targets().length;
        assertThat(Dissection.leastBytes(columns, rows)).isBetween(taken / 2, taken);
    }
}
