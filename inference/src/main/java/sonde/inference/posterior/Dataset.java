package sonde.inference.posterior;

import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import sonde.api.ForwardModel;

/**
 * Some data, the model that predicts them, and their noise.
 *
 * @param fields the model gets their cells end to end, in this order
 * @param scalars the model's other inputs
 * @param models makes a model for each thread
 * @param sharesSolve whether its predictions are further outputs of the model of the data set before it
 */
public record Dataset(
        String name,
        List<Field> fields,
        List<Parameter> scalars,
        Supplier<ForwardModel> models,
        Observations observations,
        NoiseModel noise,
        boolean sharesSolve,
        LocalParameters locals) {
    /** For a model without local parameters. */
    public Dataset(
            String name,
            List<Field> fields,
            List<Parameter> scalars,
            Supplier<ForwardModel> models,
            Observations observations,
            NoiseModel noise,
            boolean sharesSolve) {
        this(name, fields, scalars, models, observations, noise, sharesSolve, LocalParameters.NONE);
    }

    /** For data that have a solve of their own. */
    public Dataset(
            String name,
            List<Field> fields,
            List<Parameter> scalars,
            Supplier<ForwardModel> models,
            Observations observations,
            NoiseModel noise) {
        this(name, fields, scalars, models, observations, noise, false);
    }

    public int rows() {
        return observations.rows();
    }

    /** The same data under another model. */
    public Dataset with(Supplier<ForwardModel> others) {
        return new Dataset(name, fields, scalars, others, observations, noise, sharesSolve, locals);
    }

    public Dataset with(LocalParameters others) {
        return new Dataset(name, fields, scalars, models, observations, noise, sharesSolve, others);
    }

    /** All that the model takes beside the fields. */
    public List<Parameter> inputs() {
        return Stream.concat(scalars.stream(), locals.inputs().stream()).toList();
    }
}
