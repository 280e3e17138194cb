package sonde.inference;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;

/** Writes numbers for people, the same in every locale. */
public final class Figures {
    private static final int LINES_SHOWN = 5;

    private Figures() {}

    /** At most four significant digits. */
    public static String brief(double value) {
        return rounded(value, 4);
    }

    /** Enough digits to tell apart what a user typed. */
    public static String full(double value) {
        return rounded(value, 12);
    }

    public static String rounded(double value, int digits) {
        if (!Double.isFinite(value)) {
            return Double.isNaN(value) ? "undefined" : value > 0 ? "infinity" : "-infinity";
        }
        BigDecimal decimal =
                new BigDecimal(value).round(new MathContext(digits)).stripTrailingZeros();
        boolean plain = value == 0 || (Math.abs(value) >= 1e-4 && Math.abs(value) < 1e9);
        return plain ? decimal.toPlainString() : decimal.toString().toLowerCase(Locale.ROOT);
    }

    /** A share, rounded down so that less than all never reads as 100%. */
    public static String percent(double share) {
        return brief(Math.floor(share * 1000 + 1e-6) / 10) + "%";
    }

    /** How many lines of a file are meant, and the first few. */
    public static String lines(int[] lines) {
        return lines.length
                + Arrays.stream(lines)
                        .limit(LINES_SHOWN)
                        .mapToObj(Integer::toString)
                        .collect(Collectors.joining(
                                ", ",
                                lines.length == 1 ? " (line " : " (lines ",
                                lines.length > LINES_SHOWN ? ", ...)" : ")"));
    }

    /** A count with its thousands set apart. */
    public static String count(long value) {
        return String.format(Locale.ROOT, "%,d", value);
    }

    /** Rounded down, and R-hat up, so that neither seems to meet a rule that it misses. */
    public static String ess(double ess) {
        return Double.isFinite(ess) ? count((long) ess) : brief(ess);
    }

    public static String rhat(double rhat) {
        return rhat < 100
                ? BigDecimal.valueOf(rhat).setScale(3, RoundingMode.CEILING).toPlainString()
                : brief(rhat);
    }
}
