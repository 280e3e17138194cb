package sonde.engine.problem;

import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import sonde.formats.InputException;
import sonde.formats.table.Table;
import sonde.models.Sheet;

/** A table, as a model sees it. */
record TableSheet(Table table) implements Sheet {
    @Override
    public int rows() {
        return table.rows();
    }

    @Override
    public List<String> names() {
        List<String> names = table.names();
        return IntStream.range(0, table.width())
                .mapToObj(at -> names.isEmpty() || names.get(at).isEmpty() ? "column" + (at + 1) : names.get(at))
                .toList();
    }

    @Override
    public boolean has(String column) {
        return table.find(column).isPresent();
    }

    @Override
    public double[] numbers(String column) {
        int at = position(column);
        return IntStream.range(0, rows())
                .mapToDouble(row -> table.present(row, at))
                .toArray();
    }

    @Override
    public String text(int row, String column) {
        return table.text(row, position(column));
    }

    @Override
    public Optional<double[]> numbersAt(int column) {
        try {
            return Optional.of(IntStream.range(0, rows())
                    .mapToDouble(row -> table.number(row, column))
                    .toArray());
        } catch (InputException text) {
            return Optional.empty();
        }
    }

    @Override
    public String textAt(int row, int column) {
        return table.text(row, column);
    }

    @Override
    public int line(int row) {
        return table.line(row);
    }

    @Override
    public RuntimeException badRow(int row, String cause) {
        return table.bad(row, cause);
    }

    private int position(String column) {
        return table.require(List.of(column))[0];
    }
}
