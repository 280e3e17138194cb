package sonde.formats.problem;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One model of a problem, with the fields that it takes and all that one solve of it predicts.
 *
 * @param fields its first data set on each of its fields, in the order in which it takes their cells
 * @param datasets each of its data sets on its first field, in the order in which it gives their rows
 * @param forecasts its last outputs
 */
public record ModelUse(List<Experiment> fields, List<Experiment> datasets, Optional<Forecasts> forecasts) {
    /** Its first data set on its first field. */
    public Experiment experiment() {
        return datasets.get(0);
    }

    /** The tables whose rows are its outputs, in order and by name. */
    public Map<String, DataSet> tables() {
        Map<String, DataSet> tables = new LinkedHashMap<>();
        datasets.forEach(each -> tables.put(JointProblem.datasetName(each), each.data()));
        forecasts.ifPresent(last -> tables.put(Forecasts.SECTION, last.places()));
        return tables;
    }

    public int outputs() {
        return tables().values().stream().mapToInt(DataSet::rows).sum();
    }

    /** Of all its fields. */
    public int cells() {
        return fields.stream().mapToInt(field -> field.domain().count()).sum();
    }

    /** The same model, predicting just the rows of another experiment. */
    public ModelUse predicting(Experiment other) {
        return new ModelUse(fields, List.of(other), Optional.empty());
    }
}
