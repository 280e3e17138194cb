package sonde.ops.report;

import sonde.inference.Figures;

/** Formats numbers for the report. */
final class NumberText {
    private NumberText() {}

    /** With enough digits to show differences of a tenth of an sd. */
    static String within(double value, double sd) {
        double digits = Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(sd)) + 2;
        return Figures.rounded(value, Double.isFinite(digits) ? (int) Math.min(Math.max(digits, 3), 15) : 6);
    }

    static String counted(long count, String noun) {
        return Figures.count(count) + " " + (count == 1 ? noun : noun + "s");
    }
}
