package sonde.actors;

import java.util.Arrays;
import sonde.inference.Dense;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.Sampler;
import sonde.inference.sampling.Trial;
import sonde.protocol.Answer;
import sonde.protocol.Tally;
import sonde.protocol.Task;

/** What goes through the stages. Sending it hands over its buffers: the sender does not touch them until it is back. */
sealed interface Job {
    /** One pass of a block of chains through all three stages. */
    record Round(Sampler sampler, Chains chains, Trial trial) implements Job {}

    /** True solves that a method asked for. Only the likelihood stage sees them, and fills {@code predictions}. */
    record Solves(double[][] inputs, double[][] predictions) implements Job {
        static Solves of(double[][] inputs) {
            return new Solves(inputs, new double[inputs.length][]);
        }

        Answer answer() {
            long unsolvable = Arrays.stream(predictions)
                    .filter(row -> !Dense.isFinite(row))
                    .count();
            return new Answer(
                    predictions,
                    new double[0][],
                    Tally.ofEvaluations(predictions.length, 0).plus(Tally.ofOutcomes(unsolvable, 0, 0)));
        }
    }

    /** A copy, since the checkpoint that holds the states may still be on its way to the disk, and a task may be done twice. */
    static Chains chainsOf(Task.Walk walk) {
        return new Chains(
                walk.first(), Arrays.stream(walk.states()).map(double[]::clone).toArray(double[][]::new), walk.step());
    }
}
