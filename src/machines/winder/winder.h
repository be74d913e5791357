/* The winder's nodes. Its rolls have all their state in them, so it is kept like any value. */
#ifndef MW_MACHINES_WINDER_H
#define MW_MACHINES_WINDER_H

#include "blocks/configure.h"

#include <millwright/winder.h>

enum {
    MW_WINDER_MAX_NUMBER = 999,  /* names end in three digits */
    MW_FIRST_VENDOR_VALUE = 100, /* of a mode or a step's kind */
    MW_CHANGE_BY_LENGTH = 0,     /* RollChangeModeEnumeration */
    MW_CHANGE_BY_DIAMETER = 1,
    MW_CHANGE_BY_HAND = 2
};

typedef struct mw_roll {
    mw_winder *winder;
    mw_node *object, *uuid, *is_active, *time_to_end;
    mw_node *length, *diameter, *set_length, *set_diameter;
    mw_node *start_time;
    mw_node *thickness_um; /* the mean over `counted_mm` of web */
    mw_node *counted_mm;
} mw_roll;

struct mw_winder {
    mw_machine *machine;
    bool unwinds;
    mw_node *winding, *change_mode;
    mw_node *thickness, *set_thickness; /* NULL if the plant file has none */
    mw_analog thickness_analog;
    mw_node *speed;
    double speed_to_mm_s;

    mw_roll *rolls; /* shaft by shaft */
    size_t shaft_count, lane_count;
    double core_mm, max_diameter_mm;
    mw_node *active, *last;            /* our own objects ActiveRolls and LastRoll */
    mw_node *latest_shaft;             /* the one that was started last */
    bool gives_length, gives_diameter; /* the machine has set one since the start */
    bool deriving;
};

/* The parts of a winder, in the order in which they are built. */
void mw_winder_add_values(mw_winder *winder, mw_entry *machine);
void mw_winder_add_steps(mw_winder *winder, mw_entry *machine);
void mw_winder_add_rolls(mw_winder *winder, mw_entry *machine);
void mw_winder_follow_rolls(mw_winder *winder);
void mw_winder_add_error_handling(mw_node *root);

/* Brings ActiveRolls/Shaft up to date. */
void mw_winder_show_active_shaft(const mw_winder *winder);

/* Works out the roll's missing dimension, mean thickness and TimeToRollEnd. */
void mw_roll_derive(mw_roll *roll);

/* A process value that may have a fixed "value". Returns its AnalogSignal. */
mw_node *mw_winder_process_value(mw_node *object, mw_entry *entry, mw_analog analog);

/* For a value whose unit is fixed: reads only "range". */
mw_analog mw_winder_analog(const mw_node *any, mw_entry *entry, const char *unit, double low,
                           double high);

/* Sets an enumeration from a member's name, or from a vendor's number of at least `first_vendor`.
 */
mw_node *mw_winder_open_enumeration(mw_node *variable, mw_entry *entry, double first_vendor);

/* Fills the placeholder <stem_Nr> with stem_001, say. */
mw_node *mw_winder_add_numbered(mw_node *container, const char *stem, size_t number);

/* The number of a member that is called stem_001, say. Any other name is a mistake, and 0. */
size_t mw_winder_number_of(mw_entry *member, const char *stem);

static inline size_t mw_winder_roll_count(const mw_winder *winder) {
    return winder->rolls ? winder->shaft_count * winder->lane_count : 0;
}

static inline bool mw_roll_is_active(const mw_roll *roll) {
    return mw_node_number(roll->is_active) == 1;
}

#endif
