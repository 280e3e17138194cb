package sonde.ops.cli;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import sonde.actors.cluster.Node;
import sonde.formats.InputException;

/** The options by which a coordinator or a worker is placed on the network. */
final class NodeOptions {
    @Option(
            names = "--advertise",
            paramLabel = "HOST:PORT",
            description = "Where other nodes reach this one, if not where it listens.")
    private @Nullable String advertise;

    @Option(
            names = "--certificate",
            paramLabel = "FILE",
            description = "The file from 'sonde certificate'. Any address but loopback needs it.")
    private @Nullable Path certificate;

    boolean isGiven() {
        return advertise != null || certificate != null;
    }

    /** The node that listens at an address, which an option gave. */
    Node at(String option, InetSocketAddress bind) {
        InetSocketAddress advertised = advertise == null ? bind : address("--advertise", advertise);
        if (advertised.getAddress().isAnyLocalAddress()) {
            throw new InputException(
                    option,
                    "other nodes need one address by which to reach this one; give it here, or with --advertise");
        }
        if (bind.getPort() == 0 && advertised.getPort() != 0) {
            throw new InputException(
                    "--advertise " + advertise, "to advertise a port, give the one to listen on with --listen");
        }
        requireCertificateOffLoopback(option, bind);
        requireCertificateOffLoopback("--advertise " + advertise, advertised);
        return new Node(bind, advertised, Optional.ofNullable(certificate).map(CertificateCommand::checked));
    }

    void requireCertificateOffLoopback(String option, InetSocketAddress address) {
        if (certificate == null && !address.getAddress().isLoopbackAddress()) {
            throw new InputException(
                    option,
                    "off loopback, nodes must prove themselves to each other; make a file with 'sonde certificate FILE', and give it to each with --certificate");
        }
    }

    static InetSocketAddress address(String option, String text) {
        Matcher parts = Pattern.compile("([^:\\s]+|\\[[^]]+]):(\\d{1,5})").matcher(text);
        if (!parts.matches() || Integer.parseInt(parts.group(2)) > ForegroundRunner.MAX_PORT) {
            throw new InputException(option + " " + text, "give a host and a port, such as 127.0.0.1:8471");
        }
        InetSocketAddress address = new InetSocketAddress(parts.group(1), Integer.parseInt(parts.group(2)));
        if (address.isUnresolved()) {
            throw new InputException(option + " " + text, "there is no such host");
        }
        return address;
    }
}
