package sonde.tests.report;

import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.xpath.XPathConstants;
import javax.xml.xpath.XPathExpressionException;
import javax.xml.xpath.XPathFactory;
import org.w3c.dom.Document;
import org.w3c.dom.NodeList;
import org.xml.sax.InputSource;

/** A report, parsed as XML, which fails on any markup that is not well formed. */
record Page(String source, Document document) {
    static Page of(Path run) throws Exception {
        String source = Files.readString(run.resolve("report.html"));
        return new Page(
                source,
                DocumentBuilderFactory.newInstance()
                        .newDocumentBuilder()
                        .parse(new InputSource(new StringReader(source))));
    }

    /** The text of each node that an XPath finds. */
    List<String> all(String path) throws XPathExpressionException {
        NodeList nodes =
                (NodeList) XPathFactory.newInstance().newXPath().evaluate(path, document, XPathConstants.NODESET);
        return IntStream.range(0, nodes.getLength())
                .mapToObj(i -> nodes.item(i).getTextContent())
                .toList();
    }

    List<String> figures() throws XPathExpressionException {
        return all("//figure/@data-figure");
    }

    /** The text in one figure. */
    List<String> labels(String figure) throws XPathExpressionException {
        return all("//figure[@data-figure='" + figure + "']//text");
    }

    String verdict() throws XPathExpressionException {
        return all("//section[starts-with(@class, 'verdict')]/h2").get(0);
    }
}
