package sonde.models.outside;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.inference.lanes.Blocks;
import sonde.inference.posterior.Memoryless;

/**
 * One client's view of a served model. The server's input vectors, end to end, take the cells and then the scalars; its
 * output vectors, end to end, are the predictions.
 */
class UmbridgeModel extends SingleFieldModel {
    final UmbridgeClient client;
    private final Wanted wanted;
    private @Nullable Served served;

    /** What the problem expects of the server. */
    record Wanted(Optional<String> name, Map<String, Object> config, int cells, List<String> scalars, int rows) {}

    /** What the server has said of its model. */
    record Served(String name, int[] inputSizes, int[] outputSizes) {}

    UmbridgeModel(UmbridgeClient client, Wanted wanted) {
        super(wanted.rows(), wanted.scalars());
        this.client = client;
        this.wanted = wanted;
    }

    @Override
    final double[] solve(double[] input) throws ModelOutage {
        JsonNode output = client.post("Evaluate", request(input)).path("output");
        int[] sizes = served().outputSizes();
        if (!output.isArray() || output.size() != sizes.length) {
            throw client.outage(
                    "Evaluate",
                    "the output should be " + sizes.length + " lists of numbers, and is " + excerpt(output.toString()));
        }
        DoubleStream.Builder predictions = DoubleStream.builder();
        for (int k = 0; k < sizes.length; k++) {
            Arrays.stream(numbers("Evaluate", output.get(k), sizes[k])).forEach(predictions);
        }
        return predictions.build().toArray();
    }

    final Map<String, Object> request(double[] input) throws ModelOutage {
        return new HashMap<>(
                Map.of("name", served().name(), "input", cut(input, served().inputSizes()), "config", wanted.config()));
    }

    static double[][] cut(double[] values, int[] sizes) {
        double[][] parts = new double[sizes.length][];
        int from = 0;
        for (int k = 0; k < sizes.length; k++) {
            parts[k] = Arrays.copyOfRange(values, from, from + sizes[k]);
            from += sizes[k];
        }
        return parts;
    }

    /** A null stands for a number that is not finite. */
    final double[] numbers(String endpoint, JsonNode list, int size) throws ModelOutage {
        if (!list.isArray() || list.size() != size) {
            throw client.outage(
                    endpoint,
                    "it gave " + list.size() + " numbers where " + size + " were due: " + excerpt(list.toString()));
        }
        double[] values = new double[size];
        for (int i = 0; i < size; i++) {
            JsonNode value = list.get(i);
            if (!value.isNumber() && !value.isNull()) {
                throw client.outage(endpoint, "it gave " + excerpt(value.toString()) + ", which is not a number");
            }
            values[i] = value.isNull() ? Double.NaN : value.doubleValue();
        }
        return values;
    }

    /** Each instance asks afresh, so a server that comes back with another model is noticed. */
    final Served served() throws ModelOutage {
        if (served == null) {
            String name = name();
            JsonNode support = client.post("ModelInfo", Map.of("name", name)).path("support");
            for (String needed :
                    this instanceof Differentiable ? List.of("Evaluate", "Gradient") : List.of("Evaluate")) {
                if (!support.path(needed).asBoolean()) {
                    throw client.outage("ModelInfo", "the model '" + name + "' does not support " + needed);
                }
            }
            int scalars = wanted.scalars().size();
            served = new Served(
                    name,
                    sizes(
                            "InputSizes",
                            "inputSizes",
                            name,
                            wanted.cells() + scalars,
                            wanted.cells() + " cells and " + scalars + " parameters"),
                    sizes("OutputSizes", "outputSizes", name, wanted.rows(), wanted.rows() + " rows of data"));
        }
        return served;
    }

    private String name() throws ModelOutage {
        JsonNode info = client.get("Info");
        if (info.path("protocolVersion").asDouble() != 1) {
            throw client.outage(
                    "Info", "Sonde speaks version 1.0 of UM-Bridge, and the server says " + excerpt(info.toString()));
        }
        List<String> names = new ArrayList<>();
        info.path("models").forEach(model -> names.add(model.asText()));
        return wanted.name()
                .or(() -> names.stream().filter(only -> names.size() == 1).findAny())
                .filter(names::contains)
                .orElseThrow(() ->
                        client.outage("Info", "model.name must be one of the server's models, which are " + names));
    }

    private int[] sizes(String endpoint, String key, String name, int total, String ours) throws ModelOutage {
        JsonNode list = client.post(endpoint, Map.of("name", name, "config", wanted.config()))
                .path(key);
        int[] sizes =
                IntStream.range(0, list.size()).map(k -> list.path(k).asInt(-1)).toArray();
        if (Arrays.stream(sizes).anyMatch(size -> size < 0)
                || Arrays.stream(sizes).asLongStream().sum() != total) {
            throw client.outage(
                    endpoint, "the model's sizes are " + excerpt(list.toString()) + ", and the problem has " + ours);
        }
        return sizes;
    }

    /** For a server that supports /Gradient, which takes one input vector and one output vector a call. */
    static final class WithGradients extends UmbridgeModel implements Differentiable, Memoryless {
        WithGradients(UmbridgeClient client, Wanted wanted) {
            super(client, wanted);
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) throws ModelOutage {
            int lanes = fields.lanes();
            for (int lane = 0; lane < lanes; lane++) {
                double[] sum = gradient(input(fields, lane), Blocks.lane(weights, lanes, lane, 0, outputs()));
                int cells = sum.length - scalars().size();
                for (int cell = 0; cell < cells; cell++) {
                    gradient.values()[cell * lanes + lane] = sum[cell];
                }
                for (int k = 0; k < scalars().size(); k++) {
                    gradient.addScalar(scalars().get(k), lane, sum[cells + k]);
                }
            }
        }

        private double[] gradient(double[] input, double[] weights) throws ModelOutage {
            double[] sum = new double[input.length];
            Map<String, Object> request = request(input);
            double[][] sensitivities = cut(weights, served().outputSizes());
            int[] sizes = served().inputSizes();
            for (int out = 0; out < sensitivities.length; out++) {
                int from = 0;
                for (int in = 0; in < sizes.length; in++) {
                    request.putAll(Map.of("outWrt", out, "inWrt", in, "sens", sensitivities[out]));
                    for (double part :
                            numbers("Gradient", client.post("Gradient", request).path("output"), sizes[in])) {
                        sum[from++] += part;
                    }
                }
            }
            return sum;
        }
    }
}
