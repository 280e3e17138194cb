package sonde.models.outside;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.charset.StandardCharsets;
import java.util.Optional;
import java.util.function.Supplier;
import sonde.api.ForwardModel;
import sonde.inference.Warning;
import sonde.models.OutsideSurvey;

/** A function in the Python program that started this process. The problem file holds neither code nor an address. */
public final class PythonProvider extends OutsideProvider {
    /** One pool serves the whole process, since each Python process takes one connection at a time. */
    private static final Optional<PythonConnections> CALLER =
            Optional.ofNullable(System.getenv("SONDE_PYTHON_MODEL")).flatMap(PythonConnections::parse);

    private static final String ABSENT = "this model is a Python function; pass it as model= from Python";

    public PythonProvider() {
        super("python", "gradients");
    }

    @Override
    Supplier<ForwardModel> prepare(OutsideSurvey survey) {
        if (CALLER.isEmpty()) {
            // The run must stay readable without its function.
            survey.warn(new Warning(
                    JavaProvider.CLASS_MISSING,
                    "To solve the model, pass its Python function as model= to sonde.run or to resume, in Python."));
        }
        ObjectNode description = JsonNodeFactory.instance
                .objectNode()
                .put("cells", survey.cells())
                .put("outputs", survey.rows())
                .put("cost", survey.number("cost", 1))
                .put("replay_tolerance", survey.number("replay_tolerance", 1e-6));
        ObjectNode fields = description.putObject("fields");
        survey.fields().forEach((name, domain) -> fields.put(name, domain.count()));
        survey.scalars().forEach(description.putArray("parameters")::add);
        PythonModel.Signature signature = new PythonModel.Signature(
                survey.rows(),
                survey.scalars(),
                description.toString().getBytes(StandardCharsets.UTF_8),
                survey.number("retries", 1) > 0);
        Supplier<PythonConnections> connections = () -> CALLER.orElseThrow(() -> survey.badKey("model.kind", ABSENT));
        boolean gradients = survey.flag("gradients");
        return () -> gradients
                ? new PythonModel.WithGradients(connections, signature)
                : new PythonModel(connections, signature);
    }
}
