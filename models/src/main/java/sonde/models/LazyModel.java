package sonde.models;

import sonde.api.ForwardModel;

/** A proxy for a user's model, none of whose code runs until it is needed. */
public interface LazyModel {
    /** Makes the instance, which may throw the error for a bad class. */
    ForwardModel instance();
}
