package sonde.ops.cli;

import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import sonde.actors.cluster.Node;
import sonde.actors.cluster.WorkerNode;
import sonde.engine.problem.ModelRunnerFactory;
import sonde.formats.InputException;
import sonde.inference.Figures;

/** {@code sonde worker}. */
@Command(name = "worker", description = "Solve for a run or a daemon that was started with --listen.")
final class WorkerCommand implements Callable<Integer> {
    private static final int MAX_SLOTS = 4096;

    @Option(names = "--join", required = true, paramLabel = "HOST:PORT", description = "The coordinator.")
    private String join = "";

    @Option(names = "--slots", paramLabel = "N", description = "Tasks to do at once (default: all cores).")
    private int slots = Runtime.getRuntime().availableProcessors();

    @Option(
            names = "--allow-model",
            paramLabel = "KIND",
            description =
                    "Also run command or java models, with which the coordinator can run any code here. Repeatable.")
    private List<String> models = new ArrayList<>();

    @Option(
            names = "--linger",
            paramLabel = "SECONDS",
            description = "Exit after this long without a coordinator (default: never).")
    private @Nullable Integer linger;

    @Option(
            names = "--listen",
            paramLabel = "HOST:PORT",
            description = "Where the coordinator calls back (default: any free port on the way to it).")
    private @Nullable String listen;

    @Mixin
    private NodeOptions node;

    private final Terminal terminal;

    WorkerCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws InterruptedException {
        WorkerNode.Options options = options();
        WorkerNode worker = new WorkerNode(options, new ModelRunnerFactory(Set.copyOf(models)), terminal::tell);
        try (ShutdownSignal signal = new ShutdownSignal()) {
            signal.onSignal(worker::stop);
            terminal.tell("Looking for the coordinator at " + Node.text(options.coordinator()) + ".");
            boolean joined = worker.run();
            terminal.tell(
                    joined
                            ? "Stopped."
                            : "error: no coordinator has answered at " + join
                                    + "; check the address and --certificate");
            return joined ? ExitStatus.DONE : ExitStatus.FAILED;
        } catch (WorkerNode.Refused e) {
            throw new InputException("--join " + join, String.valueOf(e.getMessage()));
        } catch (Node.Unavailable e) {
            throw new InputException("--listen " + Node.text(options.node().bind()), String.valueOf(e.getMessage()));
        }
    }

    private WorkerNode.Options options() {
        if (slots < 1 || slots > MAX_SLOTS) {
            throw new InputException("--slots " + slots, "give a number from 1 to " + Figures.count(MAX_SLOTS));
        }
        if (linger != null && linger < 1) {
            throw new InputException("--linger " + linger, "give a number of seconds, of 1 or more");
        }
        for (String kind : models) {
            if (!ModelRunnerFactory.GUARDED.contains(kind)) {
                throw new InputException(
                        "--allow-model " + kind, "give command or java; every other kind is run without leave");
            }
        }
        InetSocketAddress coordinator = NodeOptions.address("--join", join);
        if (coordinator.getPort() == 0 || coordinator.getAddress().isAnyLocalAddress()) {
            throw new InputException("--join " + join, "give the address that the coordinator printed");
        }
        node.requireCertificateOffLoopback("--join " + join, coordinator);
        return new WorkerNode.Options(
                listen == null
                        ? node.at("--join " + join, towards(coordinator))
                        : node.at("--listen " + listen, NodeOptions.address("--listen", listen)),
                coordinator,
                ModelRunnerFactory.version(),
                slots,
                Optional.ofNullable(linger).map(Duration::ofSeconds));
    }

    /** This machine's address on the route to another. Connecting a datagram socket sends nothing. */
    private InetSocketAddress towards(InetSocketAddress other) {
        try (DatagramSocket socket = new DatagramSocket()) {
            socket.connect(other);
            return new InetSocketAddress(socket.getLocalAddress(), 0);
        } catch (SocketException e) {
            throw new InputException("--join " + join, "there is no route to it: " + e.getMessage());
        }
    }
}
