package sonde.formats.problem;

import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Consumer;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.inference.lanes.KernelPath;
import sonde.inference.prior.GaussianField;
import sonde.inference.prior.Shapes;
import sonde.inference.prior.Trend;

/** The prior of a layer or a thickness whose sd is 0. Every method expects a field to have a mode, so it has one that moves nothing. */
record UniformField(int cells, Trend trend) implements PriorSpec {
    @Override
    public NamedArrays derive(KernelPath path, Consumer<Warning> warnings) {
        return NamedArrays.empty(1);
    }

    @Override
    public GaussianField sampled(NamedArrays derived) {
        return GaussianField.standard(new double[] {1}, new Shapes(new double[cells], 1), trend);
    }

    @Override
    public Size size(double count, double fewest, double most) {
        return new Size("field", "use fewer cells under [field]", count, count);
    }

    @Override
    public String label() {
        return "uniform";
    }

    @Override
    public Map<String, String> parameters(NamedArrays derived) {
        Map<String, String> texts = new LinkedHashMap<>();
        trend.terms()
                .forEach(term ->
                        texts.put(term.size().name(), term.size().prior().toString()));
        return texts;
    }
}
