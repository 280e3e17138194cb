package sonde.inference.posterior;

import java.util.List;
import java.util.stream.Stream;
import sonde.inference.distribution.Distributions;

/**
 * Unknowns of a model that each reach only some of its rows, such as earthquakes' hypocentres and stations' delays. There may be
 * thousands, so summaries do not list them. The model takes them as scalars, and must be a {@link BlockModel}.
 *
 * @param sds the distinct sds of the effects
 * @param effectOfRow -1 for a row without one
 * @param blocks every row is in one, and they are independent given all other unknowns
 */
public record LocalParameters(List<Parameter> sds, List<Effect> effects, int[] effectOfRow, List<Block> blocks) {
    public static final LocalParameters NONE = new LocalParameters(List.of(), List.of(), new int[0], List.of());

    /** A random effect: it is added to the predictions of some rows, and is normal about zero. */
    public record Effect(String name, Parameter sd) {
        /** Its prior here only gives a scale, since the true one follows the sd. */
        public Parameter parameter() {
            return new Parameter(name, new Distributions.Normal(0, sd.prior().median()));
        }
    }

    /**
     * A few unknowns, and the rows that depend on them.
     *
     * @param coordinates each is fixed or uniform; all blocks have as many
     * @param guess where a search for them starts
     * @param multimodal the coordinate along which there may be several modes
     */
    public record Block(List<Parameter> coordinates, int[] rows, double[] guess, int multimodal) {}

    public boolean isEmpty() {
        return blocks.isEmpty();
    }

    /** The effects, and then the blocks' coordinates. */
    public List<Parameter> inputs() {
        return Stream.concat(
                        effects.stream().map(Effect::parameter),
                        blocks.stream().flatMap(block -> block.coordinates().stream()))
                .toList();
    }
}
