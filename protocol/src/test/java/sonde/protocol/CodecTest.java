package sonde.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.InvalidProtocolBufferException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import sonde.inference.NamedArrays;
import sonde.inference.Warning;

class CodecTest {
    private static final double[] AWKWARD = {-0.0, Double.MIN_VALUE, Double.NEGATIVE_INFINITY, 1 / 3.0};
    private static final NamedArrays STATE =
            NamedArrays.empty(7).with("values", AWKWARD).with("none");
    private static final Tally TALLY = new Tally(1L << 40, 2, 3, 4, 5, 6, 0.7, 0.8, 0.9);
    private static final Setup SETUP = new Setup(
            "1.2", STATE, List.of(new Warning("code", "Ørsted, \"quoted\"")), new TreeMap<>(Map.of("method", "hmc")));
    private static final Inputs INPUTS = new Inputs(
            new Inputs.File("p.toml", new byte[] {0, -1}),
            new TreeMap<>(Map.of("data.file", new Inputs.File("d.csv", new byte[] {7}))),
            List.of("a=1"),
            List.of("b=2"));

    @ParameterizedTest
    @EnumSource
    void aCheckpointComesBackWhole(StopReason reason) throws InvalidProtocolBufferException {
        Checkpoint checkpoint =
                new Checkpoint(STATE, 2, 1L << 33, 4, 99, new double[][] {AWKWARD, {1}}, TALLY, Optional.of(reason));
        assertThat(Codec.decodeCheckpoint(Codec.encode(checkpoint), STATE.arrays()))
                .usingRecursiveComparison()
                .isEqualTo(checkpoint);
    }

    @Test
    void soDoTheSetUpTheInputsAndValues() throws InvalidProtocolBufferException {
        assertThat(Codec.decodeSetup(Codec.encode(SETUP)))
                .usingRecursiveComparison()
                .isEqualTo(SETUP);
        assertThat(Codec.decodeInputs(Codec.encode(INPUTS)))
                .usingRecursiveComparison()
                .isEqualTo(INPUTS);
        assertThat(Codec.decodeValues(Codec.encodeValues(AWKWARD))).containsExactly(AWKWARD);
    }

    @Test
    void bytesThatAreCutShortAreRefused() {
        byte[] whole = Codec.encode(SETUP);
        assertThatThrownBy(() -> Codec.decodeSetup(Arrays.copyOf(whole, whole.length - 1)))
                .isInstanceOf(InvalidProtocolBufferException.class);
    }

    static Stream<Wire> messages() {
        double[][] rows = {AWKWARD, AWKWARD};
        return Stream.of(
                new Wire.Hello("1.2", 1, 2, 3, "reply", "inbox"),
                new Wire.Welcome("inbox", Duration.ofSeconds(3)),
                new Wire.Refusal("why"),
                new Wire.Farewell(4),
                new Wire.Brief(5, new Commission("walk", INPUTS, Optional.of(SETUP))),
                new Wire.State(5, STATE, List.of("gone")),
                new Wire.Issue(5, 6, new Task.Solves(rows, true)),
                new Wire.Issue(5, 6, new Task.Field(AWKWARD, new double[] {2})),
                new Wire.Cancel(5, 6),
                new Wire.Forget(5),
                new Wire.Answered(6, new Answer(rows, rows, Tally.ofEvaluations(1, 2))),
                new Wire.Failed(6, "cause"),
                new Wire.Declined(6, "reason"));
    }

    @ParameterizedTest
    @MethodSource("messages")
    void soDoesEveryMessageToAWorker(Wire message) throws InvalidProtocolBufferException {
        assertThat(WireCodec.decode(WireCodec.encode(message)))
                .usingRecursiveComparison()
                .isEqualTo(message);
    }

    @Test
    void aChangeOfStateHoldsOnlyWhatChanged() {
        Wire.State change = Wire.State.between(1, STATE, STATE.without("none").with("fresh", 1));
        assertThat(change.changed().arrays()).containsOnlyKeys("fresh");
        assertThat(change.removed()).containsExactly("none");
    }
}
