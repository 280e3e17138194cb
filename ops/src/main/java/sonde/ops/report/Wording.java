package sonde.ops.report;

import java.math.BigDecimal;
import java.math.RoundingMode;
import sonde.inference.Figures;

/** Figures as the report words them. Diagnostics are rounded towards the worse, so that a miss never reads as a pass. */
final class Wording {
    private Wording() {}

    static String ess(double ess) {
        return Double.isFinite(ess) ? Figures.count((long) ess) : Figures.brief(ess);
    }

    static String rhat(double rhat) {
        return rhat < 100
                ? BigDecimal.valueOf(rhat).setScale(3, RoundingMode.CEILING).toPlainString()
                : Figures.brief(rhat);
    }

    /** With enough digits to show differences of a tenth of an sd. */
    static String within(double value, double sd) {
        double digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(sd)) + 2;
        return Figures.rounded(value, Double.isFinite(digits) ? (int) Math.min(Math.max(digits, 3), 15) : 6);
    }

    static String counted(long count, String noun) {
        return Figures.count(count) + " " + (count == 1 ? noun : noun + "s");
    }
}
