package sonde.tests.benchmarks;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.file.Path;
import java.util.Map;
import sonde.engine.results.RunView;
import sonde.inference.prior.Basis;
import sonde.inference.prior.LengthExpansion;
import sonde.storage.RunFolder;

/** Prints a run's basis and expansion of Σ as JSON, so that the peers in benchmarks/peers sample its very posterior. */
public final class PeerInputs {
    private PeerInputs() {}

    public static void main(String[] arguments) {
        try (RunView run = RunView.open(new RunFolder(Path.of(arguments[0])))) {
            Basis basis = Cases.basis(run.inversion());
            LengthExpansion expansion = (LengthExpansion) basis.covariance();
            System.out.println(new ObjectMapper()
                    .valueToTree(Map.of(
                            "shapes",
                            basis.shapes(),
                            "mean_variance",
                            basis.meanVariance(),
                            "edges",
                            expansion.edges(),
                            "terms",
                            expansion.terms()))
                    .toString());
        }
    }
}
