package sonde.protocol;

import com.google.protobuf.InvalidProtocolBufferException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import sonde.inference.NamedArrays;
import sonde.protocol.v1.ClusterProto;
import sonde.protocol.v1.StoreProto;

/** Between {@link Wire} messages and their Protobuf bytes. */
public final class WireCodec {
    private WireCodec() {}

    public static byte[] encode(Wire wire) {
        ClusterProto.Wire.Builder message = ClusterProto.Wire.newBuilder();
        if (wire instanceof Wire.Hello hello) {
            message.getHelloBuilder()
                    .setVersion(hello.version())
                    .setNode(hello.node())
                    .setProcess(hello.process())
                    .setSlots(hello.slots())
                    .setReplyTo(hello.replyTo())
                    .setInbox(hello.inbox());
        } else if (wire instanceof Wire.Welcome welcome) {
            message.getWelcomeBuilder()
                    .setInbox(welcome.inbox())
                    .setTimeoutMillis(welcome.timeout().toMillis());
        } else if (wire instanceof Wire.Refusal refusal) {
            message.getRefusalBuilder().setReason(refusal.reason());
        } else if (wire instanceof Wire.Farewell farewell) {
            message.getFarewellBuilder().setNode(farewell.node());
        } else if (wire instanceof Wire.Brief brief) {
            Commission commission = brief.commission();
            message.getBriefBuilder()
                    .setRun(brief.run())
                    .setKind(commission.kind())
                    .setInputs(Codec.toMessage(commission.inputs()));
            commission.setup().map(Codec::toMessage).ifPresent(message.getBriefBuilder()::setSetup);
        } else if (wire instanceof Wire.State state) {
            message.getStateBuilder()
                    .setRun(state.run())
                    .setChanged(Codec.toMessage(state.changed()))
                    .addAllRemoved(state.removed());
        } else if (wire instanceof Wire.Issue issue) {
            put(message.getIssueBuilder().setRun(issue.run()).setId(issue.id()), issue.task());
        } else if (wire instanceof Wire.Cancel cancel) {
            message.getCancelBuilder().setRun(cancel.run()).setId(cancel.id());
        } else if (wire instanceof Wire.Forget forget) {
            message.getForgetBuilder().setRun(forget.run());
        } else if (wire instanceof Wire.Answered answered) {
            Answer answer = answered.answer();
            message.getAnsweredBuilder()
                    .setId(answered.id())
                    .addAllRows(toMessages(answer.rows()))
                    .addAllStates(toMessages(answer.states()))
                    .setTally(Codec.toMessage(answer.tally()));
        } else if (wire instanceof Wire.Failed failed) {
            message.getFailedBuilder().setId(failed.id()).setCause(failed.cause());
        } else if (wire instanceof Wire.Declined declined) {
            message.getDeclinedBuilder().setId(declined.id()).setReason(declined.reason());
        }
        return message.build().toByteArray();
    }

    private static void put(ClusterProto.Wire.Issue.Builder issue, Task task) {
        if (task instanceof Task.Field field) {
            issue.getFieldBuilder()
                    .setInput(Codec.toMessage(field.input()))
                    .setWeights(Codec.toMessage(field.weights()));
        } else if (task instanceof Task.Solves solves) {
            issue.getSolvesBuilder().addAllInputs(toMessages(solves.inputs())).setWithJacobians(solves.withJacobians());
        } else if (task instanceof Task.Walk walk) {
            issue.getWalkBuilder()
                    .setFirst(walk.first())
                    .addAllStates(toMessages(walk.states()))
                    .setStep(walk.step())
                    .setTarget(walk.target())
                    .setStride(walk.stride());
        }
    }

    public static Wire decode(byte[] bytes) throws InvalidProtocolBufferException {
        ClusterProto.Wire message = ClusterProto.Wire.parseFrom(bytes);
        return switch (message.getBodyCase()) {
            case HELLO -> fromMessage(message.getHello());
            case WELCOME ->
                new Wire.Welcome(
                        message.getWelcome().getInbox(),
                        Duration.ofMillis(message.getWelcome().getTimeoutMillis()));
            case REFUSAL -> new Wire.Refusal(message.getRefusal().getReason());
            case FAREWELL -> new Wire.Farewell(message.getFarewell().getNode());
            case BRIEF -> fromMessage(message.getBrief());
            case STATE ->
                new Wire.State(
                        message.getState().getRun(),
                        Codec.fromMessage(message.getState().getChanged()),
                        List.copyOf(message.getState().getRemovedList()));
            case ISSUE ->
                new Wire.Issue(message.getIssue().getRun(), message.getIssue().getId(), taskOf(message.getIssue()));
            case CANCEL ->
                new Wire.Cancel(
                        message.getCancel().getRun(), message.getCancel().getId());
            case FORGET -> new Wire.Forget(message.getForget().getRun());
            case ANSWERED -> fromMessage(message.getAnswered());
            case FAILED ->
                new Wire.Failed(message.getFailed().getId(), message.getFailed().getCause());
            case DECLINED ->
                new Wire.Declined(
                        message.getDeclined().getId(), message.getDeclined().getReason());
            case BODY_NOT_SET -> throw new InvalidProtocolBufferException("the message is of another version");
        };
    }

    private static Wire fromMessage(ClusterProto.Wire.Hello hello) {
        return new Wire.Hello(
                hello.getVersion(),
                hello.getNode(),
                hello.getProcess(),
                hello.getSlots(),
                hello.getReplyTo(),
                hello.getInbox());
    }

    private static Wire fromMessage(ClusterProto.Wire.Brief brief) {
        return new Wire.Brief(
                brief.getRun(),
                new Commission(
                        brief.getKind(),
                        Codec.fromMessage(brief.getInputs()),
                        brief.hasSetup() ? Optional.of(Codec.fromMessage(brief.getSetup())) : Optional.empty()));
    }

    private static Wire fromMessage(ClusterProto.Wire.Answered answered) {
        return new Wire.Answered(
                answered.getId(),
                new Answer(
                        rows(answered.getRowsList()),
                        rows(answered.getStatesList()),
                        Codec.fromMessage(answered.getTally())));
    }

    private static Task taskOf(ClusterProto.Wire.Issue issue) throws InvalidProtocolBufferException {
        ClusterProto.Wire.Walk walk = issue.getWalk();
        return switch (issue.getTaskCase()) {
            case FIELD ->
                new Task.Field(
                        Codec.fromMessage(issue.getField().getInput()),
                        Codec.fromMessage(issue.getField().getWeights()));
            case SOLVES ->
                new Task.Solves(
                        rows(issue.getSolves().getInputsList()),
                        issue.getSolves().getWithJacobians());
            case WALK ->
                new Task.Walk(
                        NamedArrays.empty(0),
                        walk.getFirst(),
                        rows(walk.getStatesList()),
                        walk.getStep(),
                        walk.getTarget(),
                        walk.getStride());
            case TASK_NOT_SET -> throw new InvalidProtocolBufferException("the task is of another version");
        };
    }

    private static List<StoreProto.Values> toMessages(double[][] rows) {
        return Arrays.stream(rows).map(Codec::toMessage).toList();
    }

    private static double[][] rows(List<StoreProto.Values> messages) {
        return messages.stream().map(Codec::fromMessage).toArray(double[][]::new);
    }
}
