package sonde.ops.daemon.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntUnaryOperator;
import org.junit.jupiter.api.Test;

class RequestBodyTest {
    private static final int LENGTH = 1_000_000;

    private final AtomicLong nanos = new AtomicLong();
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    /** Each second brings as many bytes as the rate gives for the number sent so far. */
    private boolean copy(IntUnaryOperator rate, long maxBytes) throws IOException {
        ByteArrayInputStream in = new ByteArrayInputStream(new byte[LENGTH]) {
            @Override
            public synchronized int read(byte[] buffer, int offset, int length) {
                nanos.addAndGet(1_000_000_000);
                return super.read(buffer, offset, Math.min(length, rate.applyAsInt(pos)));
            }
        };
        return RequestBody.copy(in, out, maxBytes, nanos::get);
    }

    @Test
    void aSlowButSteadyLinkMayTakeAsLongAsItNeeds() throws IOException {
        assertThat(copy(sent -> 1200, LENGTH)).isTrue();
        assertThat(out.size()).isEqualTo(LENGTH);
    }

    @Test
    void aQuickStartBuysNoTimeForATrickle() {
        assertThatThrownBy(() -> copy(sent -> sent < 900_000 ? 60_000 : 1, LENGTH))
                .hasMessageContaining("too slowly");
        assertThat(nanos.get()).isEqualTo((15 + 11) * 1_000_000_000L);
    }

    @Test
    void oneByteTooManyIsNoticed() throws IOException {
        assertThat(copy(sent -> 60_000, LENGTH - 1)).isFalse();
    }
}
