package sonde.ops.cli;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Objects;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;
import sonde.actors.cluster.Node;
import sonde.formats.InputException;
import sonde.formats.SourceFile;

/** {@code sonde certificate}. Java has no public way to make a certificate, so its own keytool does. */
@Command(name = "certificate", description = "Make the key and certificate by which a cluster's nodes know each other.")
final class CertificateCommand implements Callable<Integer> {
    private static final String ALIAS = "sonde";

    @Parameters(paramLabel = "FILE", description = "A new file, such as cluster.p12.")
    private Path file;

    private final Terminal terminal;

    CertificateCommand(Terminal terminal) {
        this.terminal = terminal;
    }

    @Override
    public Integer call() throws IOException, InterruptedException {
        if (Files.exists(file)) {
            throw new InputException(file.toString(), "this already exists; give a new file");
        }
        // A temporary folder is private, so the key is never open to others.
        Path folder = Files.createTempDirectory(
                Files.createDirectories(
                        Objects.requireNonNull(file.toAbsolutePath().getParent())),
                ".certificate-");
        Path draft = folder.resolve("store");
        try {
            Process keytool = new ProcessBuilder(
                            Path.of(System.getProperty("java.home"), "bin", "keytool")
                                    .toString(),
                            "-J-XX:TieredStopAtLevel=1",
                            "-genkeypair",
                            "-alias",
                            ALIAS,
                            "-keyalg",
                            "EC",
                            "-groupname",
                            "secp256r1",
                            "-dname",
                            "CN=Sonde cluster",
                            "-startdate",
                            "-1d",
                            "-validity",
                            "3650",
                            "-storetype",
                            "PKCS12",
                            "-storepass",
                            Node.STORE_PASSWORD,
                            "-keystore",
                            draft.toString())
                    .redirectErrorStream(true)
                    .start();
            String said = new String(keytool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            if (keytool.waitFor() != 0) {
                throw new IOException("keytool failed: " + said.strip());
            }
            Files.setPosixFilePermissions(draft, PosixFilePermissions.fromString("rw-------"));
            Files.move(draft, file);
        } finally {
            Files.deleteIfExists(draft);
            Files.delete(folder);
        }
        terminal.show("Wrote " + file
                + ". Give it to the coordinator and to each worker with --certificate, and to nobody else.\n");
        return ExitStatus.DONE;
    }

    /** Akka would take a bad file without a word, and then fail every connection. */
    static Path checked(Path file) {
        byte[] content = SourceFile.read(file).content();
        String cause = "this is not a file that 'sonde certificate' made";
        try {
            KeyStore store = KeyStore.getInstance("PKCS12");
            store.load(new ByteArrayInputStream(content), Node.STORE_PASSWORD.toCharArray());
            if (!store.isKeyEntry(ALIAS)) {
                throw new InputException(file.toString(), cause);
            }
            return file;
        } catch (IOException | GeneralSecurityException e) {
            throw new InputException(file.toString(), cause);
        }
    }
}
