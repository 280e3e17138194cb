package sonde.tests.cluster;

import java.io.Closeable;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import sonde.actors.pool.DaemonThreads;

/** Passes connections on to a loopback port, until it is cut. */
final class Relay implements AutoCloseable {
    private final ServerSocket front = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    private final int back = freePort();
    private final List<Socket> open = new ArrayList<>();
    private boolean cut;

    Relay() throws IOException {
        inBackground(() -> {
            while (!front.isClosed()) {
                pass(front.accept());
            }
        });
    }

    static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }

    String address() {
        return "127.0.0.1:" + front.getLocalPort();
    }

    /** The options that put a node behind this relay. */
    List<String> options() {
        return List.of("--listen", "127.0.0.1:" + back, "--advertise", address());
    }

    private synchronized void pass(Socket in) throws IOException {
        Socket out = new Socket();
        try {
            if (cut) {
                throw new ConnectException();
            }
            out.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), back));
        } catch (IOException e) {
            in.close();
            out.close();
            return;
        }
        open.addAll(List.of(in, out));
        out.setTcpNoDelay(true);
        copy(in, out);
        copy(out, in);
    }

    private static void copy(Socket from, Socket to) {
        inBackground(() -> {
            try (from;
                    to) {
                from.getInputStream().transferTo(to.getOutputStream());
            }
        });
    }

    /** Cutting it loses whatever was on its way. */
    synchronized void setCut(boolean now) throws IOException {
        cut = now;
        for (Socket socket : now ? open : List.<Socket>of()) {
            socket.close();
        }
    }

    private static void inBackground(Closeable work) {
        DaemonThreads.named("relay")
                .newThread(() -> {
                    try {
                        work.close();
                    } catch (IOException ended) {
                        // That is how a connection, or the relay, ends.
                    }
                })
                .start();
    }

    @Override
    public void close() throws IOException {
        front.close();
        setCut(true);
    }
}
