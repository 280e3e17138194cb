package sonde.formats.problem;

import sonde.formats.SourceFile;

/** Finds the files that a problem names: beside it on the disk, or in a run's store. */
@FunctionalInterface
public interface FileSource {
    /** The file that a key names, such as {@code data.file}. */
    SourceFile open(String key);
}
