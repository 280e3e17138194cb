package sonde.formats.problem;

import sonde.formats.SourceFile;

/** Finds the files that a problem names: beside it on the disk, or in a run's store. */
@FunctionalInterface
public interface FileSource {
    /** The file that a key names, such as {@code data.file}. */
    SourceFile open(String key);

    /** The same files, by the keys of a view of the settings. */
    default FileSource viewedBy(Settings view) {
        return key -> open(view.fullKey(key));
    }
}
