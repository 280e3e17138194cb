package sonde.formats.results;

import java.io.IOException;
import java.io.Writer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import sonde.formats.problem.Component;
import sonde.formats.problem.DataSet;
import sonde.formats.table.CsvWriter;
import sonde.inference.distribution.StandardNormal;
import sonde.inference.field.Cells;
import sonde.inference.posterior.NoiseModel;

/** Writes the tables that have a row for each cell, or for each datum. */
public final class ResultTables {
    private static final Pattern SIGNED_NUMBER = Pattern.compile("[-+]\\d++\\.?+\\d*+(?:[eE][-+]?\\d{1,2})?");

    private ResultTables() {}

    /** Each cell's centre and number, counted from 0, and then some columns. */
    public static void byCell(Writer out, Cells cells, List<Column> columns) throws IOException {
        CsvWriter csv = new CsvWriter(out);
        csv.header(Stream.of(
                        cells.axes().stream(),
                        Stream.of("cell"),
                        columns.stream().map(Column::name))
                .flatMap(names -> names)
                .toList());
        for (int cell = 0; cell < cells.count(); cell++) {
            for (double coordinate : cells.centres()[cell]) {
                csv.number(coordinate);
            }
            csv.number(cell);
            endRow(csv, columns, cell);
        }
    }

    /**
     * The data under the model's own names, the user's other columns as they were, and then some columns. One of those
     * replaces a column of the data that has its name.
     */
    public static void byDatum(Writer out, DataSet data, List<Column> columns) throws IOException {
        List<String> added = columns.stream().map(Column::name).toList();
        Map<String, Integer> kept = new LinkedHashMap<>(data.columns());
        List<String> written = data.table().names();
        for (int column = 0; column < written.size(); column++) {
            if (!written.get(column).isEmpty() && !data.columns().containsValue(column)) {
                kept.putIfAbsent(written.get(column), column);
            }
        }
        added.forEach(kept::remove);
        CsvWriter csv = new CsvWriter(out);
        csv.header(Stream.concat(kept.keySet().stream(), added.stream()).toList());
        for (int row = 0; row < data.rows(); row++) {
            for (Map.Entry<String, Integer> column : kept.entrySet()) {
                String text = data.table().text(row, column.getValue());
                if (data.isNumeric(column.getKey()) && column.getKey().equals(Component.COLUMN)) {
                    csv.text(Component.label(data.column(Component.COLUMN)[row]));
                } else if (data.isNumeric(column.getKey())) {
                    csv.number(data.written(column.getKey())[row]);
                } else if (SIGNED_NUMBER.matcher(text).matches()) {
                    csv.number(Double.parseDouble(text));
                } else {
                    csv.text(text);
                }
            }
            endRow(csv, columns, row);
        }
    }

    /** The posterior of each error that rows share. Its quantiles are those of a Gaussian with its mean and sd. */
    public static void noiseTerms(Writer out, List<NoiseModel.Term> terms) throws IOException {
        CsvWriter csv = new CsvWriter(out).header(List.of("shared", "value", "rows", "mean", "sd", "q05", "q95"));
        double score = StandardNormal.quantile(0.95);
        for (NoiseModel.Term term : terms) {
            double sd = Math.sqrt(term.variance());
            csv.text(term.kind())
                    .text(term.label())
                    .number(term.rows())
                    .number(term.mean())
                    .number(sd)
                    .number(term.mean() - score * sd)
                    .number(term.mean() + score * sd)
                    .endRow();
        }
    }

    private static void endRow(CsvWriter csv, List<Column> columns, int row) throws IOException {
        for (Column column : columns) {
            csv.number(column.values().applyAsDouble(row));
        }
        csv.endRow();
    }
}
