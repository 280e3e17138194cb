package sonde.ops.cli;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.Stream;
import sonde.engine.problem.Comparison;
import sonde.inference.Figures;

/** Shows the data beside the prior's predictions, in a terminal. */
final class ComparisonText {
    private static final int COLUMNS = 60;
    private static final int ROWS = 12;

    private ComparisonText() {}

    static String of(JsonNode report, Comparison comparison) {
        StringBuilder text = new StringBuilder();
        if (report.has("apparent_velocity")) {
            text.append("Distance over time is between "
                    + Figures.rounded(report.at("/apparent_velocity/q05").asDouble(), 3) + " and "
                    + Figures.rounded(report.at("/apparent_velocity/q95").asDouble(), 3)
                    + " (5% to 95% of the picks).\n");
        }
        if (report.has("prior_predictions")) {
            text.append(
                    Figures.percent(report.at("/prior_predictions/data_within").asDouble())
                            + " of the data lie within the 5% to 95% band of the prior's predictions.\n");
        }
        if (report.at("/cost/solved").isBoolean()) {
            text.append(
                    report.at("/cost/solved").asBoolean()
                            ? "The prior's median field misses the data by "
                                    + Figures.rounded(
                                            report.at("/cost/rms_misfit").asDouble(), 3) + " rms.\n"
                            : "The model could not solve the prior's median field.\n");
        }
        return text + (comparison.observed().length > 1 ? "\n" + plot(comparison) : "");
    }

    private static String plot(Comparison comparison) {
        DoubleSummaryStatistics across = Arrays.stream(comparison.positions()).summaryStatistics();
        DoubleSummaryStatistics up = Stream.of(comparison.observed(), comparison.low(), comparison.high())
                .flatMapToDouble(Arrays::stream)
                .summaryStatistics();
        char[][] marks = new char[ROWS][COLUMNS];
        Arrays.stream(marks).forEach(row -> Arrays.fill(row, ' '));
        for (int k = 0; k < comparison.low().length; k++) {
            for (int row = bin(comparison.low()[k], up, ROWS);
                    row <= bin(comparison.high()[k], up, ROWS);
                    row++) {
                marks[row][bin(comparison.positions()[k], across, COLUMNS)] = '.';
            }
        }
        for (int k = 0; k < comparison.observed().length; k++) {
            marks[bin(comparison.observed()[k], up, ROWS)][bin(comparison.positions()[k], across, COLUMNS)] = '*';
        }
        String top = Texts.endOfRange(up.getMax(), up.getMin(), 3);
        String bottom = Texts.endOfRange(up.getMin(), up.getMax(), 3);
        int margin = Math.max(top.length(), bottom.length()) + 2;
        StringBuilder text = new StringBuilder(comparison.column() + " by " + comparison.along() + ": * data"
                + (comparison.low().length > 0 ? ", . the prior's band\n" : "\n"));
        for (int row = ROWS - 1; row >= 0; row--) {
            String label = row == ROWS - 1 ? top : row == 0 ? bottom : "";
            text.append(
                    " ".repeat(margin - label.length()) + label + " |" + new String(marks[row]).stripTrailing() + "\n");
        }
        String left = Texts.endOfRange(across.getMin(), across.getMax(), 4);
        String right = Texts.endOfRange(across.getMax(), across.getMin(), 4);
        return text + " ".repeat(margin + 1) + "+" + "-".repeat(COLUMNS) + "\n" + " ".repeat(margin + 2) + left
                + " ".repeat(COLUMNS - left.length() - right.length()) + right + "\n";
    }

    private static int bin(double value, DoubleSummaryStatistics range, int bins) {
        return Math.min((int) ((value - range.getMin()) / (range.getMax() - range.getMin()) * bins), bins - 1);
    }
}
