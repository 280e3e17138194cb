package sonde.actors.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Collections;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;
import sonde.protocol.Answer;
import sonde.protocol.Task;

/** Workers that answer only when the test says so. */
class PoolTest {
    private static final Task TASK = Task.Field.solve(new double[0]);

    private final Pool pool = new Pool(Pool.Mode.WORKERS_ONLY);

    private final class Fake implements TaskExecutor {
        final BlockingQueue<Long> started = new LinkedBlockingQueue<>();
        final List<Long> cancelled = new CopyOnWriteArrayList<>();
        final PoolMember member;

        Fake(int slots) {
            this.member = pool.join("fake", slots, this);
        }

        @Override
        public void start(TaskQueue run, long id, Task task) {
            started.add(id);
        }

        @Override
        public void cancel(TaskQueue run, long id) {
            cancelled.add(id);
        }

        @Override
        public void forget(TaskQueue run) {}

        void answer(double value) throws InterruptedException {
            member.answered(started.take(), Answer.of(new double[] {value}));
        }
    }

    private static TaskQueue open(Pool in, int retries) {
        return in.open(new TaskQueue.Options(
                () -> null, () -> task -> Answer.of(new double[] {-1}), 1, retries, (task, cause) -> {}));
    }

    private static double valueOf(CompletableFuture<Answer> answer) {
        return answer.join().rows()[0][0];
    }

    @Test
    void aWorkerHoldsOneTaskForEachSlotAndRunsTakeTurns() throws InterruptedException {
        try (TaskQueue first = open(pool, 0);
                TaskQueue second = open(pool, 0)) {
            first.submitAll(Collections.nCopies(5, TASK));
            CompletableFuture<Answer> other = second.submit(TASK);
            Fake worker = new Fake(2);
            assertThat(worker.started).hasSize(2);
            worker.answer(1);
            worker.answer(2);
            assertThat(valueOf(other)).isEqualTo(2);
            assertThat(pool.reading().waiting()).isEqualTo(2);
        }
    }

    @Test
    void reissuedWorkIsCountedOnce() throws InterruptedException {
        try (TaskQueue run = open(pool, 0)) {
            Fake cutOff = new Fake(1);
            CompletableFuture<Answer> answer = run.submit(TASK);
            Fake other = new Fake(1);
            cutOff.member.setReachable(false);
            other.answer(1);
            cutOff.member.setReachable(true);
            cutOff.answer(2);
            assertThat(valueOf(answer)).isEqualTo(1);
            assertThat(pool.reading().reissued()).isEqualTo(1);
            assertThat(pool.reading().workers())
                    .extracting(PoolMember.Reading::solves)
                    .containsExactly(0L, 1L);
        }
    }

    @Test
    void aSlowWorkersTaskIsDoneByAnIdleOne() throws InterruptedException {
        try (TaskQueue run = open(pool, 0)) {
            Fake slow = new Fake(1);
            CompletableFuture<Answer> held = run.submit(TASK);
            Fake quick = new Fake(1);
            run.submit(TASK);
            quick.answer(1);
            quick.answer(2);
            assertThat(valueOf(held)).isEqualTo(2);
            assertThat(slow.cancelled).containsExactlyElementsOf(slow.started);
        }
    }

    @Test
    void aBrokenWorkerCostsNoRetryWhileAnotherCanTry() throws InterruptedException {
        try (TaskQueue run = open(pool, 0)) {
            Fake broken = new Fake(1);
            CompletableFuture<Answer> answer = run.submit(TASK);
            Fake sound = new Fake(1);
            broken.member.failed(broken.started.take(), "python3: not found");
            sound.answer(1);
            assertThat(valueOf(answer)).isEqualTo(1);
            sound.member.leave();
            CompletableFuture<Answer> hopeless = run.submit(TASK);
            broken.member.failed(broken.started.take(), "python3: not found");
            assertThatThrownBy(hopeless::join).hasMessageContaining("on the worker fake: python3: not found");
        }
    }

    @Test
    void withNoWorkerLeftARunGoesOnLocally() {
        Pool shared = new Pool(Pool.Mode.SHARED);
        try (TaskQueue run = open(shared, 0)) {
            Fake lost = new Fake(1);
            PoolMember member = shared.join("lost", 3, lost);
            CompletionStage<List<Answer>> answers = run.submitAll(Collections.nCopies(4, TASK));
            assertThat(lost.started).isNotEmpty();
            member.leave();
            assertThat(answers.toCompletableFuture().join()).hasSize(4).allMatch(answer -> answer.rows()[0][0] == -1);
        }
    }
}
