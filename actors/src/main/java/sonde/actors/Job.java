package sonde.actors;

import java.util.Arrays;
import sonde.inference.linalg.Dense;
import sonde.inference.posterior.Predictor;
import sonde.inference.posterior.Target;
import sonde.inference.sampling.ChainBlock;
import sonde.protocol.Answer;
import sonde.protocol.Tally;
import sonde.protocol.Task;

/** What goes through the stages. Sending it hands over its buffers: the sender does not touch them until it is back. */
sealed interface Job {
    /** One pass of a block of chains through all three stages. */
    record Round(ChainBlock block) implements Job {}

    /** True solves that a method asked for. Only the likelihood stage sees them, and fills {@code answers}. */
    record Solves(Task.Solves task, double[][] answers) implements Job {
        static Solves of(Task.Solves task) {
            return new Solves(task, new double[task.inputs().length][]);
        }

        Answer answer(Target target) {
            long unsolvable =
                    Arrays.stream(answers).filter(row -> !Dense.isFinite(row)).count();
            long each = task.withJacobians() && answers.length > 0 ? Predictor.jacobianCost(target) : 1;
            return new Answer(
                    answers,
                    new double[0][],
                    Tally.ofEvaluations(each * answers.length, 0).plus(Tally.ofOutcomes(unsolvable, 0, 0)));
        }
    }
}
