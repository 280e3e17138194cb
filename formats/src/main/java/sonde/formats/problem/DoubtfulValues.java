package sonde.formats.problem;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Finds observed values that probably mark the lack of one. */
final class DoubtfulValues {
    /** What people and programs use as marks, beside 0 and -1: runs of one digit, such as -888 or 999.99, and the ends of 16-bit integers. */
    private static final Pattern MARK = Pattern.compile("([1-9])\\1+|3276[78]|65535");

    /** A mark is doubtful if it is this many times the other values' range away from them. */
    private static final double GAP = 3;

    private static final int MIN_OTHERS = 3;

    private DoubtfulValues() {}

    /** The rows, among some, whose value looks like a mark and stands far from all that do not. */
    static int[] marks(double[] values, int[] rows) {
        DoubleSummaryStatistics others = Arrays.stream(rows)
                .mapToDouble(row -> values[row])
                .filter(value -> !isMark(value))
                .summaryStatistics();
        double margin = GAP * (others.getMax() - others.getMin());
        if (others.getCount() < MIN_OTHERS || margin == 0) {
            return new int[0];
        }
        return IntStream.of(rows)
                .filter(row -> values[row] < others.getMin() - margin || values[row] > others.getMax() + margin)
                .toArray();
    }

    private static boolean isMark(double value) {
        double size = Math.abs(value);
        if (size >= 1e20 || value == 0 || value == -1) {
            return true;
        }
        // Runs of digits may have passed through single precision.
        return size >= 77
                && MARK.matcher(new BigDecimal(Float.toString((float) size))
                                .stripTrailingZeros()
                                .toPlainString()
                                .replace(".", ""))
                        .matches();
    }
}
