package sonde.ops.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.engine.problem.Check;
import sonde.engine.problem.Comparison;
import sonde.engine.problem.Inversion;

/** {@code sonde check}. */
@Command(name = "check", description = "Validate a problem, and say what was understood.")
final class CheckCommand implements Callable<Integer> {
    @Mixin
    private ProblemOptions problem;

    @Option(names = "--json", description = "Print JSON.")
    private boolean json;

    @Option(
            names = "--solve",
            description = "Try the model on the prior's median field, and project the cost of a run.")
    private boolean solve;

    private final Terminal terminal;

    CheckCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException {

        Inversion inversion = Inversion.prepare(problem.files(null));
        ObjectNode report = Check.of(inversion);
        Comparison comparison = Comparison.of(inversion);
        comparison.into(report);
        if (solve) {
            Check.addCost(report, inversion);
        }
        terminal.present(report, json, found -> Texts.check(found) + ComparisonText.of(found, comparison));
        return ExitStatus.DONE;
    }
}
