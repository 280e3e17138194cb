package sonde.actors;

import java.util.ArrayList;
import java.util.List;
import sonde.inference.posterior.Layout;
import sonde.inference.sampling.ChainBlock;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;
import sonde.protocol.Answer;
import sonde.protocol.Tally;
import sonde.protocol.Task;

/** Advances a block of chains to a target step, collecting its thinned draws and counts. */
final class ChainSegment {
    private final Task.Walk walk;
    private final Job.Round round;
    private final List<double[]> kept = new ArrayList<>();
    private Tally tally = Tally.NONE;

    ChainSegment(MarkovKernel kernel, Layout layout, Task.Walk walk) {
        this.walk = walk;
        this.round = new Job.Round(new ChainBlock(kernel, layout, walk.first(), walk.states(), walk.step()));
    }

    Job.Round round() {
        return round;
    }

    /** Accepts or rejects what the stages have evaluated, and says whether another round is due. */
    boolean decide() {
        ChainBlock block = round.block();
        Trial trial = block.trial();
        int unsolvable = trial.unsolvable();
        boolean stepped = block.accept();
        tally = tally.plus(new Tally(
                trial.modelEvaluations,
                trial.surrogateEvaluations,
                unsolvable,
                0,
                StepInfo.count(block.info().accepted()),
                StepInfo.count(block.info().diverged()),
                0,
                0,
                0));
        if (stepped && block.chains().step() % walk.stride() == 0) {
            kept.add(block.draws());
        }
        return block.chains().step() < walk.target();
    }

    Answer answer() {
        return new Answer(kept.toArray(double[][]::new), round.block().chains().states(), tally);
    }
}
