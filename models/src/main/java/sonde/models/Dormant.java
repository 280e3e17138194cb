package sonde.models;

import sonde.api.ForwardModel;

/** Stands for a class of the user's, none of whose code runs until it is needed. */
public interface Dormant {
    /** Makes the instance, which may throw the error for a bad class. */
    ForwardModel wake();
}
