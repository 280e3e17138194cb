package sonde.models.outside;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import sonde.api.Differentiable;
import sonde.api.FieldBlock;
import sonde.api.ForwardModel;
import sonde.api.GradientBlock;
import sonde.api.ModelOutage;
import sonde.inference.SamplingFailure;
import sonde.inference.posterior.Memoryless;
import sonde.models.LazyModel;

/**
 * Sends a whole block to Python in one message.
 *
 * <p>A request is three integers (the operation, the number of fields and the length of the description), the description in
 * JSON, and a row of doubles for each field: its cells, its scalars and, for a gradient, its weights. The answer has a row
 * for each field: its predictions, or the derivatives by its cells and scalars. All numbers are little-endian.
 */
class PythonModel implements ForwardModel, LazyModel, AutoCloseable {
    private static final int SOLVE = 0;
    private static final int GRADIENT = 1;
    private static final double[] NO_WEIGHTS = {};

    final Signature signature;
    private final Supplier<PythonConnections> connections;
    private ByteBuffer request = ByteBuffer.allocate(0);
    private ByteBuffer answer = ByteBuffer.allocate(0);

    /**
     * What the problem asks of the function.
     *
     * @param description what Python is told of the problem
     * @param retried whether a call that fails may be tried again
     */
    @SuppressWarnings("ArrayRecordComponent")
    record Signature(int outputs, List<String> scalars, byte[] description, boolean retried) {}

    PythonModel(Supplier<PythonConnections> connections, Signature signature) {
        this.connections = connections;
        this.signature = signature;
    }

    @Override
    public final int outputs() {
        return signature.outputs();
    }

    /** Throws the error for a process that Python did not start. */
    @Override
    public final ForwardModel instance() {
        Objects.requireNonNull(connections.get());
        return this;
    }

    @Override
    public final void solve(FieldBlock fields, double[] predictions) throws ModelOutage {
        int[] sent = finiteLanes(fields, NO_WEIGHTS);
        ByteBuffer solved = call(SOLVE, fields, NO_WEIGHTS, sent, outputs());
        Arrays.fill(predictions, 0, outputs() * fields.lanes(), Double.NaN);
        for (int lane : sent) {
            for (int row = 0; row < outputs(); row++) {
                predictions[row * fields.lanes() + lane] = solved.getDouble();
            }
        }
    }

    /** The function is never shown a value that is not finite. */
    final int[] finiteLanes(FieldBlock fields, double[] weights) {
        int lanes = fields.lanes();
        return IntStream.range(0, lanes)
                .filter(lane -> isFinite(fields.values(), lane, lanes)
                        && isFinite(weights, lane, lanes)
                        && signature.scalars().stream()
                                .allMatch(name -> Double.isFinite(fields.scalar(name, lane, Double.NaN))))
                .toArray();
    }

    private static boolean isFinite(double[] block, int lane, int lanes) {
        for (int at = lane; at < block.length; at += lanes) {
            if (!Double.isFinite(block[at])) {
                return false;
            }
        }
        return true;
    }

    /** Gives {@code width} doubles for each lane that is sent. */
    final ByteBuffer call(int operation, FieldBlock fields, double[] weights, int[] sent, int width)
            throws ModelOutage {
        int lanes = fields.lanes();
        long rowLength = (fields.values().length + (long) weights.length) / lanes
                + signature.scalars().size();
        byte[] description = signature.description();
        request = sized(request, 3L * Integer.BYTES + description.length + Double.BYTES * rowLength * sent.length);
        answer = sized(answer, (long) Double.BYTES * width * sent.length);
        if (sent.length == 0) {
            return answer;
        }
        request.putInt(operation).putInt(sent.length).putInt(description.length).put(description);
        for (int lane : sent) {
            putLane(fields.values(), lane, lanes);
            signature.scalars().forEach(name -> request.putDouble(fields.scalar(name, lane, Double.NaN)));
            putLane(weights, lane, lanes);
        }
        try {
            connections.get().exchange(request.flip(), answer);
        } catch (ModelOutage e) {
            if (signature.retried()) {
                throw e;
            }
            throw new SamplingFailure(String.valueOf(e.getMessage()));
        }
        return answer.flip();
    }

    private void putLane(double[] block, int lane, int lanes) {
        for (int at = lane; at < block.length; at += lanes) {
            request.putDouble(block[at]);
        }
    }

    private static ByteBuffer sized(ByteBuffer buffer, long bytes) {
        int size = Math.toIntExact(bytes);
        return (buffer.capacity() < size ? ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN) : buffer)
                .clear()
                .limit(size);
    }

    /** The connections are shared, and last as long as the process. */
    @Override
    public final void close() {}

    /** For a function that comes with its gradient. */
    static final class WithGradients extends PythonModel implements Differentiable, Memoryless {
        WithGradients(Supplier<PythonConnections> connections, Signature signature) {
            super(connections, signature);
        }

        @Override
        public void gradient(FieldBlock fields, double[] weights, GradientBlock gradient) throws ModelOutage {
            int lanes = fields.lanes();
            int cells = fields.values().length / lanes;
            int[] sent = finiteLanes(fields, weights);
            ByteBuffer derivatives = call(
                    GRADIENT, fields, weights, sent, cells + signature.scalars().size());
            for (int lane : sent) {
                for (int cell = 0; cell < cells; cell++) {
                    gradient.values()[cell * lanes + lane] = derivatives.getDouble();
                }
                signature.scalars().forEach(name -> gradient.addScalar(name, lane, derivatives.getDouble()));
            }
        }
    }
}
