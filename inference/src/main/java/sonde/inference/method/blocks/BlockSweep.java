package sonde.inference.method.blocks;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.inference.RandomStream;
import sonde.inference.lanes.Blocks;
import sonde.inference.sampling.Chains;
import sonde.inference.sampling.MarkovKernel;
import sonde.inference.sampling.Reparameterization;
import sonde.inference.sampling.StepInfo;
import sonde.inference.sampling.Trial;

/**
 * Moves every block and then every effect given the rest of the draw, and then takes a step of another kernel. Each block accepts or rejects by itself, so one
 * that is poorly known holds up no other.
 *
 * @param held the blocks that the other kernel does not move, which get more moves here
 */
record BlockSweep(
        Regressions regressions,
        List<BlockProposal> proposals,
        BitSet held,
        MarkovKernel inner,
        Supplier<RandomStream> streams)
        implements MarkovKernel {
    private static final int MOVES = 3;

    /** The held blocks share as many moves as all the blocks would have, but each gets between these numbers. */
    private static final int MIN_MOVES = 12;

    private static final int MAX_MOVES = 90;

    /** The sweep's stream is that of the chain numbered so far on. */
    private static final int STREAM_OFFSET = 1 << 20;

    private enum Phase {
        SWEEP,
        RESTART,
        INNER
    }

    @Override
    public int stateWidth() {
        return inner.stateWidth();
    }

    @Override
    public Worker worker(int lanes) {
        return new Rounds(inner.worker(lanes));
    }

    private final class Rounds implements Worker {
        private final Blocking blocking = regressions.blocking();
        private final BlockPosterior posterior = new BlockPosterior(blocking);
        private final Blocking.Features features = blocking.new Features();
        private final RandomStream random = streams.get();
        private final Worker worker;
        private Phase phase = Phase.SWEEP;

        Rounds(Worker worker) {
            this.worker = worker;
        }

        @Override
        public void propose(Chains chains, Trial trial) {
            if (chains.started() && phase == Phase.SWEEP) {
                trial.request(Reparameterization.Worker.NONE, (same, likelihood) -> sweep(chains, same), false);
            } else {
                worker.propose(chains.at(chains.step(), phase == Phase.INNER), trial);
            }
        }

        private void sweep(Chains chains, Trial trial) {
            int ofHeld =
                    Math.min(Math.max(MOVES * blocking.blocks / Math.max(held.cardinality(), 1), MIN_MOVES), MAX_MOVES);
            for (int c = 0; c < trial.lanes; c++) {
                double[] draw = Arrays.copyOf(chains.state(c), blocking.layout.drawWidth());
                double[] shifts = regressions.blockShifts(regressions.change(features.of(draw)), draw);
                random.moveTo(STREAM_OFFSET + chains.chain(c), chains.step());
                posterior.condition(draw);
                for (BlockProposal proposal : proposals) {
                    int block = proposal.block();
                    double[] shift = proposal.shift(posterior, blocking.part(block, shifts), 1);
                    blocking.place(
                            block,
                            proposal.move(
                                    posterior,
                                    blocking.coordinates(block, draw),
                                    shift,
                                    held.get(block) ? ofHeld : MOVES,
                                    random),
                            draw);
                }
                new EffectMoves(posterior).move(draw, random);
                Blocks.set(trial.draw, trial.lanes, c, draw);
                trial.logLikelihood[c] = 0;
                // The restart takes a further solve, to invert the map.
                trial.modelEvaluations += posterior.takeSolves() + 1;
            }
        }

        @Override
        public boolean accept(Chains chains, Trial trial, StepInfo info) {
            if (chains.started() && phase == Phase.SWEEP) {
                int rows = blocking.layout.dimension();
                IntStream.range(0, trial.lanes)
                        .forEach(c -> System.arraycopy(
                                Blocks.lane(trial.draw, trial.lanes, c, 0, rows), 0, chains.state(c), 0, rows));
                phase = Phase.RESTART;
                return false;
            }
            if (!worker.accept(chains.at(chains.step(), phase == Phase.INNER), trial, info)) {
                return false;
            }
            phase = phase == Phase.RESTART ? Phase.INNER : Phase.SWEEP;
            return phase == Phase.SWEEP;
        }
    }
}
