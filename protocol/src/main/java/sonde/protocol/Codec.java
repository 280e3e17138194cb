package sonde.protocol;

import com.google.protobuf.ByteString;
import com.google.protobuf.InvalidProtocolBufferException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntToDoubleFunction;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;
import sonde.protocol.v1.StoreProto;

/** Between the records and their Protobuf bytes. No other module sees the generated messages. */
public final class Codec {
    private Codec() {}

    public static byte[] encode(Inputs inputs) {
        return toMessage(inputs).toByteArray();
    }

    static StoreProto.Inputs toMessage(Inputs inputs) {
        StoreProto.Inputs.Builder message = StoreProto.Inputs.newBuilder()
                .setProblem(toMessage(inputs.problem()))
                .addAllOverrides(inputs.overrides())
                .addAllDefaults(inputs.defaults());
        inputs.files().forEach((key, file) -> message.putFiles(key, toMessage(file)));
        return message.build();
    }

    public static byte[] encode(Setup setup) {
        return toMessage(setup).toByteArray();
    }

    static StoreProto.Setup toMessage(Setup setup) {
        StoreProto.Setup.Builder message = StoreProto.Setup.newBuilder()
                .setBuild(setup.build())
                .setBasis(toMessage(setup.basis()))
                .putAllPlan(setup.plan());
        for (Warning warning : setup.warnings()) {
            message.addWarnings(StoreProto.Setup.Warning.newBuilder()
                    .setCode(warning.code())
                    .setMessage(warning.message()));
        }
        return message.build();
    }

    /** All but the method's arrays, which are stored one by one. */
    public static byte[] encode(Checkpoint checkpoint) {

        StoreProto.Checkpoint.Builder message = StoreProto.Checkpoint.newBuilder()
                .setMethodVersion(checkpoint.method().version())
                .setEpoch(checkpoint.epoch())
                .setStep(checkpoint.step())
                .setStride(checkpoint.stride())
                .setNextCheck(checkpoint.nextCheck())
                .setStopReason(checkpoint.stopReason().map(StopReason::label).orElse(""))
                .setTally(toMessage(checkpoint.tally()));
        for (double[] state : checkpoint.chains()) {
            StoreProto.Checkpoint.Chain.Builder chain = StoreProto.Checkpoint.Chain.newBuilder();
            Arrays.stream(state).forEach(chain::addState);
            message.addChains(chain);
        }
        return message.build().toByteArray();
    }

    public static byte[] encodeValues(double[] row) {
        return toMessage(row).toByteArray();
    }

    static StoreProto.Values toMessage(double[] row) {
        StoreProto.Values.Builder message = StoreProto.Values.newBuilder();
        for (double value : row) {
            message.addValues(value);
        }
        return message.build();
    }

    public static Inputs decodeInputs(byte[] bytes) throws InvalidProtocolBufferException {
        return fromMessage(StoreProto.Inputs.parseFrom(bytes));
    }

    static Inputs fromMessage(StoreProto.Inputs message) {
        Map<String, Inputs.File> files = new TreeMap<>();
        message.getFilesMap().forEach((key, file) -> files.put(key, fromMessage(file)));
        return new Inputs(
                fromMessage(message.getProblem()),
                files,
                List.copyOf(message.getOverridesList()),
                List.copyOf(message.getDefaultsList()));
    }

    public static Setup decodeSetup(byte[] bytes) throws InvalidProtocolBufferException {
        return fromMessage(StoreProto.Setup.parseFrom(bytes));
    }

    static Setup fromMessage(StoreProto.Setup message) {
        return new Setup(
                message.getBuild(),
                fromMessage(message.getBasis()),
                message.getWarningsList().stream()
                        .map(warning -> new Warning(warning.getCode(), warning.getMessage()))
                        .toList(),
                new TreeMap<>(message.getPlanMap()));
    }

    public static Checkpoint decodeCheckpoint(byte[] bytes, SortedMap<String, double[]> methodArrays)
            throws InvalidProtocolBufferException {
        StoreProto.Checkpoint message = StoreProto.Checkpoint.parseFrom(bytes);

        return new Checkpoint(
                new NamedArrays(message.getMethodVersion(), methodArrays),
                message.getEpoch(),
                message.getStep(),
                message.getStride(),
                message.getNextCheck(),
                message.getChainsList().stream()
                        .map(chain -> array(chain.getStateCount(), chain::getState))
                        .toArray(double[][]::new),
                fromMessage(message.getTally()),
                Arrays.stream(StopReason.values())
                        .filter(reason -> reason.label().equals(message.getStopReason()))
                        .findAny());
    }

    public static double[] decodeValues(byte[] bytes) throws InvalidProtocolBufferException {
        return fromMessage(StoreProto.Values.parseFrom(bytes));
    }

    static double[] fromMessage(StoreProto.Values message) {
        return array(message.getValuesCount(), message::getValues);
    }

    private static StoreProto.Inputs.File toMessage(Inputs.File file) {
        return StoreProto.Inputs.File.newBuilder()
                .setName(file.name())
                .setContent(ByteString.copyFrom(file.content()))
                .build();
    }

    static StoreProto.NamedArrays toMessage(NamedArrays arrays) {
        StoreProto.NamedArrays.Builder message =
                StoreProto.NamedArrays.newBuilder().setVersion(arrays.version());
        arrays.arrays().forEach((name, values) -> {
            StoreProto.NamedArrays.Array.Builder array =
                    StoreProto.NamedArrays.Array.newBuilder().setName(name);
            Arrays.stream(values).forEach(array::addValues);
            message.addArrays(array);
        });
        return message.build();
    }

    private static Inputs.File fromMessage(StoreProto.Inputs.File file) {
        return new Inputs.File(file.getName(), file.getContent().toByteArray());
    }

    static NamedArrays fromMessage(StoreProto.NamedArrays message) {
        SortedMap<String, double[]> arrays = new TreeMap<>();
        message.getArraysList()
                .forEach(array -> arrays.put(array.getName(), array(array.getValuesCount(), array::getValues)));
        return new NamedArrays(message.getVersion(), arrays);
    }

    private static double[] array(int count, IntToDoubleFunction values) {
        double[] array = new double[count];
        Arrays.setAll(array, values);
        return array;
    }

    static StoreProto.Tally toMessage(Tally tally) {
        return StoreProto.Tally.newBuilder()
                .setModelEvaluations(tally.modelEvaluations())
                .setSurrogateEvaluations(tally.surrogateEvaluations())
                .setUnsolvable(tally.unsolvable())
                .setRetried(tally.retried())
                .setAccepted(tally.accepted())
                .setDivergences(tally.divergences())
                .setSetupSeconds(tally.setupSeconds())
                .setWarmupSeconds(tally.warmUpSeconds())
                .setSamplingSeconds(tally.samplingSeconds())
                .build();
    }

    static Tally fromMessage(StoreProto.Tally tally) {
        return new Tally(
                tally.getModelEvaluations(),
                tally.getSurrogateEvaluations(),
                tally.getUnsolvable(),
                tally.getRetried(),
                tally.getAccepted(),
                tally.getDivergences(),
                tally.getSetupSeconds(),
                tally.getWarmupSeconds(),
                tally.getSamplingSeconds());
    }
}
