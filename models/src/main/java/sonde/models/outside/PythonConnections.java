package sonde.models.outside;

import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.SocketChannel;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import org.jspecify.annotations.Nullable;
import sonde.api.ModelOutage;

/**
 * A loopback connection to each process that serves the Python function. Any thread may use it, and waits for a free one.
 *
 * <p>A connection opens with the secret. Each answer starts with an integer: 0 before the numbers, or else the length of the
 * message that comes in their place.
 */
final class PythonConnections {
    private final byte[] secret;
    private final BlockingQueue<Connection> idle;

    private PythonConnections(String secret, List<Integer> ports) {
        this.secret = secret.getBytes(StandardCharsets.US_ASCII);
        this.idle = new ArrayBlockingQueue<>(
                ports.size(), true, ports.stream().map(Connection::new).toList());
    }

    /** Reads a secret and one or more ports, parted by spaces. */
    static Optional<PythonConnections> parse(String text) {
        String[] words = text.split(" ", -1);
        List<Integer> ports = Arrays.stream(words)
                .skip(1)
                .filter(word -> word.matches("\\d{1,5}"))
                .map(Integer::valueOf)
                .filter(port -> port <= 65_535)
                .toList();
        return ports.isEmpty() ? Optional.empty() : Optional.of(new PythonConnections(words[0], ports));
    }

    /** Sends a request, and fills the answer up to its limit. */
    void exchange(ByteBuffer request, ByteBuffer answer) throws ModelOutage {
        Connection connection;
        try {
            connection = idle.take();
        } catch (InterruptedException e) {
            throw SingleFieldModel.interrupted(e);
        }
        try {
            try {
                connection.exchange(request, answer);
            } catch (IOException lost) {
                // Python drops the connection on Ctrl-C, and then answers again until the next checkpoint.
                connection.exchange(request.rewind(), answer.rewind());
            }
        } catch (IOException e) {
            throw new ModelOutage("the Python process that holds the function has stopped answering", e);
        } finally {
            idle.add(connection);
        }
    }

    private final class Connection {
        private final int port;
        private @Nullable SocketChannel channel;

        Connection(int port) {
            this.port = port;
        }

        void exchange(ByteBuffer request, ByteBuffer answer) throws IOException, ModelOutage {
            SocketChannel open = channel == null ? connect() : channel;
            channel = null;
            ByteBuffer status = ByteBuffer.allocate(Integer.BYTES).order(ByteOrder.LITTLE_ENDIAN);
            ByteBuffer body;
            try {
                write(open, request);
                read(open, status);
                body = status.getInt(0) == 0 ? answer : ByteBuffer.allocate(status.getInt(0));
                read(open, body);
            } catch (IOException e) {
                open.close();
                throw e;
            }
            channel = open;
            if (status.getInt(0) != 0) {
                throw new ModelOutage(new String(body.array(), StandardCharsets.UTF_8));
            }
        }

        @SuppressWarnings("AddressSelection") // Python listens on this address alone
        private SocketChannel connect() throws IOException {
            SocketChannel fresh = SocketChannel.open(new InetSocketAddress("127.0.0.1", port));
            try {
                write(fresh.setOption(StandardSocketOptions.TCP_NODELAY, true), ByteBuffer.wrap(secret));
                return fresh;
            } catch (IOException e) {
                fresh.close();
                throw e;
            }
        }
    }

    private static void write(SocketChannel channel, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            channel.write(bytes);
        }
    }

    private static void read(SocketChannel channel, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            if (channel.read(bytes) < 0) {
                throw new EOFException();
            }
        }
    }
}
